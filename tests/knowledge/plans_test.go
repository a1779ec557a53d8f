package knowledge_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/repository"
	"authcenter/tests/harness"
)

// MongoDB's profiler counts the documents that a request reads, which shows a poor plan on any machine.
func TestListsAndSearchReadFewDocuments(t *testing.T) {
	t.Parallel()
	store, ctx := harness.MongoDB(t), t.Context()
	s := newSite(store.Start())
	top, tag, closed := s.category("Top", ""), s.tag("Common"), s.category("Closed", "")
	rareTag, small := s.tag("Rare"), s.category("Small", top)
	s.published("Kestrel", JSON{"category_id": small, "tag_ids": []string{rareTag, tag}})
	s.crowd(s.publishedBy(s.editor, "Filler", JSON{"category_id": top, "tag_ids": []string{tag}}), repository.FewDocuments+100)
	s.admin.Put("/categories/"+closed, JSON{"role_ids": []string{s.admin.RoleID("Admin")}}).Is(200)
	s.settle()

	profile := func(level int) {
		require.NoError(t, store.Mongo.RunCommand(ctx, bson.D{{Key: "profile", Value: level}}).Err())
	}
	for _, who := range []*harness.Person{s.reader, s.author, s.admin} {
		for _, path := range []string{
			"/documents", "/documents?sort=title", "/documents?sort=-updated_at", "/documents?sort=-view_count", "/documents?status=draft",
			"/documents?author_id=" + s.author.ID, "/documents?in_review=true", "/documents?favorite=true", "/documents?q=text+kestrel",
			"/categories", "/categories/" + top + "/documents?include_descendants=true", "/categories/" + small + "/documents",
			"/tags/popular", "/tags/" + tag + "/documents", "/tags/" + rareTag + "/documents",
		} {
			profile(2)
			who.Get(path).Is(200)
			profile(0)
			var operations []struct {
				Examined int    `bson:"docsExamined"`
				Plan     string `bson:"planSummary"`
			}
			log := store.Mongo.Collection("system.profile")
			cursor, err := log.Find(ctx, bson.M{"ns": store.Mongo.Name() + ".knowledge_documents"})
			require.NoError(t, err)
			require.NoError(t, cursor.All(ctx, &operations))
			require.NoError(t, log.Drop(ctx))
			if path == "/documents" {
				require.NotEmpty(t, operations)
			}
			for _, operation := range operations {
				assert.LessOrEqual(t, operation.Examined, repository.TermSample, "%s: %s: %s", who.Name, path, operation.Plan)
			}
		}
	}
}
