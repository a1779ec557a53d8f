package knowledge_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestTags(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		created := s.author.Post("/tags", JSON{"name": "Go", "color": "#00ADD8", "related_tags": []string{"gRPC", " gRPC", "后端"}}).Is(201)
		golang := created.Str("id")
		path := "/tags/" + golang
		assert.Equal(t, "author", created.Str("created_by_name"))
		assert.Equal(t, []string{"gRPC", "后端"}, created.Strs("related_tags"))
		assert.False(t, created.At("last_used_at").Exists())
		for _, same := range []string{"go", " GO ", "Ｇｏ"} {
			s.editor.Post("/tags", JSON{"name": same}).Fails(409, "CONFLICT", "name")
		}
		s.reader.Post("/tags", JSON{"name": "Mine"}).Fails(403, "PERMISSION_DENIED")
		s.author.Post("/tags", JSON{"name": "", "color": "red;", "related_tags": []string{""}}).Fails(400, "INVALID_PARAMS", "name", "color", "related_tags")

		mongo, gopher := s.tag("Mongo"), s.tag("gopher")
		s.tag("%")
		s.editor.Put(path, JSON{"name": "Theirs"}).Fails(403, "PERMISSION_DENIED")
		s.editor.Delete(path).Fails(403, "PERMISSION_DENIED")
		s.editor.Post(path+"/merge", JSON{"target_id": mongo}).Fails(403, "PERMISSION_DENIED")
		s.author.Put(path, JSON{"name": "MONGO"}).Fails(409, "CONFLICT", "name")
		assert.Equal(t, []string{"Go", "gopher"}, s.reader.Get("/tags?q=GO").Strs("items.#.name"))
		assert.Equal(t, []string{"%"}, s.reader.Get("/tags?q=%25").Strs("items.#.name"))
		assert.Equal(t, []string{"Go"}, s.reader.Get("/tags?created_by="+s.author.ID).Strs("items.#.name"))

		both := s.published("Both", JSON{"tag_ids": []string{gopher, mongo, golang, golang}})
		one := s.published("One", JSON{"tag_ids": []string{gopher}})
		draft(s.author, "Draft", JSON{"tag_ids": []string{golang, mongo}})
		s.author.Put(one, JSON{"tag_ids": []string{gopher, mongo}}).Is(200)
		popular := s.reader.Get("/tags/popular").Is(200)
		assert.Equal(t, []string{"2", "1", "1"}, popular.Strs("items.#.usage_count"), "neither drafts nor revisions count")
		assert.True(t, popular.At("items.0.last_used_at").Exists())
		assert.Equal(t, "gopher", s.reader.Get("/tags?sort=-usage_count").Str("items.0.name"))
		assert.Equal(t, "%", s.reader.Get("/tags?sort=last_used_at").Str("items.0.name"))
		assert.Equal(t, []string{"Both"}, titles(s.reader, path+"/documents"))
		assert.Equal(t, []string{"Draft", "Both"}, titles(s.author, path+"/documents"))

		s.author.Put(path, JSON{"name": "Golang", "related_tags": []string{}}).Is(200)
		updated := s.admin.Put(path, JSON{"color": "#123"}).Is(200)
		assert.Equal(t, "[]", updated.At("related_tags").Raw)
		s.editor.Post("/tags/"+gopher+"/merge", JSON{"target_id": gopher}).Fails(400, "INVALID_PARAMS", "target_id")
		s.editor.Post("/tags/"+gopher+"/merge", JSON{"target_id": noSuchID}).Fails(404, "NOT_FOUND", "target_id")
		assert.Equal(t, golang, s.editor.Post("/tags/"+gopher+"/merge", JSON{"target_id": golang}).Is(200).Str("id"))
		s.reader.Get("/tags/"+gopher).Fails(404, "NOT_FOUND")
		s.editor.Delete("/tags/" + mongo).Is(204)
		s.settle()
		want := `[{"id": "` + golang + `", "name": "Golang", "color": "#123"}]`
		assert.JSONEq(t, want, s.reader.Get(both).At("tags").Raw)
		assert.JSONEq(t, want, s.reader.Get(one).At("tags").Raw)
		assert.JSONEq(t, want, s.author.Get(one).At("revision.tags").Raw)
		assert.Equal(t, 2, s.reader.Get(path).Int("usage_count"))
		assert.Equal(t, 2, s.reader.Get("/tags").Int("total"))
		assert.JSONEq(t, want, s.author.Post("/documents", JSON{"title": "Stale form", "content": "", "tag_ids": []string{gopher}}).Is(201).At("tags").Raw)

		pair := []string{s.tag("gopher"), s.tag("Mongo")}
		crossed := harness.AtOnce(2, func(i int) *harness.Reply {
			return s.editor.Post("/tags/"+pair[i]+"/merge", JSON{"target_id": pair[1-i]})
		})
		assert.Equal(t, map[int]int{200: 1, 404: 1}, harness.Statuses(crossed))
		s.audited("tag.create", "tag.update", "tag.merge", "tag.delete")
	})
}
