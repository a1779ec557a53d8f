package signin_test

import (
	"encoding/json"
	"net/url"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

// openIDUser puts token into the ID token, over its standard claims, and info into userinfo.
type openIDUser struct {
	subject     string
	token, info JSON
}

func (u openIDUser) ID() string { return u.subject }

func (u openIDUser) Userinfo([]string) ([]byte, error) {
	return json.Marshal(with(JSON{"sub": u.subject}, u.info))
}

func (u openIDUser) Claims(_ []string, standard *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	var claims JSON
	encoded, err := json.Marshal(standard)
	if err == nil {
		err = json.Unmarshal(encoded, &claims)
	}
	return jwt.MapClaims(with(claims, u.token)), err
}

func TestAnyOpenIDProviderAndGoogle(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		issuer, err := mockoidc.NewServer(nil)
		require.NoError(t, err)
		require.NoError(t, issuer.Start(harness.Listen(t), nil))
		defer func() { assert.NoError(t, issuer.Shutdown()) }()
		gone := harness.Listen(t)
		client := JSON{"type": "oidc", "issuer": issuer.Issuer(), "client_id": issuer.ClientID, "client_secret": issuer.ClientSecret}
		doubles.UseProviders(store, client, with(client, JSON{"type": "google"}), with(client, JSON{"type": "google", "name": "work", "organization": "example.com"}),
			with(client, JSON{"name": "entra"}), with(client, JSON{"name": "gone", "issuer": "http://" + gone.Addr().String() + "/gone"}))
		s := start(store)
		as := func(provider string, user openIDUser) *harness.Reply {
			issuer.QueueUser(user)
			return s.via(provider)
		}
		address := func(provider string, user openIDUser) string { return as(provider, user).Is(200).Str("user.email") }

		jane := openIDUser{subject: "1", token: JSON{"email": "jane@example.com", "email_verified": true, "name": "Jane"}}
		first := as("oidc", jane).Is(200)
		assert.Equal(t, []string{"jane@example.com", "Jane"}, []string{first.Str("user.email"), first.Str("user.profile.name")})
		assert.Equal(t, first.Str("user.id"), as("oidc", openIDUser{subject: "1"}).Str("user.id"))
		assert.Empty(t, address("oidc", openIDUser{subject: "2", token: JSON{"email": "jane@example.com", "email_verified": "false"}}))
		assert.Equal(t, "c@example.com", address("oidc", openIDUser{subject: "3", info: JSON{"email": "c@example.com", "email_verified": true}}))
		assert.Empty(t, address("oidc", openIDUser{subject: "4", info: JSON{"sub": "1", "email": "jane@example.com", "email_verified": true}}))
		assert.Empty(t, address("oidc", openIDUser{subject: "5", token: JSON{"email_verified": true}, info: JSON{"email": "jane@example.com"}}))

		entra := JSON{"email": "jane@example.com", "xms_edov": true}
		assert.Equal(t, first.Str("user.id"), as("entra", openIDUser{subject: "e1", token: entra}).Is(200).Str("user.id"))
		assert.Empty(t, address("entra", openIDUser{subject: "e2", token: with(entra, JSON{"xms_edov": false})}))
		assert.Empty(t, address("entra", openIDUser{subject: "e3", token: with(entra, JSON{"email_verified": false})}))
		assert.Empty(t, address("entra", openIDUser{subject: "e4", token: JSON{"xms_edov": true}, info: JSON{"email": "jane@example.com"}}))

		assert.Empty(t, address("google", openIDUser{subject: "6", token: jane.token}))
		assert.Equal(t, "g@gmail.com", address("google", openIDUser{subject: "7", token: JSON{"email": "g@gmail.com", "email_verified": "true"}}))
		assert.Equal(t, "w@example.com", address("work", openIDUser{subject: "8", token: JSON{"email": "w@example.com", "email_verified": true, "hd": "example.com"}}))
		as("work", jane).Fails(403, "PERMISSION_DENIED")

		as("oidc", openIDUser{subject: "1", token: JSON{"nonce": "another"}}).Fails(401, "INVALID_CREDENTIALS")
		for _, forged := range []JSON{{"aud": "another"}, {"iss": "another"}, {"exp": time.Now().Add(-time.Hour).Unix()}, {"sub": ""}} {
			as("oidc", openIDUser{subject: "1", token: forged}).Fails(503, "UNAVAILABLE")
		}
		started := s.Post("/auth/providers/oidc/start", nil)
		sent, err := url.Parse(started.Str("authorization_url"))
		require.NoError(t, err)
		assert.Equal(t, "S256", sent.Query().Get("code_challenge_method"))
		s.finish("oidc", with(s.travel(started), JSON{"code": "wrong"})).Fails(401, "INVALID_CREDENTIALS")

		require.NoError(t, gone.Close())
		s.Post("/auth/providers/gone/start", nil).Fails(503, "UNAVAILABLE")
	})
}

func TestASecondAuthCenterAsTheProvider(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		// Another host name, since cookies ignore ports.
		listener := harness.Listen(t)
		issuer := "http://" + listener.Addr().String()
		head := harness.Embedded(t).StartOn(listener, Settings{"server.public_url": issuer})
		headAdmin, branchListener := head.Admin(), harness.Listen(t)
		registered := headAdmin.Post("/applications", JSON{
			"name": "Branch", "redirect_uris": []string{"http://localhost:" + harness.Port(branchListener) + "/auth/login/providers/head/callback"},
		}).Is(201)
		doubles.UseProviders(store, JSON{
			"type": "oidc", "name": "head", "display_name": "Head office", "issuer": issuer,
			"client_id": registered.Str("client_id"), "client_secret": registered.Str("client_secret"),
		})
		public := "http://localhost:" + harness.Port(branchListener) + "/auth"
		branch := store.StartOn(branchListener, Settings{"server.public_url": public})
		signIn := func(name string) *visitor.Page {
			return visitor.New(t, public, issuer).Open("/security").Follow("Head office").Shows(200, "Branch").SignIn(name, password)
		}

		there, here := headAdmin.NewUser("li"), branch.Admin().NewUser("li")
		headAdmin.Put("/users/"+there.ID, JSON{"email_verified": true}).Is(200)
		signIn("li").Shows(409, "has not verified it")
		branch.Admin().Put("/users/"+here.ID, JSON{"email_verified": true}).Is(200)
		signIn("li").Shows(200, "Account security", "<strong>li</strong>", "Unlink")

		headAdmin.NewUser("han")
		assert.NotContains(t, signIn("han").Shows(200, "Account security", "Unlink").Body, "han@example.com", "the head office has not verified it")
		signIn("han").Shows(200, "Account security")
		assert.Equal(t, 3, branch.Admin().Get("/users").Int("total"))
	})
}
