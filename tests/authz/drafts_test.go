package authz_test

import (
	"testing"

	"authcenter/tests/harness"
)

func TestAnEditorWhoIsKeptFromDraftsCannotTakeOverAnAuthor(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.NewRole("Helpdesk", 3, "USER_MANAGE")
		manager, author := admin.NewUser("manager", "Helpdesk", "Editor"), admin.NewUser("author", "Author")
		manager.Put("/users/"+author.ID, JSON{"password": "fern-ladder-comet-17"}).Is(200)
		admin.Post("/policies", policyBody("deny", "knowledge:PUBLISH", "resource.status == 'draft'")).Is(201)
		manager.Put("/users/"+author.ID, JSON{"password": "fern-ladder-comet-18"}).Fails(403, "PERMISSION_DENIED")
	})
}
