//go:build interop

package console

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/handlers/console"
	"authcenter/tests/harness"
)

// furnish fills a server as a small company would, over two weeks. It gives an id for each word that comes before one in a path.
func furnish(t *testing.T, s *harness.Server) map[string]string {
	_, err := s.App.FillDemo(t.Context())
	require.NoError(t, err)
	admin, made := s.Admin(), func(reply *harness.Reply) string { return reply.Is(201).Str("id") }
	ids := map[string]string{"roles": admin.NewRole("Accountant", 2), "categories": admin.Get("/categories").Str("items.0.id"), "tags": admin.Get("/tags").Str("items.0.id")}
	ids["documents"] = admin.Get("/documents?status=published").Str("items.0.id")
	ids["permissions"] = made(admin.Post("/permissions", harness.JSON{"name": "INVOICE_APPROVE", "resource": "invoice", "action": "APPROVE", "description": "Approve invoices"}))
	admin.Put("/roles/"+ids["roles"], harness.JSON{"parent_ids": []string{admin.RoleID("Author")}}).Is(200)
	admin.Post("/roles/"+ids["roles"]+"/permissions", harness.JSON{"permission_id": ids["permissions"], "scope": "team"}).Is(201)
	ids["policies"] = made(admin.Post("/policies", harness.JSON{"name": "Invoices need MFA", "resource": "invoice", "action": "APPROVE", "effect": "deny", "condition": "!subject.mfa"}))
	for _, name := range []string{"Wiki", "Grafana", "Expenses"} {
		home := "https://" + strings.ToLower(name) + ".example.com"
		ids["applications"] = made(admin.Post("/applications", harness.JSON{"name": name, "home_url": home, "redirect_uris": []string{home + "/callback"}, "read_users": true}))
	}
	ids["tenants"] = made(admin.Post("/tenants", harness.JSON{"name": "acme", "display_name": "Acme", "admin": harness.JSON{"username": "admin", "password": harness.Password}}))
	staff := []string{"finance", "support", "sales"}
	for _, name := range staff {
		ids["users"] = admin.NewUser(name, "Accountant").ID
	}
	admin.Put("/users/"+ids["users"], harness.JSON{"profile": harness.JSON{"name": "李雷", "department": "Sales"}}).Is(200)
	for day, signIns := range []int{14, 17, 15, 19, 12, 3, 2, 16, 21, 18, 22, 15, 4, 9} {
		s.Store.Advance(24 * time.Hour)
		for i := range signIns {
			if s.Login(staff[i%len(staff)], harness.Password); i%(5+day%4) == 4 {
				s.TryLogin(staff[i%len(staff)], "wrong").Is(401)
			}
		}
		for i := 0; day%6 == 3 && i < 12; i++ {
			s.TryLogin("reader", "wrong")
		}
	}
	ids["assistant"] = s.Admin().Post("/ai/chat", harness.JSON{"message": "How does a document get published?"}).Is(200).Str("session_id")
	admin = s.Admin()
	ids["imports"] = admin.BeginImport("用户名,邮箱,工号\n导入的人,imported@example.com,1\nbroken,nowhere,2\n")
	admin.AwaitImport(ids["imports"])
	admin.Grant(ids["users"], admin.RoleID("Admin")).Is(201)
	harness.Eventually(t, "the grant is an incident", func() bool {
		ids["incidents"] = admin.Get("/incidents?rule=admin_grant").Str("items.0.id")
		return ids["incidents"] != ""
	})
	return ids
}

var parameter = regexp.MustCompile(`(\w+)/:\w+`)

func TestEveryPageAtBothWidthsInBothSchemes(t *testing.T) {
	s := harness.Embedded(t).Start()
	ids := furnish(t, s)
	b := newTab(t, s.URL)
	b.signIn("admin", harness.AdminPassword)
	paths := []string{"/security"}
	for _, route := range (&console.Console{Config: config.Defaults()}).Routes() {
		if route.Method == http.MethodGet {
			paths = append(paths, "/console"+route.Path)
		}
	}
	for i, path := range paths {
		name := fmt.Sprintf("%02d%s", i, strings.NewReplacer("/console", "", "/:id", "-one", "/", "-").Replace(path))
		address := parameter.ReplaceAllStringFunc(path, func(part string) string {
			kind, _, _ := strings.Cut(part, "/")
			return kind + "/" + ids[kind]
		}) + "?"
		if strings.HasSuffix(path, "/explain") {
			address += "user=sales&right=knowledge:CREATE&"
		}
		if strings.HasSuffix(path, "/report") {
			address += "dormant=7&"
		}
		b.look(1280, "light")
		b.open(address+"ui_locales=en", "My account")
		require.Equal(t, 200, run[int](b, `() => performance.getEntriesByType("navigation")[0].responseStatus`), path)
		b.inspect(name + "-desktop")
		b.look(360, "light")
		b.fits(name + "-phone")
		b.look(360, "dark")
		b.open(address+"ui_locales=zh-CN", "AuthCenter")
		b.inspect(name + "-phone-dark-zh")
		b.look(1280, "dark")
		b.fits(name + "-desktop-dark-zh")
	}
}
