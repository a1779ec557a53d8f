package api_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/harness"
)

func fetchJWKS(t *testing.T, s *harness.Server) (set jose.JSONWebKeySet) {
	reply := s.Get("//.well-known/jwks.json").Is(200)
	assert.Empty(t, reply.Strs("keys.#.d"), "no private part")
	require.NoError(t, json.Unmarshal([]byte(reply.Body), &set))
	return set
}

// verifies checks a token as an application would, from a key set alone.
func verifies(set jose.JSONWebKeySet, token string, options ...jwt.ParserOption) error {
	_, err := jwt.Parse(token, func(t *jwt.Token) (any, error) {
		for _, key := range set.Key(t.Header["kid"].(string)) {
			return key.Key, nil
		}
		return nil, jwt.ErrTokenUnverifiable
	}, options...)
	return err
}

func TestAnAccessTokenCanBeCheckedFromTheJWKS(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s := store.Start()
		li := s.Admin().NewUser("lilei")
		behind := jwt.WithTimeFunc(func() time.Time { return time.Now().Add(-20 * time.Second) })
		require.NoError(t, verifies(fetchJWKS(t, s), li.Token, jwt.WithValidMethods([]string{"ES256"}), jwt.WithIssuer(s.URL), jwt.WithAudience(s.URL), behind))
		assert.Equal(t, "at+jwt", harness.TokenHeader(t, li.Token).Get("typ").String())
		claims := harness.Claims(t, li.Token)
		assert.JSONEq(t, fmt.Sprintf(`{"sub":%q,"user_id":%[1]q,"sid":%q,"username":"lilei","email":"lilei@example.com","tenant":"default","tenant_id":%q,"roles":["User"],
			"permissions":["ai:USE","knowledge:COMMENT","knowledge:FAVORITE","knowledge:READ","knowledge:SEARCH"]}`, li.ID, li.SessionID, s.App.DefaultTenant),
			claims.Get("{sub,user_id,sid,username,email,tenant,tenant_id,roles,permissions}").Raw)
		assert.EqualValues(t, 900, claims.Get("exp").Int()-claims.Get("iat").Int())
		assert.NotEmpty(t, claims.Get("jti").String())

		s.Stop()
		s = store.Start(harness.Settings{"jwt.algorithm": "RS256", "performance.cache_user_permissions": "false", "jwt.refresh_token_expire": "1h"})
		s.Verify(li.Token, "").Is(200)
		li = s.PersonOf(s.Refresh(li.RefreshToken))
		require.NoError(t, verifies(fetchJWKS(t, s), li.Token, jwt.WithValidMethods([]string{"RS256"})))
		assert.False(t, harness.Claims(t, li.Token).Get("permissions").Exists())
		s.Verify(li.Token, "knowledge:READ").Is(200)
	})
}

func TestAUserWith300Roles(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		li, ctx, meta := s.Admin().NewUser("lilei"), t.Context(), models.Meta{TenantID: s.App.DefaultTenant}
		var grants []models.RoleGrant
		for i := range 300 {
			permission := &models.Permission{Meta: meta, Name: fmt.Sprint("P", i), Resource: fmt.Sprint("service", i), Action: "USE"}
			require.NoError(t, s.App.Store.Permissions.Create(ctx, permission))
			role := &models.Role{Meta: meta, Name: fmt.Sprint("项目组成员", i), Status: models.Active, Permissions: []models.RolePermission{permission.InRole()}}
			require.NoError(t, s.App.Store.Roles.Create(ctx, role))
			grants = append(grants, models.RoleGrant{RoleID: role.ID})
		}
		_, err := s.App.Store.Users.Update(ctx, meta.TenantID, models.ID(li.ID), func(user *models.User) error {
			user.Roles = grants
			return nil
		})
		require.NoError(t, err)
		require.NoError(t, s.App.Changes.Sweep(ctx))

		token := s.Login("lilei", password).Token
		assert.Less(t, len(token), 4096)
		assert.JSONEq(t, `{"omitted":["permissions","roles"]}`, harness.Claims(t, token).Get("{omitted,roles,permissions}").Raw)
		assert.Len(t, s.Verify(token, "service299:USE").Is(200).Strs("roles"), 300)
		s.Verify(token, "service300:USE").Is(403)
	})
}

func TestForgedTokensAreRefused(t *testing.T) {
	ours, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	theirs, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	encoded, err := x509.MarshalECPrivateKey(ours)
	require.NoError(t, err)
	keyFile := filepath.Join(t.TempDir(), "key.pem")
	require.NoError(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "EC PRIVATE KEY", Bytes: encoded}), 0o600))

	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li := admin.NewUser("lilei")
		forge := func(method jwt.SigningMethod, key any, header, claims JSON) string {
			token := jwt.NewWithClaims(method, jwt.MapClaims(harness.Claims(t, li.Token).Value().(JSON)))
			token.Header["typ"], token.Header["kid"] = "at+jwt", harness.TokenHeader(t, li.Token).Get("kid").String()
			maps.Copy(token.Header, header)
			maps.Copy(token.Claims.(jwt.MapClaims), claims)
			signed, err := token.SignedString(key)
			require.NoError(t, err)
			return signed
		}
		es256 := jwt.SigningMethodES256
		inflated := forge(es256, ours, nil, JSON{"roles": []string{"Admin"}, "permissions": []string{"user:MANAGE"}})
		s.Verify(inflated, "knowledge:READ").Is(200)
		s.Verify(inflated, "user:MANAGE").Is(403)
		s.Verify(forge(es256, ours, nil, JSON{"user_id": admin.ID, "sub": admin.ID}), "").Fails(401, "TOKEN_REVOKED")

		idKey, err := s.App.Keys.Signer(t.Context(), models.IDKey)
		require.NoError(t, err)
		public, err := x509.MarshalPKIXPublicKey(ours.Public())
		require.NoError(t, err)
		parts := strings.Split(li.Token, ".")
		for name, token := range map[string]string{
			"empty":                "",
			"not a token":          "a.b.c",
			"no signature":         parts[0] + "." + parts[1] + ".",
			"another payload":      parts[0] + "." + strings.Split(admin.Token, ".")[1] + "." + parts[2],
			"alg none":             forge(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, nil, nil),
			"public key as secret": forge(jwt.SigningMethodHS256, public, nil, nil),
			"another key":          forge(es256, theirs, nil, nil),
			"unknown kid":          forge(es256, ours, JSON{"kid": "other"}, nil),
			"the ID token key":     forge(jwt.SigningMethodRS256, idKey.Private, JSON{"kid": idKey.KID}, nil),
			"another type":         forge(es256, ours, JSON{"typ": "JWT"}, nil),
			"another issuer":       forge(es256, ours, nil, JSON{"iss": s.URL}),
			"another audience":     forge(es256, ours, nil, JSON{"aud": "https://other.example.com"}),
			"no expiry":            forge(es256, ours, nil, JSON{"exp": nil}),
			"a refresh token":      li.RefreshToken,
		} {
			t.Log(name)
			assert.Equal(t, "false", s.Verify(token, "").Fails(401, "INVALID_TOKEN").Str("valid"))
			assert.NotEmpty(t, s.As(token).Get("/me").Fails(401, "INVALID_TOKEN").Header.Get("WWW-Authenticate"))
		}
		for _, token := range []string{li.Token, "a.b.c", li.RefreshToken + "x", forge(jwt.SigningMethodHS256, []byte(s.App.Config.JWT.Secret), JSON{"typ": "rt+jwt"}, JSON{"jti": li.SessionID})} {
			s.Refresh(token).Fails(401, "INVALID_REFRESH_TOKEN")
		}
		s.Refresh(li.RefreshToken).Is(200)
		require.ErrorContains(t, s.App.Keys.Rotate(t.Context(), true), "replace that file")
	}, harness.Settings{"jwt.private_key_path": keyFile, "jwt.issuer": "https://issuer.example.com"})
}

func TestScheduledKeyRotationFailsNoRequest(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		daily := harness.Settings{"jwt.key_rotation": "24h"}
		s, other := store.Start(daily), store.Start(daily)
		now, kidOf := jwt.WithTimeFunc(store.Now), func(p *harness.Person) string { return harness.TokenHeader(t, p.Token).Get("kid").String() }
		cached := fetchJWKS(t, s)
		require.NoError(t, s.App.Keys.RotateIfDue(t.Context()))
		require.Len(t, fetchJWKS(t, s).Keys, 2, "not due yet")

		store.Advance(24 * time.Hour)
		for _, err := range harness.AtOnce(2, func(i int) error { return []*harness.Server{s, other}[i].App.Keys.RotateIfDue(t.Context()) }) {
			require.NoError(t, err)
		}
		harness.Eventually(t, "the new keys are published", func() bool { return len(fetchJWKS(t, s).Keys) == 4 })
		store.Advance(6 * time.Minute)
		before := s.Admin()
		require.NoError(t, verifies(cached, before.Token, now), "the old key signs until every cache has the new one")

		cached = fetchJWKS(t, s)
		store.Advance(4 * time.Minute)
		after := s.Admin()
		assert.NotEqual(t, kidOf(before), kidOf(after))
		require.NoError(t, verifies(cached, after.Token, now))
		other.Verify(before.Token, "").Is(200)
		other.Verify(after.Token, "").Is(200)

		store.Advance(21 * time.Minute)
		published := fetchJWKS(t, s)
		assert.Empty(t, published.Key(kidOf(before)))
	})
}

func TestChangingTheSecret(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s := store.Start()
		admin := s.Admin()
		s.Stop()
		const next = "another-secret-of-more-than-32-bytes"
		_, err := store.Open(&harness.Buffer{}, harness.Settings{"jwt.secret": next})
		require.ErrorContains(t, err, "jwt.previous_secrets")

		s = store.Start(harness.Settings{"jwt.secret": next, "jwt.previous_secrets": store.Base["jwt.secret"]})
		renewed := s.PersonOf(s.Refresh(admin.RefreshToken))
		s.Stop()

		s = store.Start(harness.Settings{"jwt.secret": next})
		s.Verify(admin.Token, "").Is(200)
		s.Refresh(admin.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
		s.Refresh(renewed.RefreshToken).Is(200)
	})
}
