package console_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/handlers/console"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

func TestAFormTakesEffectOnceHoweverOftenItIsSent(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.asAdmin()
		blank := admin.Open("/console/admin/applications/new")
		send := func(name string) *visitor.Page {
			return blank.Press("Save", "name", name, "redirect_uris", "https://wiki.example.com/callback")
		}
		send("").Shows(400)
		send("").Shows(400)

		var secrets int
		for _, page := range harness.AtOnce(8, func(int) *visitor.Page { return send("Wiki") }) {
			if page.Shows(200); !strings.Contains(page.Body, "already been sent") {
				secrets++
			}
		}
		assert.Equal(t, 1, secrets)
		applications := s.admin.Get("/applications")
		require.Equal(t, 1, applications.Int("total"))
		send("Another").Shows(200).Lacks("already been sent")

		application := admin.Open("/console/admin/applications/" + applications.Str("items.0.id"))
		application.Press("Replace secret").Shows(200).Lacks("already been sent")
		application.Press("Replace secret").Shows(200, "already been sent")
		assert.Equal(t, 1, s.admin.Get("/audit?action=application.rotate_secret").Int("total"))
	})
}

func TestAFormOutlivesItsSession(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		deputy, browser := s.as("deputy", "Admin")
		role, user := browser.Open("/console/admin/roles/new"), browser.Open("/console/admin/users/new")
		s.admin.Delete("/users/" + deputy.ID + "/sessions").Is(204)
		user.Press("Create user", "username", "ann", "password", harness.Password).Shows(401, "ann").Lacks(harness.Password)
		kept := role.Press("Save", "name", "Auditor", "description", markup).Shows(401, "Sign in again")
		browser.Open("/login").SignIn("deputy", harness.Password)
		kept.Press("Send again").Shows(200)
		assert.Equal(t, markup, s.admin.Get("/roles?q=Auditor").Str("items.0.description"))
	})
}

var (
	postedForm = regexp.MustCompile(`(?s)<form[^>]* method="post".*?</form>`)
	control    = regexp.MustCompile(`<(input|select|textarea)[^>]*>`)
)

// After Back a browser puts old values into a page whose hidden fields are new, unless each control forbids it.
func TestNoFormLetsTheBrowserRestoreOldValuesOrLacksItsOnce(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		ids, admin, controls := s.things(), s.asAdmin(), 0
		for _, route := range (&console.Console{Config: config.Defaults()}).Routes() {
			if route.Method != http.MethodGet {
				continue
			}
			page := admin.Open("/console" + parameter.ReplaceAllStringFunc(route.Path, func(part string) string {
				kind, _, _ := strings.Cut(part, "/")
				return kind + "/" + ids[kind]
			}))
			for _, form := range postedForm.FindAllString(page.Body, -1) {
				if strings.Contains(form, `action="/console`) {
					assert.True(t, strings.Contains(form, `name="once"`), "%s: %.100s", route.Path, form)
				}
				for _, tag := range control.FindAllString(form, -1) {
					controls++
					assert.Regexp(t, `type="hidden"|autocomplete="(off|new-password)"`, tag, route.Path)
				}
			}
		}
		assert.Greater(t, controls, 100)
	})
}
