// Package sdk_test holds the Go SDK to the real server.
package sdk_test

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	authsdk "authcenter/sdk"
	"authcenter/services/tokens/session"
	"authcenter/tests/harness"
)

type JSON = harness.JSON

// wire is the network between the SDK and the server. It counts requests, and can send them to another instance.
type wire struct {
	mutex  sync.Mutex
	counts map[string]int
	host   string
	// tap, if set, may replace a response.
	tap func(*http.Response)
}

type offlineKey struct{}

func (w *wire) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.Context().Value(offlineKey{}) != nil && strings.HasSuffix(request.URL.Path, "/verify") {
		return nil, errors.New("this call may not ask the server")
	}
	w.mutex.Lock()
	w.counts[request.URL.Path[strings.LastIndex(request.URL.Path, "/")+1:]]++
	if w.host != "" {
		request = request.Clone(request.Context())
		request.URL.Host = w.host
	}
	w.mutex.Unlock()
	response, err := http.DefaultTransport.RoundTrip(request)
	if err == nil && w.tap != nil {
		w.tap(response)
	}
	return response, err
}

// count takes the last segment of a path.
func (w *wire) count(route string) int {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.counts[route]
}

func (w *wire) moveTo(s *harness.Server) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.host = strings.TrimPrefix(s.URL, "http://")
}

// service is a program that uses the SDK.
type service struct {
	*authsdk.AuthMiddleware
	*wire
	t *testing.T
}

func newService(t *testing.T, config authsdk.AuthConfig) *service {
	network, given := config.Transport.(*wire)
	if !given {
		network = &wire{}
	}
	network.counts, config.Transport, config.Logger = map[string]int{}, network, slog.New(slog.DiscardHandler)
	if config.MaxSilence == 0 {
		// A busy machine must not pass for a broken feed.
		config.MaxSilence, config.Timeout = time.Minute, time.Minute
	}
	auth := authsdk.NewAuthMiddleware(config)
	t.Cleanup(auth.Close)
	return &service{auth, network, t}
}

// register creates an application, and returns its id and a config with its credentials.
func register(admin *harness.Person, name string) (string, authsdk.AuthConfig) {
	app := admin.Post("/applications", JSON{"name": name, "grant_types": []string{"client_credentials"}, "read_users": true}).Is(201)
	return app.Str("id"), authsdk.AuthConfig{AuthServerURL: admin.Base, ClientID: app.Str("client_id"), ClientSecret: app.Str("client_secret")}
}

// following is a service whose feed is live.
func following(t *testing.T, config authsdk.AuthConfig) *service {
	s := newService(t, config)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	require.NoError(t, s.Ready(ctx))
	return s
}

const (
	yes  authsdk.Code = "yes"
	asks authsdk.Code = "would ask the server"
)

func codeOf(_ any, err error) authsdk.Code {
	if err == nil {
		return yes
	}
	return authsdk.AsError(err).Code
}

// need takes a right such as "knowledge:READ", or nothing.
func need(right string) authsdk.Requirement {
	resource, action, _ := strings.Cut(right, ":")
	return authsdk.Requirement{Resource: resource, Action: action}
}

func (s *service) says(token, right string) authsdk.Code {
	return codeOf(s.Authorize(s.t.Context(), token, need(right)))
}

// knows is what the SDK says without asking the server.
func (s *service) knows(token, right string) authsdk.Code {
	code := codeOf(s.Authorize(context.WithValue(s.t.Context(), offlineKey{}, true), token, need(right)))
	if code == authsdk.ErrUnavailable {
		return asks
	}
	return code
}

func (s *service) comesToKnow(token, right string, want authsdk.Code) {
	s.t.Helper()
	harness.Eventually(s.t, "the SDK by itself says: "+string(want), func() bool { return s.knows(token, right) == want })
}

// catchUp returns once the SDK has heard of all that has happened on an instance, since the feed keeps order.
func (s *service) catchUp(server *harness.Server) {
	s.t.Helper()
	marker := server.Admin()
	marker.Post("/auth/logout", nil).Is(204)
	s.comesToKnow(marker.Token, "", authsdk.ErrTokenRevoked)
}

func wiki(admin *harness.Person) (id, clientID string) {
	app := admin.Post("/applications", JSON{"name": "Wiki", "redirect_uris": []string{"https://wiki.example.com/cb"}}).Is(201)
	return app.Str("id"), app.Str("client_id")
}

// delegate gives an application a token that hangs on a sign-in. It is empty if the server refuses.
func delegate(s *harness.Server, signInToken, clientID string) string {
	ctx := s.T.Context()
	app, err := s.App.Registry.Active(ctx, clientID)
	require.NoError(s.T, err)
	signIn, err := s.App.Sessions.Authenticate(ctx, signInToken)
	if app == nil || err != nil {
		return ""
	}
	grant, err := s.App.Sessions.Delegate(ctx, signIn, session.Delegation{App: app})
	if err != nil {
		return ""
	}
	return grant.AccessToken
}

func serviceToken(s *harness.Server, config authsdk.AuthConfig) string {
	return s.With("Content-Type", "application/x-www-form-urlencoded").
		Post("//oauth/token", "grant_type=client_credentials&client_id="+config.ClientID+"&client_secret="+config.ClientSecret).Str("access_token")
}
