package sso

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/services/sso/oauth"
	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newKey() *ecdsa.PrivateKey { return must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)) }

func publicPEM(key crypto.Signer) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: must(x509.MarshalPKIXPublicKey(key.Public()))}))
}

func keySet(key any) string {
	return string(must(json.Marshal(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: key, KeyID: "k"}}})))
}

// claimsOf are those of a good assertion, with some replaced. nil removes one.
func claimsOf(s *Server, clientID string, changes JSON) jwt.MapClaims {
	claims := jwt.MapClaims{"iss": clientID, "sub": clientID, "aud": s.App.Config.Server.URL(), "jti": rand.Text(), "exp": s.Store.Now().Add(10 * time.Minute).Unix()}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	return claims
}

func asserting(method jwt.SigningMethod, key any, claims jwt.MapClaims, more ...string) []string {
	signed := must(jwt.NewWithClaims(method, claims).SignedString(key))
	return append([]string{"client_id", "", "client_secret", "", "client_assertion_type", oauth.AssertionType, "client_assertion", signed}, more...)
}

func TestAnApplicationProvesItselfWithItsKey(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin, key, stranger := s.Admin(), newKey(), newKey()
		wiki, other := register(admin, JSON{"read_users": true, "public_keys": publicPEM(key)}), register(admin, JSON{"read_users": true})
		assert.Empty(t, wiki.secret)
		signed := func(changes JSON, more ...string) []string {
			return asserting(jwt.SigningMethodES256, key, claimsOf(s, wiki.clientID, changes), more...)
		}
		service := func(pairs []string) *Reply {
			return wiki.post("token", append(pairs, "grant_type", "client_credentials")...)
		}

		tokens := wiki.exchange(wiki.code(signedIn(s, "admin", AdminPassword)), signed(nil)...).Is(200)
		wiki.refresh(tokens.Str("refresh_token"), signed(JSON{"aud": []string{s.URL, s.URL + "/oauth/token"}}, "client_id", wiki.clientID)...).Is(200)
		assert.True(t, wiki.post("introspect", signed(JSON{"aud": s.URL + "/oauth/introspect"}, "token", tokens.Str("access_token"))...).At("active").Bool())
		wiki.post("revoke", signed(nil, "token", tokens.Str("access_token"))...).Is(200)
		service(signed(nil)).Is(200)

		good, now := claimsOf(s, wiki.clientID, nil), s.Store.Now()
		for name, pairs := range map[string][]string{
			"no proof":                    nil,
			"another key":                 asserting(jwt.SigningMethodES256, stranger, good),
			"no signature":                asserting(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, good),
			"the public key as a secret":  asserting(jwt.SigningMethodHS256, []byte(publicPEM(key)), good),
			"an application without keys": asserting(jwt.SigningMethodES256, key, claimsOf(s, other.clientID, nil)),
			"another client_id":           signed(nil, "client_id", other.clientID),
			"another type":                signed(nil, "client_assertion_type", "urn:other"),
			"no JWT":                      signed(nil, "client_assertion", "x"),
			"too long":                    signed(JSON{"padding": strings.Repeat("x", 8<<10)}),
			"another issuer":              signed(JSON{"iss": other.clientID}),
			"no id":                       signed(JSON{"jti": nil}),
			"no audience":                 signed(JSON{"aud": nil}),
			"also another server":         signed(JSON{"aud": []string{s.URL, "https://other.example"}}),
			"another endpoint":            signed(JSON{"aud": s.URL + "/oauth/revoke"}),
			"no expiry":                   signed(JSON{"exp": nil}),
			"expired":                     signed(JSON{"exp": now.Add(-2 * time.Minute).Unix()}),
			"too lasting":                 signed(JSON{"exp": now.Add(2 * time.Hour).Unix()}),
			"not yet valid":               signed(JSON{"nbf": now.Add(9 * time.Minute).Unix()}),
		} {
			t.Log(name)
			refused(t, service(pairs), 401, "invalid_client")
		}
		refused(t, service(signed(nil, "client_secret", "also")), 400, "invalid_request")
		admin.Post("/applications/"+wiki.id+"/secret", nil).Fails(409, "CONFLICT")

		// Keys end the secret for good.
		rsaKey := must(rsa.GenerateKey(rand.Reader, 2048))
		admin.Put("/applications/"+other.id, JSON{"public_keys": keySet(rsaKey.Public())}).Is(200)
		other.post("token", asserting(jwt.SigningMethodPS256, rsaKey, claimsOf(s, other.clientID, nil), "grant_type", "client_credentials")...).Is(200)
		refused(t, other.post("token", "grant_type", "client_credentials"), 401, "invalid_client")
		admin.Put("/applications/"+other.id, JSON{"public_keys": ""}).Is(200)
		refused(t, other.post("token", "grant_type", "client_credentials"), 401, "invalid_client")
		other.secret = admin.Post("/applications/"+other.id+"/secret", nil).Is(200).Str("client_secret")
		other.serviceToken()

		admin.Put("/applications/"+wiki.id, JSON{"status": "inactive"}).Is(200)
		refused(t, service(signed(nil)), 401, "invalid_client")
	})
}

func TestAnAssertionWorksOnceOnAllInstances(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		key, shared := newKey(), Settings{"server.public_url": "http://id.example"}
		settingsFile(store, "applications: [{client_id: robot, public_keys: '"+keySet(key.Public())+"'}]")
		servers := []*Server{store.Start(shared), store.Start(shared)}
		form := values(asserting(jwt.SigningMethodES256, key, claimsOf(servers[0], "robot", nil), "grant_type", "client_credentials")...).Encode()
		raced := AtOnce(20, func(i int) *Reply { return postForm(servers[i%2].Client, "token", form) })
		require.Equal(t, map[int]int{200: 1, 401: 19}, Statuses(raced))

		// Past exp, but within the leeway.
		store.Advance(10 * time.Minute)
		refused(t, postForm(servers[0].Client, "token", form), 401, "invalid_client")
	})
}

func TestOnlyStrongPublicKeysAreKept(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin, key := s.Admin(), newKey()
		private := string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))}))
		weak := must(rsa.GenerateKey(rand.Reader, 1024)) //nolint:gosec // to be refused
		for _, keys := range []string{
			"x", "{}", private, publicPEM(key) + private, publicPEM(key) + private[:60], keySet(key), keySet([]byte("a shared secret")),
			publicPEM(weak), strings.Repeat(publicPEM(key), 6),
		} {
			admin.Post("/applications", JSON{"name": "Robot", "public_keys": keys}).Fails(400, "INVALID_PARAMS", "public_keys")
		}
		admin.Post("/applications", JSON{"name": "App", "public": true, "redirect_uris": []string{callback}, "public_keys": publicPEM(key)}).Fails(400, "INVALID_PARAMS", "public_keys")
	})
}
