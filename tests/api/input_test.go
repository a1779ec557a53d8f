package api_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func TestBadInputNamesTheFieldAndChangesNothing(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		before := admin.Get("/users").Body
		const secret = `"password":"` + password + `"`
		for _, c := range []struct{ route, body, field string }{
			{"POST /auth/login", `{"username":{"$ne":""},` + secret + `}`, "username"},
			{"POST /auth/login", `{"username":"admin","password":{"$ne":""}}`, "password"},
			{"POST /auth/login", `{"username":"admin","email":"a@example.com",` + secret + `}`, "username"},
			{"POST /auth/login", `{` + secret + `}`, "username"},
			{"POST /auth/login", `{"username":"admin"}`, "password"},
			{"POST /auth/login", `{"username":"admin",` + secret, "body"},
			{"POST /auth/login", `[{` + secret + `}]`, "body"},
			{"POST /auth/login", ``, "body"},
			{"POST /auth/login", "{\"username\":\"\xd5\xc5\xc8\xfd\"," + secret + "}", "body"},
			{"POST /auth/register", `{"email":"a@example.com","EMAIL":"b",` + secret + `}`, "EMAIL"},
			{"POST /auth/register", `{"email":"a@example.com","roles":["Admin"],` + secret + `}`, "roles"},
			{"POST /auth/register", `{"email":"a@example.com","profile":{"name":7},` + secret + `}`, "profile.name"},
			{"POST /auth/refresh", `{"refresh_token":{"$gt":""}}`, "refresh_token"},
			{"POST /auth/verify", `{}`, "token"},
			{"POST /auth/verify", `{"token":["x"]}`, "token"},
			{"POST /auth/verify", `{"token":"x","resource":"user"}`, "action"},
			{"POST /auth/verify", `{"token":"x","resource":" ","action":"READ"}`, "resource"},
			{"POST /auth/verify", `{"token":"x","permission":"user:READ"}`, "permission"},
			{"POST /users", `{"email":{"$ne":""}}`, "email"},
			{"PUT /users/" + admin.ID, `{"status":"gone"}`, "status"},
			{"PUT /users/" + admin.ID, `{"password_hash":"x"}`, "password_hash"},
			{"POST /users/" + admin.ID + "/roles", `{"role_id":"Editor"}`, "role_id"},
			{"POST /roles", `{"name":"x","level":-1}`, "level"},
			{"POST /roles", `{"name":"x","level":1e2}`, "level"},
			{"GET /users/123", ``, "id"},
			{"DELETE /users/" + admin.ID + "/roles/x", ``, "role_id"},
			{"GET /users?page=0", ``, "page"},
			{"GET /users?page=99999999999999999999", ``, "page"},
			{"GET /users?page_size=201", ``, "page_size"},
			{"GET /users?sort=password_hash", ``, "sort"},
		} {
			method, path, _ := strings.Cut(c.route, " ")
			reply := admin.Do(method, path, c.body).Fails(400, "INVALID_PARAMS", c.field)
			assert.NotContains(t, reply.Body, password)
		}
		s.With("Content-Type", "application/x-www-form-urlencoded").Post("/auth/login", "username=admin").Fails(400, "INVALID_PARAMS", "body")
		s.Get("/nothing").Fails(404, "NOT_FOUND")
		s.Get("/auth/login").Fails(405, "METHOD_NOT_ALLOWED")
		admin.Get("/users/"+noSuchID).Fails(404, "NOT_FOUND")
		s.Get("/users/123").Fails(401, "INVALID_TOKEN")

		huge := `{"username":"` + strings.Repeat("a", 70_000) + `"}`
		admin.Post("/users", huge).Fails(413, "TOO_LARGE")
		// A reader of unknown length is sent in chunks, with no Content-Length to refuse it by.
		chunked, err := http.Post(s.URL+"/api/v1/auth/login", "application/json", io.MultiReader(strings.NewReader(huge)))
		require.NoError(t, err)
		assert.Equal(t, 413, chunked.StatusCode)
		require.NoError(t, chunked.Body.Close())
		assert.Equal(t, before, admin.Get("/users").Body)

		admin.Get("/users/" + strings.ToUpper(admin.ID)).Is(200)
		admin.Get("/users?q=%00%ff").Is(200)
		s.Post("/auth/login", "\ufeff{\"username\":\"admin\",\r\n\"password\":\""+harness.AdminPassword+"\"}\r\n").Is(200)
	})
}
