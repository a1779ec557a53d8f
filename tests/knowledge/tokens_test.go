package knowledge_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

func TestApplicationsTokens(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		const callback = "https://wiki.example/cb"
		application := s.admin.Post("/applications", JSON{
			"name": "Wiki", "redirect_uris": []string{callback}, "token_redirect": true, "role_ids": []string{s.admin.RoleID("Editor")},
		}).Is(201)
		credentials := url.Values{"grant_type": {"client_credentials"}, "client_id": {application.Str("client_id")}, "client_secret": {application.Str("client_secret")}}
		token := s.With("Content-Type", "application/x-www-form-urlencoded").Post("//oauth/token", credentials.Encode()).Is(200).Str("access_token")
		robot := &harness.Person{Client: s.As(token)}

		tag := robot.Post("/tags", JSON{"name": "Imported"}).Is(201).Str("id")
		robot.Put("/tags/"+tag, JSON{"color": "#123"}).Is(200)
		doc := draft(robot, "Imported", JSON{"tag_ids": []string{tag}})
		robot.Put(doc, JSON{"summary": "By a robot"}).Is(200)
		robot.Post(doc+"/publish", nil).Is(200)
		robot.Post(doc+"/comments", JSON{"content": "Done"}).Is(201)
		robot.Put(doc+"/favorite", nil).Fails(403, "PERMISSION_DENIED")
		s.settle()
		assert.Contains(t, s.reader.Get(doc).Str("author.username"), application.Str("client_id"), "it is not taken for a deleted user")

		handed := visitor.New(t, s.URL).Open("/login?redirect_uri="+url.QueryEscape(callback)).SignIn("admin", harness.AdminPassword).LeavesFor(callback)
		delegated := &harness.Person{Client: s.As(handed.Get("token"))}
		delegated.Put(doc, JSON{"summary": "Through the wiki"}).Is(200)
		assert.Equal(t, []string{"Imported"}, cited(delegated, "wiki"))
		delegated.Get("/sync").Fails(403, "PERMISSION_DENIED")
	})
}
