package sso

import (
	"encoding/base64"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
)

func TestApplicationAdministration(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin, foreign := s.Admin(), s.NewTenant("acme")
		wiki := register(admin, JSON{"token_redirect": true, "read_users": true, "home_url": "https://wiki.example"})
		path := "/applications/" + wiki.id
		assert.NotContains(t, admin.Get(path).Is(200).Body, "secret")
		assert.Equal(t, []string{wiki.clientID}, admin.Get("/applications?q=WIK").Strs("items.#.client_id"))
		admin.NewUser("lilei", "Editor").Get("/applications").Fails(403, "PERMISSION_DENIED")
		foreign.Get(path).Fails(404, "NOT_FOUND")
		foreign.Post(path+"/secret", nil).Fails(404, "NOT_FOUND")

		for _, address := range []string{
			"", "/cb", "https://*.example/cb", "https://a.example/cb#x", "https://u@a.example/", "javascript:alert(1)", "com.example.app:/cb",
			"https://a.example/cb?code=1", "https://例.example/", "https:///cb",
		} {
			admin.Put(path, JSON{"redirect_uris": []string{address}}).Fails(400, "INVALID_PARAMS", "redirect_uris")
		}
		admin.Put(path, JSON{"name": " ", "grant_types": []string{"implicit"}, "backchannel_logout_uri": "ftp://x", "home_url": "javascript:1"}).
			Fails(400, "INVALID_PARAMS", "name", "grant_types", "backchannel_logout_uri", "home_url")
		admin.Put(path, JSON{"redirect_uris": []string{}}).Fails(400, "INVALID_PARAMS", "redirect_uris")
		admin.Put(path, JSON{"role_ids": []string{foreign.RoleID("Admin")}}).Fails(400, "INVALID_PARAMS", "role_ids")
		admin.Put(path, JSON{"public": true}).Fails(400, "INVALID_PARAMS", "public")
		admin.Post("/applications", JSON{"name": "x", "public": true, "grant_types": []string{"client_credentials"}}).Fails(400, "INVALID_PARAMS", "public")
		native := register(admin, JSON{"public": true, "redirect_uris": []string{"com.example.app:/cb"}})
		assert.Empty(t, native.secret)
		admin.Post("/applications/"+native.id+"/secret", nil).Fails(409, "CONFLICT")
		admin.Put(path, JSON{"read_users": false, "home_url": ""}).Is(200)
		assert.Equal(t, []string{"false", "", "true"}, admin.Put(path, JSON{}).Is(200).Strs("[read_users,home_url,token_redirect]"))

		claim := func(by *Person, address string) *Reply {
			return by.Post("/applications", JSON{"name": "x", "token_redirect": true, "redirect_uris": []string{address}})
		}
		claim(foreign, callback).Fails(409, "CONFLICT", "redirect_uris")
		assert.Equal(t, map[int]int{201: 1, 409: 5}, Statuses(AtOnce(6, func(i int) *Reply { return claim([]*Person{admin, foreign}[i%2], "http://127.0.0.1/cb") })))
		claim(foreign, "http://127.0.0.1:8000/cb").Fails(409, "CONFLICT")

		allowed := func(origin string) string {
			header := s.With("Origin", origin).Get("//oauth/userinfo").Header
			assert.Empty(t, header.Get("Access-Control-Allow-Credentials"))
			return header.Get("Access-Control-Allow-Origin")
		}
		assert.Equal(t, "https://wiki.example", allowed("https://wiki.example"))
		assert.Empty(t, allowed("https://evil.example"))

		old := *wiki
		wiki.secret = admin.Post(path+"/secret", JSON{"overlap_seconds": 60}).Is(200).Str("client_secret")
		old.serviceToken()
		s.Store.Advance(time.Minute)
		refused(t, old.post("token", "grant_type", "client_credentials"), 401, "invalid_client")
		token := wiki.serviceToken()
		admin.Post(path+"/secret", JSON{"overlap_seconds": 0}).Is(200)
		refused(t, wiki.post("token", "grant_type", "client_credentials"), 401, "invalid_client")
		assert.NotContains(t, admin.Get("/audit?page_size=200").Is(200).Body, wiki.secret)

		admin.Delete(path).Is(204)
		s.Verify(token, "").Fails(401, "TOKEN_REVOKED")
		assert.Empty(t, allowed("https://wiki.example"))
	})
}

func TestServiceTokens(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		admin.NewRole("Operator", 2, "SYSTEM_CONFIG")
		operator := admin.NewUser("operator", "Operator")
		reader, plain := register(admin, JSON{"name": "admin", "read_users": true}), register(admin, JSON{"redirect_uris": []string{}})
		robot := register(admin, JSON{"role_ids": []string{admin.RoleID("Admin")}})

		reading := s.As(reader.serviceToken())
		reading.Get("/users").Is(200)
		reading.Get("/users/" + operator.ID + "/permissions").Is(200)
		reading.Delete("/users/"+operator.ID).Fails(403, "PERMISSION_DENIED")
		s.As(plain.serviceToken()).Get("/users/"+operator.ID+"/permissions").Fails(403, "PERMISSION_DENIED")
		assert.Equal(t, []string{"", "", reader.clientID}, s.Verify(reader.serviceToken(), "user:READ").Is(200).Strs("[user_id,username,client_id]"))

		working := s.As(robot.serviceToken())
		working.Post("/roles", JSON{"name": "Made by a robot"}).Is(201)
		working.Get("/users/" + operator.ID + "/sessions").Is(200)
		for _, own := range []string{"/me", "/me/sessions"} {
			working.Get(own).Fails(403, "PERMISSION_DENIED")
		}
		refused(t, working.Get("//oauth/userinfo"), 403, "insufficient_scope")

		// Holding system:CONFIG is no way to gain other rights through an application.
		for _, power := range []JSON{{"role_ids": []string{admin.RoleID("Admin")}}, {"role_ids": []string{admin.RoleID("Author")}}, {"read_users": true}} {
			operator.Put("/applications/"+plain.id, power).Fails(403, "PERMISSION_DENIED")
			power["name"] = "Mine"
			operator.Post("/applications", power).Fails(403, "PERMISSION_DENIED")
		}
		for _, app := range []*application{reader, robot} {
			operator.Post("/applications/"+app.id+"/secret", nil).Fails(403, "PERMISSION_DENIED")
			operator.Put("/applications/"+app.id, JSON{"name": "Mine"}).Fails(403, "PERMISSION_DENIED")
			operator.Delete("/applications/"+app.id).Fails(403, "PERMISSION_DENIED")
		}
		operator.Put("/applications/"+plain.id, JSON{"role_ids": []string{admin.RoleID("User")}}).Is(200)

		admin.Put("/applications/"+robot.id, JSON{"role_ids": []string{}}).Is(200)
		working.Get("/roles").Fails(403, "PERMISSION_DENIED")
		working.Post("/auth/logout", nil).Is(204)
		working.Get("/roles").Fails(401, "TOKEN_REVOKED")
	})
}

func TestDisablingRefusesAtOnce(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.NewTenant("acme")
		editor := admin.RoleID("Editor")
		for name, disable := range map[string]func(*Person, *application){
			"user": func(user *Person, _ *application) { admin.Put("/users/"+user.ID, JSON{"status": "inactive"}).Is(200) },
			"role": func(user *Person, _ *application) { admin.Delete("/users/" + user.ID + "/roles/" + editor).Is(204) },
			"application": func(_ *Person, app *application) {
				service := app.serviceToken()
				admin.Put("/applications/"+app.id, JSON{"status": "inactive"}).Is(200)
				refused(t, app.post("token", "grant_type", "client_credentials"), 401, "invalid_client")
				admin.Put("/applications/"+app.id, JSON{"status": "active"}).Is(200)
				assert.False(t, app.counts(service))
			},
		} {
			user, app := admin.NewUser(name, "Editor"), register(admin, JSON{"allowed_role_ids": []string{editor}, "read_users": true})
			tokens := app.enter(signedInTo(s, "acme", name, Password))
			require.True(t, app.counts(tokens.Str("access_token")))
			disable(user, app)
			assert.False(t, app.counts(tokens.Str("access_token")), name)
			s.Post("/auth/verify", JSON{"token": tokens.Str("access_token"), "tenant": "acme"}).Is(401)
			refused(t, s.As(tokens.Str("access_token")).Get("//oauth/userinfo"), 401, "invalid_token")
			refused(t, app.refresh(tokens.Str("refresh_token")), 400, "invalid_grant")
		}

		app, browser := register(admin, JSON{"read_users": true}), signedInTo(s, "acme", "admin", AdminPassword)
		tokens, service := app.enter(browser), app.serviceToken()
		suspendTenantOf(s, admin)
		s.As(service).Get("/users").Is(401)
		refused(t, s.As(tokens.Str("access_token")).Get("//oauth/userinfo"), 401, "invalid_token")
		refused(t, app.refresh(tokens.Str("refresh_token")), 401, "invalid_client")
		browser.Open(app.authorization()).Shows(400)
	})
}

func TestDeclaredApplications(t *testing.T) {
	const secret = "a+b c%41%zz/0123456789"
	EachStore(t, func(t *testing.T, store *Store) {
		settingsFile(store, `
applications:
  - {client_id: reports, client_secret: "`+secret+`", previous_secret: the-secret-before-it, roles: [editor]}
  - {client_id: wiki, public: true, token_redirect: true, redirect_uris: ["`+callback+`"], allowed_roles: [Misspelt]}
  - {client_id: later, public: true, tenant: missing, redirect_uris: ["`+callback+`"]}
`)
		s := store.Start()
		admin, reports := s.Admin(), &application{server: s.Client, clientID: "reports", secret: secret}
		token := reports.serviceToken()
		s.Verify(token, "knowledge:PUBLISH").Is(200)
		for sent, status := range map[string]int{secret: 200, url.QueryEscape(secret): 200, "the-secret-before-it": 200, secret + "%": 401} {
			basic := s.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte("reports:"+sent)))
			postForm(basic, "token", "grant_type=client_credentials").Is(status)
			postForm(basic, "introspect", "token=x").Is(status)
		}
		signedIn(s, "admin", AdminPassword).Open(plainLogin(callback, "")).Shows(403)
		listed := admin.Get("/applications")
		assert.Equal(t, []string{"reports", "wiki"}, listed.Strs("items.#.client_id"))
		admin.Delete("/applications/"+listed.Str("items.0.id")).Fails(409, "CONFLICT")

		assert.Equal(t, listed.Body, store.Start().Admin().Get("/applications").Body, "a restart changes nothing")
		s.Verify(token, "").Is(200)
		settingsFile(store, "applications: [{client_id: reports, client_secret: another-long-secret, disabled: true}]")
		assert.Equal(t, []string{"inactive"}, store.Start().Admin().Get("/applications").Strs("items.#.status"))
		Eventually(t, "the first instance refuses the token", func() bool { return s.Verify(token, "").Status == 401 })
	})
}

func TestBadSettingsAreAllReported(t *testing.T) {
	t.Parallel()
	store := Embedded(t)
	settingsFile(store, `
server: {mode: production}
branding: {logo: logo.txt}
applications:
  - {client_id: "a b", client_secret: short, redirect_uris: ["http://wiki.example/cb"]}
  - {client_id: twin, public: true, token_redirect: true, redirect_uris: ["https://a.example/"]}
  - {client_id: twin, public: true, token_redirect: true, redirect_uris: ["https://a.example/"], client_secret: unwanted}
forward_auth:
  rules:
    - {host: "*.example", path: /a/*, permission: knowledge}
    - {host: a.example, roles: []}
    - {host: a.example, path: /, public: true, tenant: acme}
`)
	_, err := store.Open(&Buffer{})
	for key := range strings.FieldsSeq(`branding.logo applications[0].client_id applications[0].client_secret applications[0].redirect_uris
		applications[2].client_id applications[2].redirect_uris applications[2].client_secret
		rules[0].host rules[0].path rules[0].permission rules[1].roles rules[2].path rules[2].tenant`) {
		assert.ErrorContains(t, err, key+": ")
	}
}
