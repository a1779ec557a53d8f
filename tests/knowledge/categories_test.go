package knowledge_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func TestCategoryTree(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		assert.JSONEq(t, `{"items": []}`, s.reader.Get("/categories").Is(200).Body)
		tech := s.editor.Post("/categories", JSON{"name": "技术文档", "sort_order": 2}).Is(201).Str("id")
		product := s.editor.Post("/categories", JSON{"name": "Product", "sort_order": 1, "parent_id": nil}).Is(201).Str("id")
		created := s.editor.Post("/categories", JSON{"name": "CI/CD 100%", "parent_id": tech}).Is(201)
		ci := created.Str("id")
		assert.Equal(t, "/技术文档/CI%2FCD 100%25", created.Str("path"))
		runners := s.category("Runners", ci)
		deep := s.published("Deep", JSON{"category_id": runners})
		s.published("Shallow", JSON{"category_id": ci})
		draft(s.author, "Unfinished", JSON{"category_id": ci})

		tree := s.reader.Get("/categories").Is(200)
		assert.Equal(t, []string{"Product", "技术文档"}, tree.Strs("items.#.name"))
		assert.Equal(t, []string{tech, ci}, tree.Strs("items.1.children.0.children.0.ancestor_ids"))
		assert.Equal(t, 2, tree.Int("items.1.children.0.children.0.level"))
		assert.Equal(t, 1, tree.Int("items.1.children.0.document_count"), "the draft is not counted")
		assert.Equal(t, 2, tree.Int("items.1.total_document_count"))
		assert.Equal(t, []string{"Shallow"}, titles(s.reader, "/categories/"+ci+"/documents"))
		assert.Equal(t, []string{"Shallow", "Deep"}, titles(s.reader, "/categories/"+tech+"/documents?include_descendants=true"))

		// Names are unique among siblings only.
		s.editor.Post("/categories", JSON{"name": " ｐｒｏｄｕｃｔ "}).Fails(409, "CONFLICT", "name")
		twin := s.category("Product", tech)
		s.editor.Put("/categories/"+twin, JSON{"parent_id": nil}).Fails(409, "CONFLICT", "name")

		moved := s.editor.Put("/categories/"+ci, JSON{"parent_id": product, "name": "Builds"}).Is(200)
		assert.Equal(t, "/Product/Builds/Runners", moved.Str("children.0.path"))
		assert.Equal(t, []string{"Shallow", "Deep"}, titles(s.reader, "/documents?include_descendants=true&category_id="+product), "at once, without the sync job")
		assert.Equal(t, product, s.editor.Put("/categories/"+ci, JSON{}).Is(200).Str("parent_id"))
		s.settle()
		assert.Equal(t, "/Product/Builds/Runners", s.reader.Get(deep).Is(200).Str("category.path"))

		s.editor.Post("/categories/reorder", JSON{"ids": []string{tech}}).Is(204)
		assert.Equal(t, []string{"技术文档", "Product"}, s.reader.Get("/categories").Strs("items.#.name"))
		s.editor.Post("/categories/reorder", JSON{"ids": []string{ci}}).Fails(400, "INVALID_PARAMS", "ids")

		s.editor.Put("/categories/"+twin, JSON{"status": "inactive"}).Is(200)
		s.author.Post("/documents", JSON{"title": "Late", "content": "", "category_id": twin}).Fails(409, "CONFLICT", "category_id")

		s.editor.Post("/categories", JSON{"name": " ", "description": "\x00"}).Fails(400, "INVALID_PARAMS", "name", "description")
		s.editor.Post("/categories", JSON{"name": "Orphan", "parent_id": noSuchID}).Fails(404, "NOT_FOUND", "parent_id")
		s.editor.Post("/categories", JSON{"name": "Orphan", "parent_id": "x"}).Fails(400, "INVALID_PARAMS", "parent_id")
		s.author.Post("/categories", JSON{"name": "Mine"}).Fails(403, "PERMISSION_DENIED")
		s.author.Put("/categories/"+ci, JSON{"name": "Mine"}).Fails(403, "PERMISSION_DENIED")
		s.author.Delete("/categories/"+twin).Fails(403, "PERMISSION_DENIED")
		s.Get("/categories").Fails(401, "INVALID_TOKEN")
		s.settle()
		s.audited("category.create", "category.update", "category.reorder")
	})
}

func TestCategoriesNeverLoopOrGrowTooDeep(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		store.Base["server.public_url"] = "http://localhost"
		s := newSite(store.Start())
		chain := []string{""}
		for level := range 16 {
			chain = append(chain, s.category(fmt.Sprint("L", level), chain[level]))
		}
		s.editor.Post("/categories", JSON{"name": "L16", "parent_id": chain[16]}).Fails(400, "INVALID_PARAMS", "parent_id")
		s.editor.Put("/categories/"+chain[1], JSON{"parent_id": chain[1]}).Fails(409, "CONFLICT", "parent_id")
		s.editor.Put("/categories/"+chain[1], JSON{"parent_id": chain[9]}).Fails(409, "CONFLICT", "parent_id")
		pair := s.category("Pair", "")
		s.category("Child", pair)
		s.editor.Put("/categories/"+pair, JSON{"parent_id": chain[15]}).Fails(400, "INVALID_PARAMS", "parent_id")
		s.editor.Delete("/categories/"+pair+"?move_to="+chain[16]).Fails(400, "INVALID_PARAMS", "move_to")
		s.editor.Put("/categories/"+pair, JSON{"parent_id": chain[14]}).Is(200)

		// Each of a ring goes under the next, through two instances at once.
		clients := []*harness.Client{s.editor.Client, store.Start().As(s.editor.Token)}
		for round, size := range []int{2, 2, 3, 5} {
			var ring []string
			for i := range size {
				ring = append(ring, s.category(fmt.Sprint("Ring ", round, i), ""))
			}
			replies := harness.AtOnce(size, func(i int) *harness.Reply {
				return clients[i%2].Put("/categories/"+ring[i], JSON{"parent_id": ring[(i+1)%size]})
			})
			require.Equal(t, map[int]int{200: size - 1, 409: 1}, harness.Statuses(replies))
		}
		namesakes := harness.AtOnce(6, func(i int) *harness.Reply { return clients[i%2].Post("/categories", JSON{"name": "Once"}) })
		assert.Equal(t, map[int]int{201: 1, 409: 5}, harness.Statuses(namesakes))
		s.settle()
	})
}

func TestDeletingACategory(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		old, target := s.category("Old", ""), s.category("Target", "")
		child := s.category("Child", old)
		doc := s.published("Filed", JSON{"category_id": old})
		draft(s.author, "Draft", JSON{"category_id": old})
		moving := s.published("Moving in", nil)
		s.author.Put(moving, JSON{"category_id": old}).Is(200)

		refused := s.editor.Delete("/categories/"+old).Fails(409, "CONFLICT")
		assert.JSONEq(t, `{"children": 1, "documents": 3}`, refused.At("counts").Raw)
		s.editor.Delete("/categories/"+old+"?move_to="+child).Fails(409, "CONFLICT", "move_to")
		s.editor.Delete("/categories/"+old+"?move_to="+noSuchID).Fails(404, "NOT_FOUND", "move_to")
		rival := s.category("child", target)
		s.editor.Delete("/categories/"+old+"?move_to="+target).Fails(409, "CONFLICT", "move_to")
		s.editor.Delete("/categories/" + rival).Is(204)
		s.reader.Get("/categories/"+rival).Fails(404, "NOT_FOUND")

		s.editor.Delete("/categories/" + old + "?move_to=" + target).Is(204)
		s.reader.Get("/categories/"+old).Fails(404, "NOT_FOUND")
		s.author.Post("/documents", JSON{"title": "Late", "content": "", "category_id": old}).Fails(404, "NOT_FOUND", "category_id")
		assert.Equal(t, []string{"Filed"}, titles(s.reader, "/categories/"+target+"/documents"))
		final := s.category("Old", "")
		s.editor.Delete("/categories/" + target + "?move_to=" + final).Is(204)
		s.settle()
		assert.Equal(t, final, s.reader.Get(doc).Str("category.id"))
		assert.Equal(t, final, s.author.Get(moving).Str("revision.category.id"))
		after := s.reader.Get("/categories/" + final).Is(200)
		assert.Equal(t, []string{"/Old/Child"}, after.Strs("children.#.path"))
		assert.Equal(t, 1, after.Int("document_count"))

		for range 5 {
			contested := s.category("Contested", "")
			replies := harness.AtOnce(2, func(i int) *harness.Reply {
				if i == 0 {
					return s.editor.Delete("/categories/" + contested)
				}
				return s.author.Post("/documents", JSON{"title": "Racing", "content": "", "category_id": contested})
			})
			if replies[0].Status == 204 {
				replies[1].Fails(404, "NOT_FOUND", "category_id")
			} else {
				replies[0].Fails(409, "CONFLICT")
				replies[1].Is(201)
				s.editor.Delete("/categories/" + contested + "?move_to=" + final).Is(204)
			}
		}
		s.settle()
		s.audited("category.delete")
	})
}
