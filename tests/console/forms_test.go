package console_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/handlers/router"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

func TestAFormLeftOpenUndoesNothing(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		ids, admin := s.things(), s.asAdmin()
		editor := []string{s.admin.RoleID("Editor")}
		for _, thing := range []struct {
			page, kind, typed string
			meanwhile         harness.JSON
		}{
			{"/categories/", "categories", "description", harness.JSON{"role_ids": editor, "status": "inactive", "name": "Board"}},
			{"/tags/", "tags", "description", harness.JSON{"name": "Renamed", "color": "#112233"}},
			{"/admin/applications/", "applications", "name", harness.JSON{"status": "inactive", "allowed_role_ids": editor, "read_users": true, "home_url": "https://new.example.com"}},
			{"/admin/roles/", "roles", "description", harness.JSON{"status": "inactive", "level": 2, "parent_ids": editor}},
			{"/admin/roles/permissions/", "permissions", "description", harness.JSON{"action": "READ"}},
			{"/admin/policies/", "policies", "description", harness.JSON{"condition": "true", "status": "inactive"}},
			{"/admin/users/", "users", "username", harness.JSON{"email": "new@example.com", "email_verified": true, "phone": "+8613800138000"}},
			{"/admin/tenants/", "tenants", "display_name", harness.JSON{"plan": "pro", "expires_at": "2099-01-01T08:00:00Z", "limits": harness.JSON{"users": 7}}},
		} {
			path := "/" + thing.kind + "/" + ids[thing.kind]
			form := admin.Open("/console" + thing.page + ids[thing.kind])
			want := s.admin.Put(path, thing.meanwhile).Is(200)
			form.Press("Save", thing.typed, "Typed").Shows(200, "Your change is saved")
			got := s.admin.Put(path, harness.JSON{}).Is(200)
			assert.Equal(t, "Typed", got.Str(thing.typed), path)
			for field := range thing.meanwhile {
				assert.JSONEq(t, want.At(field).Raw, got.At(field).Raw, "%s of %s", field, path)
			}
		}

		user := "/users/" + s.admin.NewUser("li").ID
		s.admin.Put(user, harness.JSON{"email_verified": false}).Is(200)
		form := admin.Open("/console/admin" + user)
		s.admin.Put(user, harness.JSON{"email": "unseen@example.com"}).Is(200)
		form.Press("Save", "email_verified", "true").Shows(200)
		assert.Equal(t, []string{"li@example.com", "true"}, s.admin.Get(user).Strs("[email,email_verified]"), "only the address that was shown is vouched for")

		for _, page := range []string{"/console/categories/new", "/console/tags/new", "/console/admin/roles/new"} {
			admin.Post(page, url.Values{"csrf_token": {form.Value("csrf_token")}, "name": {""}, "was-name": {""}}).Shows(400)
		}
	})
}

func TestOnlyThoseWhoNeedToMaySendALargeForm(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		_, author := s.as("author", "Author")
		_, reader := s.as("reader")
		stranger, forger := visitor.New(t, s.URL), visitor.New(t, s.URL)
		editor := author.Open("/console/documents/new")
		for _, cookie := range author.Client.Jar.Cookies(editor.URL) {
			if cookie.Name == "authcenter_writer" {
				forger.Header.Set("Cookie", cookie.String())
			}
		}
		assert.NotEmpty(t, forger.Header.Get("Cookie"))

		long := strings.Repeat("x", router.DefaultMaxBody)
		for _, browser := range []*visitor.Visitor{stranger, forger, reader} {
			form := url.Values{"csrf_token": {browser.Open("/console").Value("csrf_token")}, "content": {long}}
			for _, path := range []string{"/documents/new", "/documents/0123456789abcdef01234567/edit", "/preview", "/admin/users/import"} {
				browser.Post("/console"+path, form).Shows(413).Lacks(long)
			}
		}

		// Signing out in another tab leaves the browser no session cookie at all.
		author.Open("/console").Press("Sign out").Shows(200)
		editor.Press("Save", "title", "Long", "content", long).Shows(401, "Your text is not saved yet", long)
	})
}
