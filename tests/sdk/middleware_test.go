package sdk_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	authsdk "authcenter/sdk"
	"authcenter/tests/harness"
)

// sites serves the same guarded routes with Gin and with net/http.
func sites(t *testing.T, auth *authsdk.AuthMiddleware) (clients []*harness.Client) {
	engine, mux := gin.New(), http.NewServeMux()
	inGin := func(c *gin.Context) {
		c.JSON(200, JSON{"id": c.GetString("user_id"), "roles": c.GetStringSlice("roles"), "name": authsdk.UserFrom(c).Username})
	}
	engine.GET("/any", auth.RequireAuth(), inGin)
	engine.GET("/staff", auth.RequireRole("Admin", "editor"), inGin)
	engine.GET("/publish", auth.RequirePermission("knowledge", "PUBLISH"), inGin)
	plain := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		user := authsdk.UserFrom(r.Context())
		assert.NoError(t, json.NewEncoder(w).Encode(JSON{"id": user.ID, "roles": user.Roles, "name": user.Username}))
	})
	mux.Handle("/any", auth.HTTP().RequireAuth()(plain))
	mux.Handle("/staff", auth.HTTP().RequireRole("Admin", "editor")(plain))
	mux.Handle("/publish", auth.HTTP().RequirePermission("knowledge", "PUBLISH")(plain))
	for _, handler := range []http.Handler{engine, mux} {
		site := httptest.NewServer(handler)
		t.Cleanup(site.Close)
		clients = append(clients, harness.NewClient(t, site.URL))
	}
	return clients
}

// reissue signs a token's claims again, after a change.
func reissue(t *testing.T, token string, method jwt.SigningMethod, key any, change func(header, claims JSON)) string {
	unsigned := jwt.NewWithClaims(method, jwt.MapClaims(harness.Claims(t, token).Value().(JSON)))
	unsigned.Header["typ"], unsigned.Header["kid"] = "at+jwt", harness.TokenHeader(t, token).Get("kid").Str
	change(unsigned.Header, unsigned.Claims.(jwt.MapClaims))
	signed, err := unsigned.SignedString(key)
	require.NoError(t, err)
	return signed
}

func TestGuards(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		_, config := register(admin, "Orders")
		li, han := admin.NewUser("lilei"), admin.NewUser("han", "Editor")
		ours, err := s.App.Keys.Signer(t.Context(), models.AccessKey)
		require.NoError(t, err)
		other, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		require.NoError(t, err)
		signed := func(key any, change func(header, claims JSON)) string {
			return reissue(t, li.Token, jwt.SigningMethodES256, key, change)
		}
		same := func(_, _ JSON) {}
		bad := map[string]string{
			"missing": "", "malformed": "a.b.c", "cut short": li.Token[:len(li.Token)-4], "huge": strings.Repeat("x", 9000) + "..",
			"refresh": li.RefreshToken, "service": serviceToken(s, config), "of another tenant": s.NewTenant("acme").Token,
			"unsigned":     reissue(t, li.Token, jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, same),
			"HS256":        reissue(t, li.Token, jwt.SigningMethodHS256, []byte("secret"), same),
			"other key":    signed(other, same),
			"unknown key":  signed(other, func(header, _ JSON) { header["kid"] = "other" }),
			"other type":   signed(ours.Private, func(header, _ JSON) { header["typ"] = "JWT" }),
			"other issuer": signed(ours.Private, func(_, claims JSON) { claims["iss"] = "https://other.example.com" }),
			"other aud":    signed(ours.Private, func(_, claims JSON) { claims["aud"] = []string{"https://other.example.com"} }),
			"no expiry":    signed(ours.Private, func(_, claims JSON) { delete(claims, "exp") }),
			"just expired": signed(ours.Private, func(_, claims JSON) { claims["exp"] = time.Now().Unix() - 5 }),
			"long expired": signed(ours.Private, func(_, claims JSON) { claims["exp"] = time.Now().Unix() - 500 }),
		}
		all := append(sites(t, following(t, config).AuthMiddleware), sites(t, newService(t, authsdk.AuthConfig{AuthServerURL: s.URL, NoCache: true}).AuthMiddleware)...)
		for _, site := range all {
			assert.JSONEq(t, `{"id":"`+li.ID+`","roles":["User"],"name":"lilei"}`, site.With("Authorization", "bearer  "+signed(ours.Private, same)).Get("//any").Is(200).Body)
			for _, path := range []string{"//staff", "//publish"} {
				site.As(li.Token).Get(path).Fails(403, "PERMISSION_DENIED")
				assert.Equal(t, han.ID, site.As(han.Token).Get(path).Is(200).Str("id"))
			}
			for name, token := range bad {
				code := "INVALID_TOKEN"
				if strings.HasSuffix(name, "expired") {
					code = "TOKEN_EXPIRED"
				}
				reply := site.As(token).Get("//any")
				require.Equal(t, 401, reply.Status, name)
				assert.Contains(t, reply.Fails(401, code).Header.Get("WWW-Authenticate"), "Bearer ", name)
			}
		}
		s.Stop()
		for _, site := range all {
			harness.Eventually(t, "the SDK misses the server", func() bool { return site.As(li.Token).Get("//any").Status != 200 })
			site.As(li.Token).Get("//any").Fails(503, "UNAVAILABLE")
		}
	})
}

func TestSettings(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, stranger := s.Admin(), s.NewTenant("acme")
		_, base := register(admin, "Orders")
		_, clientID := wiki(admin)
		tokens := []string{admin.Token, delegate(s, admin.Token, clientID), stranger.Token, serviceToken(s, base)}
		const no, down = authsdk.ErrInvalidToken, authsdk.ErrUnavailable
		// A wrong address often leads to something that answers.
		impostor := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if strings.HasPrefix(r.URL.Path, "/closed/") {
				w.WriteHeader(401)
			}
			_, _ = w.Write([]byte("{}"))
		}))
		defer impostor.Close()
		for name, c := range map[string]struct {
			change func(*authsdk.AuthConfig)
			want   []authsdk.Code
		}{
			"audience":           {func(c *authsdk.AuthConfig) { c.Audience = clientID }, []authsdk.Code{no, yes, no, no}},
			"any tenant":         {func(c *authsdk.AuthConfig) { c.Tenant = authsdk.AnyTenant }, []authsdk.Code{yes, yes, yes, no}},
			"another tenant":     {func(c *authsdk.AuthConfig) { c.Tenant = "ACME" }, []authsdk.Code{no, no, yes, no}},
			"services":           {func(c *authsdk.AuthConfig) { c.AcceptServiceTokens, c.MaxTokens = true, 1 }, []authsdk.Code{yes, yes, no, yes}},
			"issuer":             {func(c *authsdk.AuthConfig) { c.Issuer = s.URL }, []authsdk.Code{no, no, no, no}},
			"the API's address":  {func(c *authsdk.AuthConfig) { c.AuthServerURL += "/api/v1/" }, []authsdk.Code{yes, yes, no, no}},
			"wrong secret":       {func(c *authsdk.AuthConfig) { c.ClientSecret = "wrong" }, []authsdk.Code{down, down, down, down}},
			"that, and a tenant": {func(c *authsdk.AuthConfig) { c.ClientSecret, c.Tenant = "wrong", "default" }, []authsdk.Code{yes, yes, no, no}},
			"no scheme":          {func(c *authsdk.AuthConfig) { c.AuthServerURL = "localhost" }, []authsdk.Code{down, down, down, down}},
			"a site that says 200": {
				func(c *authsdk.AuthConfig) { *c = authsdk.AuthConfig{AuthServerURL: impostor.URL} }, []authsdk.Code{down, down, no, no},
			},
			"a site that says 401": {
				func(c *authsdk.AuthConfig) { *c = authsdk.AuthConfig{AuthServerURL: impostor.URL + "/closed"} }, []authsdk.Code{down, down, no, no},
			},
		} {
			config := base
			c.change(&config)
			sdk := newService(t, config)
			for i, token := range tokens {
				assert.Equal(t, c.want[i], sdk.says(token, ""), "%s, token %d", name, i)
			}
		}
		sdk := following(t, base)
		assert.Equal(t, yes, sdk.knows(admin.Token, read), "RS256 with an issuer of its own")
		assert.Equal(t, authsdk.ErrInvalidParams, sdk.says(admin.Token, "knowledge: "))
		assert.Panics(t, func() { sdk.RequirePermission("", "") })
		assert.Panics(t, func() { sdk.RequireRole() })

		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		require.NoError(t, err)
		before, began := sdk.count("jwks.json"), time.Now()
		for range 50 {
			assert.Equal(t, no, sdk.says(reissue(t, admin.Token, jwt.SigningMethodES256, key, func(header, _ JSON) { header["kid"] = rand.Text() }), ""))
		}
		assert.LessOrEqual(t, sdk.count("jwks.json")-before, 1+int(time.Since(began).Seconds()))

		base.ClientSecret = "wrong"
		assert.ErrorIs(t, newService(t, base).Ready(t.Context()), authsdk.ErrInvalidClient)
	}, harness.Settings{"jwt.algorithm": "RS256", "jwt.issuer": "auth-center"})
}

func TestAttributesReachTheServer(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		_, config := register(admin, "Orders")
		config.Attributes = func(r *http.Request) map[string]any {
			attributes := JSON{}
			for name, values := range r.URL.Query() {
				attributes[name] = values[0]
			}
			return attributes
		}
		admin.Post("/roles/"+admin.NewRole("Owner", 1)+"/permissions", JSON{"permission_id": admin.PermissionID("KNOWLEDGE_PUBLISH"), "scope": "own"}).Is(201)
		closed := admin.Post("/categories", JSON{"name": "Board", "role_ids": []string{admin.RoleID("Admin")}}).Is(201).Str("id")
		li, han := admin.NewUser("lilei", "Owner"), admin.NewUser("han", "Editor")
		for _, site := range sites(t, following(t, config).AuthMiddleware) {
			site.As(li.Token).Get("//publish?owner_id=" + li.ID).Is(200)
			site.As(li.Token).Get("//publish?owner_id=" + han.ID).Is(403)
			site.As(han.Token).Get("//publish").Is(200)
			site.As(han.Token).Get("//publish?category_id=" + closed).Is(403)
		}
	})
}
