package knowledge_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/models"
	"authcenter/tests/harness"
)

// world is what random operations have made. Its lists only grow, so operations also meet what is gone.
type world struct {
	*site
	writers []*harness.Person
	mutex   sync.Mutex
	ids     map[string][]string
}

// operate applies one random operation. Refusals are part of the game; faults are not.
func (w *world) operate(random *rand.Rand, admin *harness.Client) {
	pick := func(kind string) string {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		return w.ids[kind][random.IntN(len(w.ids[kind]))]
	}
	one := func(kind string) string { return "/" + kind + "/" + pick(kind) }
	create := func(by *harness.Client, kind string, body JSON) *harness.Reply {
		reply := by.Post("/"+kind, body)
		if reply.Status == 201 {
			w.mutex.Lock()
			defer w.mutex.Unlock()
			w.ids[kind] = append(w.ids[kind], reply.Str("id"))
		}
		return reply
	}
	name, writer := fmt.Sprint("n", random.IntN(1000)), w.writers[random.IntN(len(w.writers))]
	filing := JSON{"title": name, "content": name, "category_id": pick("categories"), "tag_ids": []string{pick("tags"), pick("tags")}}
	var reply *harness.Reply
	switch n := random.IntN(44); {
	case n < 3:
		reply = create(admin, "categories", JSON{"name": name + "/%", "parent_id": pick("categories")})
	case n < 5:
		reply = admin.Put(one("categories"), JSON{"name": name, "sort_order": random.IntN(3)})
	case n < 8:
		reply = admin.Put(one("categories"), JSON{"parent_id": pick("categories")})
	case n < 9:
		reply = admin.Delete(one("categories") + "?move_to=" + pick("categories"))
	case n < 10:
		reply = admin.Delete(one("categories"))
	case n < 13:
		reply = create(writer.Client, "tags", JSON{"name": name})
	case n < 15:
		reply = admin.Put(one("tags"), JSON{"name": name, "color": fmt.Sprintf("#%03x", random.IntN(4096))})
	case n < 16:
		reply = admin.Post(one("tags")+"/merge", JSON{"target_id": pick("tags")})
	case n < 17:
		reply = admin.Delete(one("tags"))
	case n < 22:
		reply = create(writer.Client, "documents", filing)
	case n < 27:
		reply = writer.Put(one("documents"), filing)
	case n < 33:
		reply = admin.Post(one("documents")+"/publish", nil)
	case n < 34:
		reply = admin.Post(one("documents")+"/archive", nil)
	case n < 35:
		reply = admin.Delete(one("documents"))
	case n < 37:
		reply = writer.Post(one("documents")+"/comments", JSON{"content": name})
	case n < 39:
		reply = writer.Put(one("documents")+"/favorite", nil)
	case n < 42:
		reply = admin.Put("/users/"+writer.ID, JSON{"username": name, "profile": JSON{"name": "Name " + name}})
	case n < 43:
		reply = admin.Put(one("roles"), JSON{"name": name})
	default:
		reply = admin.Put(one("permissions"), JSON{"name": name})
	}
	assert.Contains(w.T, []int{200, 201, 204, 400, 403, 404, 409}, reply.Status, reply.Body)
}

func TestRandomOperationsLeaveEveryCopyAndCountTrue(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		store.Base["server.public_url"] = "http://localhost"
		s := newSite(store.Start())
		doomed, role := s.admin.NewUser("doomed", "Editor"), s.admin.NewRole("Extra", 1)
		permission := s.admin.Post("/permissions", JSON{"name": "EXTRA", "resource": "extra", "action": "USE"}).Is(201).Str("id")
		s.admin.Post("/roles/"+role+"/permissions", JSON{"permission_id": permission}).Is(201)
		s.admin.Grant(s.author.ID, role).Is(201)
		w := &world{site: s, writers: []*harness.Person{s.author, s.editor, doomed}, ids: map[string][]string{"roles": {role}, "permissions": {permission}}}
		for i := range 6 {
			category, tag := s.category(fmt.Sprint("c", i), ""), s.tag(fmt.Sprint("t", i))
			doc := s.published("Seed", JSON{"category_id": category, "tag_ids": []string{tag}})
			w.ids["categories"], w.ids["tags"] = append(w.ids["categories"], category), append(w.ids["tags"], tag)
			w.ids["documents"] = append(w.ids["documents"], strings.TrimPrefix(doc, "/documents/"))
		}
		admins := []*harness.Client{s.admin.Client, store.Start().As(s.admin.Token)}
		for round := range uint64(3) {
			harness.AtOnce(4, func(worker int) bool {
				random := rand.New(rand.NewPCG(round, uint64(worker)))
				for range 25 {
					w.operate(random, admins[worker%2])
				}
				return true
			})
			if round == 1 {
				s.admin.Delete("/users/" + doomed.ID).Is(204)
				w.writers = w.writers[:2]
			}
			s.settle()
			w.compare()
		}
	})
}

// compare checks through the API, apart from the reconciler.
func (w *world) compare() {
	t := w.T
	byID := func(list string) map[string]gjson.Result {
		items := map[string]gjson.Result{}
		for _, item := range w.admin.Get(list + "?page_size=200").Is(200).At("items").Array() {
			items[item.Get("id").Str] = item
		}
		return items
	}
	users, tags, roles, permissions, categories := byID("/users"), byID("/tags"), byID("/roles"), byID("/permissions"), map[string]gjson.Result{}
	var descend func(nodes gjson.Result, path string)
	descend = func(nodes gjson.Result, path string) {
		for _, node := range nodes.Array() {
			categories[node.Get("id").Str] = node
			require.Equal(t, path+"/"+strings.NewReplacer("%", "%25", "/", "%2F").Replace(node.Get("name").Str), node.Get("path").Str)
			descend(node.Get("children"), node.Get("path").Str)
		}
	}
	descend(w.admin.Get("/categories").Is(200).At("items"), "")
	same := func(copied gjson.Result, fields string, source gjson.Result, sourceFields string) {
		t.Helper()
		require.Equal(t, source.Get(sourceFields).Raw, copied.Get(fields).Raw)
	}
	person := func(copied gjson.Result) {
		t.Helper()
		user := users[copied.Get("id").Str]
		require.Equal(t, []string{user.Get("username").Str, user.Get("profile.name").Str}, []string{copied.Get("username").Str, copied.Get("name").Str})
	}

	counts := map[string]int64{}
	for id, doc := range byID("/documents") {
		person(doc.Get("author"))
		for _, edition := range slices.DeleteFunc([]gjson.Result{doc, doc.Get("revision")}, func(r gjson.Result) bool { return !r.Exists() }) {
			person(edition.Get("editor"))
			require.True(t, edition.Get("category").Exists(), "no document loses its category")
			same(edition.Get("category"), "[name,path]", categories[edition.Get("category.id").Str], "[name,path]")
			for _, tag := range edition.Get("tags").Array() {
				same(tag, "[name,color]", tags[tag.Get("id").Str], "[name,color]")
			}
		}
		if doc.Get("status").Str == "published" {
			for _, counted := range append(doc.Get("tags.#.id").Array(), doc.Get("category.id")) {
				counts[counted.Str]++
			}
		}
		comments := w.admin.Get("/documents/" + id + "/comments").Is(200)
		require.EqualValues(t, comments.Int("total"), doc.Get("stats.comment_count").Int())
		for _, author := range comments.At("items.#.author").Array() {
			person(author)
		}
		counts["likes"] += doc.Get("stats.like_count").Int()
	}
	for _, writer := range w.writers {
		favorites, err := w.App.Store.Favorites.Of(t.Context(), w.App.DefaultTenant, models.ID(writer.ID))
		require.NoError(t, err)
		counts["likes"] -= int64(len(favorites))
	}
	require.Zero(t, counts["likes"])
	for id, category := range categories {
		require.Equal(t, counts[id], category.Get("document_count").Int())
	}
	for id, tag := range tags {
		require.Equal(t, counts[id], tag.Get("usage_count").Int())
		require.Equal(t, users[tag.Get("created_by").Str].Get("username").Str, tag.Get("created_by_name").Str)
	}
	for _, grant := range users[w.author.ID].Get("roles").Array() {
		same(grant, "role_name", roles[grant.Get("role_id").Str], "name")
	}
	for _, listed := range roles[w.ids["roles"][0]].Get("permissions").Array() {
		same(listed, "name", permissions[listed.Get("permission_id").Str], "name")
	}
}
