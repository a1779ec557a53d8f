package console_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

func TestUsersAndTheirGrants(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.asAdmin()
		form := admin.Open("/console/admin/users").Follow("New user").Press("Create user", "username", "li", "email", "li@", "profile.name", "李雷", "password", harness.Password)
		form.Shows(400, "such as name@example.com", `value="李雷"`).Lacks(harness.Password)
		form = form.Press("Create user", "email", "li@example.com", "email_verified", "true", "password", "password1").Shows(400, "common password")
		page := form.Press("Create user", "password", harness.Password).Shows(200, "Created.", "李雷")
		id, address := idOf(page), page.URL.Path
		s.TryLogin("li", harness.Password).Fails(403, "PASSWORD_EXPIRED")
		s.admin.Put("/users/"+id, harness.JSON{"must_change_password": false}).Is(200)
		page = page.Press("Save", "profile.department", "Sales").Shows(200)
		assert.True(t, s.admin.Get("/users/"+id).At("email_verified").Bool())
		page.Press("Save", "email", "lilei@example.com").Shows(200)
		assert.False(t, s.admin.Get("/users/"+id).At("email_verified").Bool(), "nobody has vouched for the new address")

		li, category := s.Login("li", harness.Password), s.admin.Post("/categories", harness.JSON{"name": "Handbook"}).Is(201).Str("id")
		access, editor := page.Follow("Access"), s.admin.RoleID("Editor")
		access.Press("Grant role", "role_id", editor, "expires_at", "2001-01-01").Shows(400, "has not passed", `value="2001-01-01"`)
		access.Press("Grant role").Shows(400, "Fill this in.")
		day := s.Store.Now().UTC().AddDate(0, 0, 2).Format(time.DateOnly)
		access.Press("Grant role", "role_id", editor, "expires_at", day, "category_id", category).Shows(200, "The role is granted", "Handbook", day+" 23:59 UTC")
		s.Verify(li.Token, "knowledge:PUBLISH").Is(403)
		access.Press("Grant role", "role_id", editor).Shows(200)
		s.Verify(li.Token, "knowledge:PUBLISH").Is(200)
		admin.Post(address+"/roles/"+editor+"/revoke", url.Values{"csrf_token": {access.Value("csrf_token")}}).Shows(200, "The grant is removed")
		assert.Equal(t, category, s.admin.Get("/users/"+id).Str("roles.1.category_id"), "the grant in a category stays")

		access = access.Press("Add exception", "permission_id", s.admin.PermissionID("COMMENT"), "effect", "deny").Shows(200)
		asking := access.Follow("Check their access")
		asking.Press("Check", "right", "knowledge:comment").Shows(200, "Denied: 李雷 may not do knowledge:COMMENT", "An exception denies")
		asking.Press("Check", "right", "knowledge:PUBLISH").Shows(200, "but not for this resource")
		asking.Press("Check", "right", "knowledge:PUBLISH", "user", "LiLei@example.com", "context", `{"category_id": "`+category+`"}`).Shows(200, "Allowed", "KNOWLEDGE_PUBLISH")
		asking.Press("Check", "right", "knowledge", "user", "nobody", "context", "[").Shows(400, "no such user", "Write a JSON object", "Give a resource and an action")
		access.Press("Remove").Shows(200)
		s.Verify(li.Token, "knowledge:COMMENT").Is(200)

		other := s.Login("li", harness.Password)
		admin.Post(address+"/sessions/"+li.SessionID+"/end", url.Values{"csrf_token": {access.Value("csrf_token")}}).Shows(200, "The session is ended")
		li.Get("/me").Is(401)
		other.Get("/me").Is(200)
		admin.Open(address+"/sessions").Press("End all sessions").Shows(200, "No active sessions")
		other.Get("/me").Is(401)

		li = s.Login("li", harness.Password)
		code, err := totp.GenerateCode(li.Post("/me/mfa/totp", nil).Str("secret"), s.Store.Now())
		require.NoError(t, err)
		li.Post("/me/mfa/totp/confirm", harness.JSON{"code": code}).Is(200)
		s.TryLogin("li", harness.Password).Fails(401, "MFA_REQUIRED")
		admin.Open(address).Shows(200, "Reset two-step verification for li?").Press("Reset").Shows(200, "is reset")

		for range 5 {
			s.TryLogin("li", "wrong")
		}
		s.TryLogin("li", harness.Password).Is(423)
		page = admin.Open(address).Press("Unlock").Shows(200, "unlocked")
		s.Login("li", harness.Password)
		page = page.Press("Disable").Shows(200, "Disabled")
		s.TryLogin("li", harness.Password).Fails(403, "ACCOUNT_DISABLED")
		admin.Open("/console/admin/users").Press("Search", "status", "inactive", "q", "李").Shows(200, "Accounts: 1", "lilei@example.com")
		page.Press("Enable").Press("Set password", "password", "fern-ladder-comet-17").Shows(200, "The password is set")
		s.TryLogin("li", "fern-ladder-comet-17").Fails(403, "PASSWORD_EXPIRED")
		page.Shows(200, "Delete li?").Press("Delete").Shows(200, "Deleted.", "Accounts: 1")
		admin.Open("/console/admin/users/"+s.admin.ID+"?ui_locales=zh-CN").Press("删除").Shows(409, "这是最后一位管理员")
	})
}

func TestAnAdminSignsEveryoneOut(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		s.admin.NewRole("Helpdesk", 3, "USER_MANAGE")
		helper, desk := s.as("helper", "Helpdesk")
		foreign := s.NewTenant("acme")
		token := desk.Open("/console/admin/users").Shows(200).Lacks("Sign everyone out").Value("csrf_token")
		desk.Post("/console/admin/users/sign-out", url.Values{"csrf_token": {token}}).Shows(403)
		helper.Get("/me").Is(200)

		assert.Equal(t, "/login", s.asAdmin().Open("/console/admin/users").Press("Sign everyone out").Shows(200).URL.Path)
		helper.Get("/me").Is(401)
		assert.Equal(t, "/login", desk.Open("/console").URL.Path)
		foreign.Get("/me").Is(200)
	})
}

func TestImportAndExport(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin, file := s.asAdmin(), "用户名,邮箱\nbroken,not-an-address\nadmin,\n"
		for i := range 320 {
			file += fmt.Sprintf("user%d,user%[1]d@example.com\n", i)
		}
		page := admin.Open("/console/admin/users").Follow("Import and export")
		page.Upload("Dry run", "file", "").Shows(400, `aria-invalid="true"`)
		report := page.Upload("Dry run", "file", file).Shows(200, "nothing was changed", "300 of 322 rows")
		assert.Equal(t, []string{"320", "1", "0", "1"}, report.Texts("dd"))
		assert.Contains(t, report.Texts("tr")[1], "brokenemail: must be an e-mail address")
		assert.Equal(t, 1, s.admin.Get("/users").Int("total"))
		report.Upload("Import", "file", file).Shows(200, "of 322 rows are done")
		s.admin.AwaitImport(s.admin.Get("/users/imports").Str("items.0.id"))
		admin.Open("/console/admin/users?sort=username").Shows(200, "Page 1 of 17").Follow("Next").Shows(200, "Page 2 of 17", "user116")
		admin.Open("/console/admin/users?page=0&role=x").Shows(400, "whole number")

		exported := page.Press("Download").Shows(200, "user319@example.com")
		assert.Equal(t, `attachment; filename="users.csv"`, exported.Header.Get("Content-Disposition"))
	})
}

func TestRolesAndPolicies(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin, li := s.asAdmin(), s.admin.NewUser("li")
		matrix := admin.Open("/console/admin/roles").Follow("New permission").Press("Save", "name", "INVOICE_PAY", "resource", "invoice", "action", "pay").Shows(200, "INVOICE_PAY")
		pay := s.admin.PermissionID("INVOICE_PAY")
		form := matrix.Follow("New role").Press("Save", "name", "Clerk", "level", "1001").Shows(400, "whole number")
		role := form.Press("Save", "level", "2", "parent_ids", s.admin.RoleID("Author")).Shows(200, "Inherited from Author")
		s.admin.Post("/roles/"+idOf(role)+"/permissions", harness.JSON{"permission_id": s.admin.PermissionID("TAG_MANAGE")}).Is(201)
		role = role.Press("Save permissions", pay, "own").Shows(200)
		assert.Equal(t, []string{"TAG_MANAGE", "INVOICE_PAY"}, s.admin.Get("/roles/"+idOf(role)).Strs("permissions.#.name"), "a change made meanwhile stays")
		admin.Open("/console/admin/roles?q=invoice").Shows(200, "own only").Lacks("KNOWLEDGE_READ")
		admin.Open("/console/admin/roles").Shows(200, `aria-label="Inherited from Author"`)
		role = role.Press("Save permissions", pay, "yes", s.admin.PermissionID("TAG_MANAGE"), "").Shows(200)
		s.admin.Grant(li.ID, idOf(role)).Is(201)
		s.Verify(li.Token, "invoice:PAY").Is(200)
		s.Verify(li.Token, "tag:MANAGE").Is(403)
		matrix.Follow("Admin").Press("Save permissions", s.admin.PermissionID("ROLE_MANAGE"), "").Shows(409, "The Admin role must")
		matrix.Follow("Author").Press("Save", "parent_ids", idOf(role)).Shows(409, "cannot inherit from itself")

		policy := admin.Open("/console/admin/policies").Follow("New policy")
		policy = policy.Press("Try it", "name", "Needs MFA", "resource", "invoice", "action", "PAY", "condition", "!subject.", "user", "li").Shows(400, `aria-invalid="true"`)
		policy = policy.Press("Try it", "condition", "!subject.mfa").Shows(200, "Denied: li may not do invoice:PAY", "A policy denies it")
		policy.Press("Try it", "mfa", "true").Shows(200, "Allowed: li")
		s.Verify(li.Token, "invoice:PAY").Is(200)
		policy = policy.Press("Save").Shows(200).Follow("Needs MFA")
		s.Verify(li.Token, "invoice:PAY").Is(403)
		policy.Press("Try it", "condition", "false", "user", "li").Shows(200, "Allowed: li").Press("Save").Shows(200)
		s.Verify(li.Token, "invoice:PAY").Is(200)

		role.Press("Delete role").Shows(200, "Deleted.").Lacks("Clerk").Follow("INVOICE_PAY").Press("Delete permission").Shows(200).Lacks("INVOICE_PAY")
	})
}

func TestApplicationsTenantsAndKeys(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.asAdmin()
		form := admin.Open("/console/admin/applications").Shows(200, "No applications yet").Follow("New application").Press("Save", "name", "Wiki").Shows(400, "at least one address")
		issued := form.Press("Save", "redirect_uris", "https://wiki.example.com/cb\r\n\r\n", "home_url", "https://wiki.example.com",
			"grant_types", "authorization_code", "grant_types", "client_credentials").Shows(200, "shown only this once", "OIDC_ISSUER="+s.URL)
		client, secret := s.admin.Get("/applications").Str("items.0.client_id"), issued.Texts("pre")[0]
		issued.Shows(200, fmt.Sprintf("curl -u '%s:%s' -d grant_type=client_credentials %s/oauth/token", client, secret, s.URL))
		token := func(secret string) *harness.Reply {
			return s.With("Content-Type", "application/x-www-form-urlencoded").Post("//oauth/token", "grant_type=client_credentials&client_id="+client+"&client_secret="+secret)
		}
		app := issued.Follow("Continue").Lacks(secret).Press("Save", "name", "Team wiki").Shows(200, "saved")
		admin.Open("/console").Shows(200, "Team wiki")
		app.Press("Save", "require_pkce", "true", "token_redirect", "true").Shows(400, "cannot go with the plain redirect")
		app = app.Press("Save", "require_pkce", "true", "allowed_scopes", "email").Shows(200, "OIDC_SCOPES='openid email'")
		assert.JSONEq(t, `[true, ["email"]]`, s.admin.Get("/applications").At("items.0.[require_pkce,allowed_scopes]").Raw)
		second := app.Press("Replace secret").Texts("pre")[0]
		token(secret).Is(200)
		third := app.Press("Replace now").Texts("pre")[0]
		token(second).Is(401)
		token(third).Is(200)
		app.Press("Delete").Shows(200, "No applications yet")

		tenant := admin.Open("/console/admin/tenants").Follow("New tenant").Press("Create tenant", "name", "acme", "admin.password", "short").Shows(400, `id="tenant-admin-password-note">Must be at least`)
		tenant = tenant.Press("Create tenant", "admin.password", harness.AdminPassword).Shows(200, "Created.", `value="1" max="5"`)
		s.admin.Put("/tenants/"+idOf(tenant), harness.JSON{"expires_at": "2099-01-01T08:00:00Z"}).Is(200)
		tenant = admin.Open(tenant.URL.Path).Press("Save", "users", "7", "documents", "-1", "plan", "pro").Shows(200, `value="1" max="7"`)
		stored := s.admin.Get("/tenants/" + idOf(tenant))
		assert.Equal(t, "2099-01-01T08:00:00Z -1 5000", strings.Join([]string{stored.Str("expires_at"), stored.Str("limits.documents"), stored.Str("limits.assistant_messages_per_day")}, " "))
		foreign := s.signIn("acme", "admin", harness.AdminPassword)
		tenant = tenant.Press("Save", "expires_at", "").Press("Suspend").Shows(200, "Suspended")
		assert.False(t, s.admin.Get("/tenants/"+idOf(tenant)).At("expires_at").Exists())
		assert.Equal(t, "/login", foreign.Open("/console/admin/users").URL.Path)
		tenant.Press("Resume").Shows(200, "Delete acme and all its data?").Press("Delete").Shows(200).Lacks("acme")

		keys := admin.Open("/console/admin/keys").Press("Rotate").Shows(200, "Signs soon", "Signing")
		s.admin.Get("/me").Is(200)
		keys.Press("Replace now").Shows(200).Lacks("Signs soon")
		s.admin.Get("/me").Is(401)
	})
}

func TestMyAccount(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		li := s.admin.NewUser("li")
		browser := visitor.New(t, s.URL+"/auth")
		browser.Header.Set("User-Agent", "Mozilla/5.0 (Windows NT 10.0) Firefox/140.0")
		browser.Open("/").Shows(200, "Password")
		page := browser.Open("/console/documents?q=a%26b").SignIn("li", harness.Password).Shows(200)
		assert.Equal(t, "/auth/console/documents?q=a%26b", page.URL.RequestURI(), "a bookmark leads through the sign-in")
		assert.NotRegexp(t, `(href|action|src)="/[^a]`, page.Body)

		page = page.Follow("My account").Press("Save", "username", "admin").Shows(409, "already in use").Press("Save", "username", "li", "profile.name", "李雷").Shows(200, "李雷")
		page = page.Follow("Sessions").Shows(200, "Firefox · Windows", "This browser", "API client")
		browser.Post("/console/account/sessions/"+li.SessionID+"/end", url.Values{"csrf_token": {page.Value("csrf_token")}}).Shows(200, "The session is ended")
		li.Get("/me").Is(401)

		page.Follow("中文").Follow("个人资料").Press("保存", "username", "x").Shows(400, "长度须为 2 至 64 个字符")
		browser.Open("/security").Shows(200, "账号安全").Press("退出登录").Shows(200, `lang="zh-CN"`)
		assert.Equal(t, "/auth/login", browser.Open("/console/account").URL.Path)
	}, harness.Settings{"server.public_url": "http://localhost/auth"})
}

func TestAnExpiredTenantTakesNoNewSignIns(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		id := s.NewTenant("acme").Get("/tenant").Str("id")
		s.admin.Put("/tenants/"+id, harness.JSON{"expires_at": s.Store.Now().Add(time.Minute)}).Is(200)
		s.Post("/auth/qr/start", harness.JSON{"tenant": "acme"}).Is(200)
		s.Store.Advance(2 * time.Minute)
		s.Post("/auth/qr/start", harness.JSON{"tenant": "acme"}).Fails(400, "INVALID_PARAMS", "tenant")
	})
}
