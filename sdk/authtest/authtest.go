// Package authtest mints tokens for the unit tests of a service that uses authsdk.
//
// Its Server stands in for AuthCenter's keys and verification, in memory. It knows
// roles and plain permissions, and nothing of scopes, policies or look-ups by user id.
package authtest

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"

	authsdk "authcenter/sdk"
)

const (
	address = "https://authcenter.test"
	keyID   = "authtest"
)

// User is whom a token stands for. Every field is optional.
type User struct {
	ID, Username, Email string
	Roles               []string
	// Permissions are written as "report:READ". MANAGE and * work as on the server.
	Permissions []string
	// ExpiresAt is an hour from now unless it is set.
	ExpiresAt time.Time
}

// Server holds a key of its own, so its tokens are good nowhere else. It opens no port.
type Server struct {
	key *ecdsa.PrivateKey
	// live maps the tokens that have not been revoked to their User.
	live sync.Map
}

// NewServer returns a server with no tokens.
func NewServer() *Server {
	return &Server{key: must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))}
}

// Config makes a middleware or client ask this server, every time.
func (s *Server) Config() authsdk.AuthConfig {
	return authsdk.AuthConfig{AuthServerURL: address, Transport: s, NoCache: true}
}

// Token mints an access token.
func (s *Server) Token(user User) string {
	user.ID, user.ExpiresAt = cmp.Or(user.ID, "000000000000000000000001"), cmp.Or(user.ExpiresAt, time.Now().Add(time.Hour))
	unsigned := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.MapClaims{
		"iss": address, "aud": []string{address}, "sub": user.ID, "iat": time.Now().Unix(), "exp": user.ExpiresAt.Unix(), "sid": rand.Text(),
		"user_id": user.ID, "username": user.Username, "email": user.Email, "tenant": "default", "roles": user.Roles, "permissions": user.Permissions,
	})
	unsigned.Header["typ"], unsigned.Header["kid"] = "at+jwt", keyID
	token := must(unsigned.SignedString(s.key))
	s.live.Store(token, user)
	return token
}

// Revoke is a logout.
func (s *Server) Revoke(token string) { s.live.Delete(token) }

type object = map[string]any

// RoundTrip implements http.RoundTripper.
func (s *Server) RoundTrip(request *http.Request) (*http.Response, error) {
	status, body := http.StatusNotFound, any(object{"code": authsdk.ErrNotFound, "detail": "authtest serves only the keys and verify."})
	switch request.URL.Path {
	case "/.well-known/jwks.json":
		status, body = http.StatusOK, jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: s.key.Public(), KeyID: keyID, Algorithm: "ES256"}}}
	case "/api/v1/auth/verify":
		var question struct{ Token, Resource, Action string }
		if err := json.NewDecoder(request.Body).Decode(&question); err != nil {
			return nil, err
		}
		status, body = s.verify(question.Token, question.Resource, question.Action)
	}
	recorder := httptest.NewRecorder()
	recorder.WriteHeader(status)
	if err := json.NewEncoder(recorder).Encode(body); err != nil {
		return nil, err
	}
	return recorder.Result(), nil
}

func (s *Server) verify(token, resource, action string) (int, object) {
	stored, live := s.live.Load(token)
	user, _ := stored.(User)
	covers := func(held string) bool {
		heldResource, heldAction, _ := strings.Cut(strings.ToLower(held), ":")
		heldResource = strings.Replace(heldResource, "knowledge_base", "knowledge", 1)
		return slices.Contains([]string{"*", resource}, heldResource) && slices.Contains([]string{"*", "manage", strings.ToLower(action)}, heldAction)
	}
	switch {
	case !live:
		return http.StatusUnauthorized, object{"valid": false, "code": authsdk.ErrTokenRevoked, "detail": "The session has ended."}
	case !time.Now().Before(user.ExpiresAt):
		return http.StatusUnauthorized, object{"valid": false, "code": authsdk.ErrTokenExpired, "detail": "The access token has expired."}
	case resource != "" && !slices.ContainsFunc(user.Permissions, covers):
		return http.StatusForbidden, object{"valid": true, "code": authsdk.ErrPermissionDenied, "detail": "Not allowed: the user lacks " + resource + ":" + action + "."}
	}
	return http.StatusOK, object{"valid": true, "allowed": true, "username": user.Username, "email": user.Email, "roles": user.Roles}
}

// must is for making keys and signatures, which fails only if the system has no randomness.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
