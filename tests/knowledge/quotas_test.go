package knowledge_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/tests/harness"
)

// limited is the admin of a new tenant with limits of its own.
func limited(s *harness.Server, name string, limits JSON) *harness.Person {
	s.T.Helper()
	s.Admin().Post("/tenants", JSON{"name": name, "limits": limits, "admin": JSON{"username": "admin", "password": harness.AdminPassword}}).Is(201)
	return adminOf(s, name)
}

func adminOf(s *harness.Server, tenant string) *harness.Person {
	return s.PersonOf(s.Post("/auth/login", JSON{"username": "admin", "password": harness.AdminPassword, "tenant": tenant}))
}

func TestQuotasOnDocumentsAndMessages(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := limited(s, "small", JSON{"documents": 3, "assistant_messages_per_day": 4})
		category := admin.Post("/categories", JSON{"name": "Filed"}).Is(201).Str("id")
		created := harness.AtOnce(10, func(i int) *harness.Reply {
			return admin.Post("/documents", JSON{"title": "T", "content": "", "category_id": []string{"", category}[i%2]})
		})
		assert.Equal(t, map[int]int{201: 3, 409: 7}, harness.Statuses(created))
		admin.Post("/documents", JSON{"title": "T", "content": ""}).Fails(409, "QUOTA_EXCEEDED")
		admin.Delete("/documents/" + admin.Get("/documents").Str("items.0.id")).Is(204)
		draft(admin, "Room again", nil)

		admin.Post("/ai/chat", JSON{"message": ""}).Fails(400, "INVALID_PARAMS")
		asked := harness.AtOnce(10, func(int) *harness.Reply { return admin.Post("/ai/chat", JSON{"message": "Hello"}) })
		assert.Equal(t, map[int]int{200: 4, 409: 6}, harness.Statuses(asked))
		admin.Post("/ai/chat", JSON{"message": "Hello", "stream": true}).Fails(409, "QUOTA_EXCEEDED")
		assert.Equal(t, []string{"3", "4", "0"}, admin.Get("/tenant").Strs("usage.[documents,assistant_messages_per_day,model_tokens_per_month]"))
		s.Admin().Post("/ai/chat", JSON{"message": "Hello"}).Is(200)
		s.Store.Advance(24 * time.Hour)
		adminOf(s, "small").Post("/ai/chat", JSON{"message": "Hello"}).Is(200)
	})
}

func TestQuotaOnModelTokens(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		m := newModel(t)
		// A question reserves a little over 1,000 tokens, so two fit at once.
		admin := limited(store.Start(m.settings(), harness.Settings{"ai.max_tokens": "1000"}), "small", JSON{"model_tokens_per_month": 3000})
		ask := func(stream bool) *harness.Reply {
			return admin.Post("/ai/chat", JSON{"message": "Hello", "stream": stream})
		}
		usage := func() []string {
			return admin.Get("/tenant").Strs("usage.[assistant_messages_per_day,model_tokens_per_month]")
		}

		m.will(status(401, ""))
		ask(false).Fails(503, "UNAVAILABLE")
		assert.Equal(t, []string{"0", "0"}, usage(), "a failure costs nothing")

		release, replies := make(chan struct{}), make(chan *harness.Reply)
		held := func(w http.ResponseWriter, r *http.Request) {
			select {
			case <-release:
				says("Hi")(w, r)
			case <-t.Context().Done():
			}
		}
		m.will(held, held)
		for range 5 {
			go func() { replies <- ask(false) }()
		}
		for range 3 {
			(<-replies).Fails(409, "QUOTA_EXCEEDED")
		}
		close(release)
		for range 2 {
			(<-replies).Is(200)
		}
		assert.Equal(t, []string{"2", "200"}, usage(), "what the endpoint reported")

		m.will(streams(delta("No usage is reported"), streamEnd))
		ask(true).Is(200)
		assert.Greater(t, admin.Get("/tenant").Int("usage.model_tokens_per_month"), 300)
	})
}

func TestDeletingATenantLeavesNothingToFind(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := limited(s, "doomed", JSON{})
		tenant := admin.Get("/tenant").Is(200).Str("id")
		draft(admin, "Kestrel", JSON{"tag_ids": []string{admin.Post("/tags", JSON{"name": "Bird"}).Is(201).Str("id")}})
		operator := s.Admin()
		operator.Delete("/tenants/" + tenant).Is(204)
		harness.Eventually(t, "its documents are gone", func() bool {
			count, err := s.App.Store.Documents.Count(t.Context(), models.ID(tenant), repository.DocumentFilter{Visible: repository.Visibility{{}}})
			return assert.NoError(t, err) && count == 0
		})
		// On the embedded store, the next document takes the row number of the deleted one.
		draft(operator, "Heron", nil)
		assert.Empty(t, found(operator, "kestrel"))
		assert.Len(t, found(operator, "heron"), 1)
	})
}
