package knowledge_test

import (
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/tests/harness"
)

// spoil writes to the store behind the services' backs.
func spoil[T any](s *site, docs repository.Entities[T], id string, change func(*T)) {
	s.T.Helper()
	_, err := docs.Update(s.T.Context(), s.App.DefaultTenant, models.ID(id[len(id)-24:]), func(doc *T) error {
		change(doc)
		return nil
	})
	require.NoError(s.T, err)
}

func TestReconciler(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		category, tag, store := s.category("Child", s.category("Parent", "")), s.tag("Go"), s.App.Store
		doc := s.published("Guide", JSON{"category_id": category, "tag_ids": []string{tag}})
		comment := s.reader.Post(doc+"/comments", JSON{"content": "Hello"}).Is(201).Str("id")
		s.settle()
		output, err := s.Store.Run(nil, "sync", "--check")
		require.NoError(t, err, output)
		const fields = "[category,tags,author,stats.comment_count,stats.like_count,updated_at]"
		before := s.reader.Get(doc).Strs(fields)

		spoil(s, store.Documents, doc, func(d *models.Document) {
			d.Category.Path, d.Tags[0].Color, d.Author.Username, d.Stats.CommentCount = "/Wrong", "#000", "wrong", 9
		})
		spoil(s, store.Categories, category, func(c *models.Category) { c.Level, c.DocumentCount = 5, 9 })
		spoil(s, store.Tags, tag, func(tag *models.Tag) { tag.UsageCount, tag.CreatedByName = 9, "wrong" })
		spoil(s, store.Comments, comment, func(c *models.Comment) { c.Author.Name = "wrong" })
		spoil(s, store.Users, s.reader.ID, func(u *models.User) { u.Roles[0].RoleName = "wrong" })
		spoil(s, store.Roles, s.admin.RoleID("Author"), func(r *models.Role) { r.Permissions[0].Name = "WRONG" })
		require.NoError(t, store.Favorites.Create(t.Context(), &models.Favorite{Meta: models.Meta{TenantID: s.App.DefaultTenant}, UserID: noSuchID, DocumentID: noSuchID}))

		output, err = s.Store.Run(nil, "sync", "--check")
		require.Error(t, err)
		assert.Contains(t, output, "tags "+tag+": usage_count")
		assert.Contains(t, output, "Differences found: 13")
		assert.Len(t, s.drift(), 13, "checking changes nothing")

		output, err = s.Store.Run(nil, "sync")
		require.NoError(t, err, output)
		assert.Contains(t, output, "Differences mended: 13")
		assert.Empty(t, s.drift())
		assert.Equal(t, before, s.reader.Get(doc).Strs(fields))
		assert.Equal(t, []string{"User"}, s.admin.Get("/users/"+s.reader.ID).Strs("roles.#.role_name"))
		s.editor.Get("/sync").Fails(403, "PERMISSION_DENIED")
		s.editor.Post("/sync", nil).Fails(403, "PERMISSION_DENIED")
	})
}

func TestScheduledReconcilerMendsAndRemovesWhatWasMerged(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		kept, merged, dissolved := s.tag("Kept"), s.tag("Merged"), s.category("Dissolved", "")
		s.editor.Post("/tags/"+merged+"/merge", JSON{"target_id": kept}).Is(200)
		s.editor.Delete("/categories/" + dissolved + "?move_to=" + s.category("Heir", "")).Is(204)
		spoil(s, s.App.Store.Tags, kept, func(tag *models.Tag) { tag.CreatedByName = "wrong" })
		harness.Eventually(t, "the tag is mended", func() bool { return s.reader.Get("/tags/"+kept).Str("created_by_name") == "editor" })

		remain := func() bool {
			_, tagErr := s.App.Store.Tags.Get(t.Context(), s.App.DefaultTenant, models.ID(merged))
			_, categoryErr := s.App.Store.Categories.Get(t.Context(), s.App.DefaultTenant, models.ID(dissolved))
			return tagErr == nil || categoryErr == nil
		}
		assert.True(t, remain())
		s.Store.Advance(repository.MergedRetention + time.Minute)
		harness.Eventually(t, "they are removed", func() bool { return !remain() })
	}, harness.Settings{"sync.reconcile_interval": "1s"})
}

// crowd stores copies of a published document, and has them counted.
func (s *site) crowd(doc string, n int) {
	ctx := s.T.Context()
	original, err := s.App.Store.Documents.Get(ctx, s.App.DefaultTenant, models.ID(doc[len(doc)-24:]))
	require.NoError(s.T, err)
	copies := make([]*models.Document, n)
	for i := range copies {
		copies[i] = new(*original)
		copies[i].ID = ""
	}
	require.NoError(s.T, s.App.Store.Documents.CreateAll(ctx, copies))
	s.admin.Post("/sync", nil).Is(202)
	s.settle()
}

func TestSyncSurvivesAKillAndEndsOnTheLatestName(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		store.Base["server.public_url"] = "http://localhost"
		s := newSite(store.Start())
		tag, category := s.tag("Before"), s.category("Before", "")
		doc := s.published("Crowded", JSON{"tag_ids": []string{tag}, "category_id": category})
		s.crowd(doc, 600)
		s.Stop()

		process := store.Serve(nil)
		admin := process.As(s.admin.Token)
		harness.AtOnce(3, func(i int) *harness.Reply {
			return admin.Put([]string{"/tags/" + tag, "/categories/" + category, "/users/" + s.author.ID}[i], JSON{[]string{"name", "name", "username"}[i]: "After"}).Is(200)
		})
		require.Error(t, process.Signal(os.Kill))

		// The dead worker's claims lapse.
		store.Advance(time.Minute)
		s = &site{Server: store.Start()}
		s.admin = s.Admin()
		s.settle()
		copies := "items.0.[tags.0.name,category.name,author.username]"
		assert.Equal(t, []string{"After", "After", "After"}, s.admin.Get("/documents").Strs(copies))

		clients := []*harness.Client{s.admin.Client, store.Start().As(s.admin.Token)}
		for i := range 3 {
			clients[i%2].Put("/tags/"+tag, JSON{"name": fmt.Sprint("Name ", i)}).Is(200)
			clients[i%2].Put("/categories/"+category, JSON{"name": fmt.Sprint("Name ", i)}).Is(200)
		}
		s.settle()
		assert.Equal(t, []string{"Name 2", "Name 2", "After"}, s.admin.Get("/documents").Strs(copies))
	})
}

// A job is stored before its write, so a crash between the two loses nothing.
func TestBacklogShowsAJobThatACrashLeft(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		tag := s.tag("Before")
		doc := s.published("Guide", JSON{"tag_ids": []string{tag}})
		assert.PanicsWithValue(t, "crash", func() {
			_ = s.App.Sync.After(t.Context(), "sync.tag", s.App.DefaultTenant, models.ID(tag), func() error {
				spoil(s, s.App.Store.Tags, tag, func(tag *models.Tag) { tag.Name = "After" })
				panic("crash")
			})
		})
		assert.JSONEq(t, `{"total": 1, "backlog": {"sync.tag": 1}}`, s.admin.Get("/sync").Is(200).Body)
		s.Store.Advance(time.Minute)
		s.settle()
		assert.Equal(t, "After", s.reader.Get(doc).Str("tags.0.name"))
	})
}
