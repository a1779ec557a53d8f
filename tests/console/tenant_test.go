package console_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

func TestSigningInAgainLeadsToOnesOwnTenant(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		acme := s.NewTenant("acme")
		acme.Post("/users", harness.JSON{"username": "li", "password": harness.Password}).Is(201)
		browser := s.signIn("acme", "li", harness.Password)
		browser.Open("/logout").Press("Sign out").Follow("Sign in again").SignIn("li", harness.Password).Shows(200, "You are signed in")
		browser.Open("/logout").Press("Sign out")
		assert.Equal(t, "/security", browser.Open("/security").SignIn("li", harness.Password).Shows(200).URL.Path)

		token := acme.Get("/tenant").Str("id") + ".spent"
		for _, link := range []string{"/password/reset", "/email/verify"} {
			assert.Equal(t, "acme", visitor.New(t, s.URL).Open(link+"?token="+token).Follow("Continue").URL.Query().Get("tenant"), link)
		}
	})
}
