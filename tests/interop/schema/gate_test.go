//go:build interop

package schema_test

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

const (
	// calledField is the only address that a request can give the server to call.
	calledField = "backchannel_logout_uri"
	// standIn is replaced by a live token.
	standIn = "Bearer admin"
	// exampleID is the id in the document's examples.
	exampleID = "6766401d9f3a5c0e8b7d2a41"
)

// gate passes generated requests to the server's handler, and keeps the run from locking itself out.
type gate struct {
	t       *testing.T
	server  *harness.Server
	handler http.Handler
	// vital are the ids of what makes the admin one. The run gets others in their place.
	vital []string

	mutex    sync.Mutex
	admin    *harness.Person
	spares   int
	statuses map[int]int
}

func newGate(t *testing.T, s *harness.Server) *gate {
	_, err := s.App.FillDemo(t.Context())
	require.NoError(t, err)
	handler, err := s.App.Handler()
	require.NoError(t, err)
	admin := s.Admin()
	s.NewTenant("other")
	admin.Post("/applications", harness.JSON{"name": "Reports", "grant_types": []string{"client_credentials"}}).Is(201)
	return &gate{
		t: t, server: s, handler: handler, admin: admin, statuses: map[int]int{},
		vital: []string{admin.ID, admin.RoleID("Admin"), admin.Get("/tenant").Is(200).Str("id")},
	}
}

func (g *gate) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	body, _ := io.ReadAll(request.Body)
	// Schemathesis can reuse what it saw in a reply. Misspelt, the field is refused as unknown.
	request.Body = io.NopCloser(bytes.NewReader(bytes.ReplaceAll(body, []byte(calledField), []byte(strings.ToUpper(calledField)))))
	route := strings.TrimPrefix(request.URL.Path, "/api/v1")
	g.aim(request, route)
	if request.Header.Get("Authorization") == standIn {
		request.Header.Set("Authorization", "Bearer "+g.tokenFor(request.Method, route))
	}

	reply := httptest.NewRecorder()
	g.handler.ServeHTTP(reply, request)
	g.statuses[reply.Code]++
	if request.Method != http.MethodGet && reply.Code < 300 {
		if route == "/keys/rotate" || route == "/sessions" {
			g.admin = g.server.Admin()
		}
		assert.Equal(g.t, 200, g.admin.Get("/keys").Status, "the admin is still one after %s %s %s", request.Method, route, body)
	}
	maps.Copy(w.Header(), reply.Header())
	w.WriteHeader(reply.Code)
	_, _ = reply.Body.WriteTo(w)
}

// aim replaces the example id, and a vital one, with that of something else which exists.
func (g *gate) aim(request *http.Request, route string) {
	parts := strings.Split(route, "/")
	if len(parts) < 3 || parts[2] != exampleID && !slices.Contains(g.vital, strings.ToLower(parts[2])) {
		return
	}
	target := exampleID
	for _, id := range g.admin.Get("/" + parts[1]).Strs("items.#.id") {
		if !slices.Contains(g.vital, id) {
			target = id
		}
	}
	request.URL.Path, request.URL.RawPath = strings.Replace(request.URL.Path, parts[2], target, 1), ""
}

// tokenFor gives a new user to each request that changes its caller's own account or session.
func (g *gate) tokenFor(method, route string) string {
	if method == http.MethodGet || !strings.HasPrefix(route, "/me") && !strings.HasPrefix(route, "/auth/") {
		return g.admin.Token
	}
	g.spares++
	name := fmt.Sprint("spare", g.spares)
	assert.Equal(g.t, 201, g.admin.Post("/users", harness.JSON{"username": name, "password": harness.Password}).Status)
	return g.server.TryLogin(name, harness.Password).Str("access_token")
}
