package knowledge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/harness"
)

func TestAPassageIsWithheldOnceItsDocumentIs(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		s.published("Canteen", JSON{"content": "Lunch is at noon."})
		for name, withdraw := range map[string]func(document, category string){
			"restricted": func(_, category string) {
				s.admin.Put("/categories/"+category, JSON{"role_ids": []string{s.admin.RoleID("Editor")}}).Is(200)
			},
			"archived": func(document, _ string) { s.admin.Post(document+"/archive", nil).Is(200) },
			"deleted":  func(document, _ string) { s.admin.Delete(document).Is(204) },
			"policed":  func(_, category string) { s.rule("deny", "knowledge:READ", "resource.category_id == '"+category+"'") },
		} {
			t.Run(name, func(t *testing.T) {
				category := s.category(name, "")
				document := s.published("Merger plan", JSON{"content": "The " + name + " buyer is Zenith.", "category_id": category})
				session := s.reader.Post("/ai/chat", JSON{"message": name + " buyer"}).Is(200).Str("session_id")
				s.reader.Post("/ai/chat", JSON{"message": "lunch", "session_id": session}).Is(200)
				assert.Contains(t, s.reader.Get("/ai/sessions/"+session).Body, "Zenith")
				withdraw(document, category)
				transcript := s.reader.Get("/ai/sessions/" + session).Is(200)
				assert.NotRegexp(t, "Zenith|Merger", transcript.Body)
				assert.Contains(t, transcript.Str("messages.1.content"), "withheld")
				assert.Contains(t, transcript.Str("messages.3.content"), "noon")
			})
		}
	})
}

func TestAnAnswerThatDrewOnAWithheldOneIsWithheldToo(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		model := newModel(t)
		s := newSite(store.Start(model.settings()))
		document := s.published("Merger plan", JSON{"content": "The buyer is Zenith."})
		var session any
		ask := func(question, answer string) (sent string) {
			model.will(says(answer))
			session = s.reader.Post("/ai/chat", JSON{"message": question, "session_id": session}).Is(200).Str("session_id")
			return model.asked()[0].Raw
		}
		transcript := func() string { return s.reader.Get("/ai/sessions/" + session.(string)).Is(200).Body }
		ask("buyer", "Zenith [1].")
		ask("again", "Zenith, as I said.")
		ask("louder", "ZENITH.")
		assert.Contains(t, ask("softer", "zenith."), "ZENITH")

		s.admin.Post(document+"/archive", nil).Is(200)
		assert.NotRegexp(t, "(?i)zenith", transcript())
		assert.NotRegexp(t, "(?i)zenith", ask("repeat", "I cannot say."), "what the model is sent")
		assert.Contains(t, transcript(), "I cannot say.", "an answer that was made without it")

		s.admin.Post(document+"/publish", nil).Is(200)
		assert.Contains(t, transcript(), "ZENITH", "it comes back with the document")
	})
}

func TestAnAnswerThatDoesNotSayWhatItWasShownRestsOnAllBeforeIt(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		model := newModel(t)
		s := newSite(store.Start(model.settings()))
		document := s.published("Merger plan", JSON{"content": "The buyer is Zenith."})
		model.will(says("Zenith [1]."))
		session := s.reader.Post("/ai/chat", JSON{"message": "buyer"}).Is(200).Str("session_id")
		for _, message := range []*models.ChatMessage{{Role: models.FromUser, Content: "again"}, {Role: models.FromAssistant, Content: "Zenith.", Mode: "model"}} {
			message.Meta, message.SessionID = models.Meta{ID: models.NewID(), TenantID: s.App.DefaultTenant}, models.ID(session)
			message.Timestamp, message.ExpiresAt = s.Store.Now(), s.Store.Now().Add(time.Hour)
			require.NoError(t, s.App.Store.Conversations.Append(t.Context(), message))
		}
		s.admin.Delete(document).Is(204)
		assert.NotContains(t, s.reader.Get("/ai/sessions/"+session).Is(200).Body, "Zenith")
		model.will(says("I cannot say."))
		s.reader.Post("/ai/chat", JSON{"message": "repeat", "session_id": session}).Is(200)
		assert.NotContains(t, model.asked()[0].Raw, "Zenith")
	})
}
