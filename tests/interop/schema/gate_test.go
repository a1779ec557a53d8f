//go:build interop

package schema_test

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/apidoc"
	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

const (
	// calledField is the only address that a request can give the server to call.
	calledField = "backchannel_logout_uri"
	// standIn is replaced by a live token.
	standIn = "Bearer admin"
	// needsFactor is a role whose holders must enrol a second factor.
	needsFactor = "Guarded"
)

var wellFormedID = regexp.MustCompile(`^[0-9a-fA-F]{24}$`)

// gate passes generated requests to the server's handler. It gives them things that exist
// to work on, and keeps the run from locking itself out.
type gate struct {
	apidoc.Objects
	t          *testing.T
	handler    http.Handler
	operations []apidoc.Operation
	outbox     *doubles.Outbox
	vendors    *doubles.Vendors
	// vital are the ids of what makes the admin one. The run gets others in their place.
	vital []string

	mutex sync.Mutex
	// statuses are those that each operation has answered, and unaimed the operations with a kind of id that Objects cannot make.
	statuses map[string][]int
	unaimed  map[string]bool
	visitors int
}

func newGate(t *testing.T, s *harness.Server, vendors *doubles.Vendors) *gate {
	_, err := s.App.FillDemo(t.Context())
	require.NoError(t, err)
	handler, err := s.App.Handler()
	require.NoError(t, err)
	admin := s.Admin()
	admin.NewRole(needsFactor, 1)
	operations := apidoc.Parse(s.Get("//openapi.json").Is(200).Body).Operations()
	// So that /users/export is not taken for /users/{id}.
	slices.SortStableFunc(operations, func(a, b apidoc.Operation) int { return strings.Count(a.Path, "{") - strings.Count(b.Path, "{") })
	return &gate{
		Objects: apidoc.Objects{Server: s, Admin: admin}, t: t, handler: handler, operations: operations, outbox: doubles.OutboxOf(s), vendors: vendors,
		vital:    []string{admin.ID, admin.RoleID("Admin"), admin.Get("/tenant").Is(200).Str("id")},
		statuses: map[string][]int{}, unaimed: map[string]bool{},
	}
}

// operationOf also gives what the request has for each placeholder.
func (g *gate) operationOf(request *http.Request) (apidoc.Operation, map[string]any) {
	sent := strings.Split(request.URL.Path, "/")
	for _, operation := range g.operations {
		values := map[string]any{}
		if operation.Method == request.Method && slices.EqualFunc(strings.Split(operation.Path, "/"), sent, func(part, value string) bool {
			if name, free := strings.CutPrefix(part, "{"); free {
				values[strings.TrimSuffix(name, "}")] = value
				return true
			}
			return part == value
		}) {
			return operation, values
		}
	}
	return apidoc.Operation{}, nil
}

func (g *gate) succeeded(id string) bool {
	return slices.ContainsFunc(g.statuses[id], func(status int) bool { return status < 300 })
}

func (g *gate) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	body, _ := io.ReadAll(request.Body)
	// Schemathesis can reuse what it saw in a reply. Misspelt, the field is refused as unknown.
	body = bytes.ReplaceAll(body, []byte(calledField), []byte(strings.ToUpper(calledField)))
	route := strings.TrimPrefix(request.URL.Path, "/api/v1")
	operation, values := g.operationOf(request)
	caller := g.callerFor(request.Method, route)
	if request.Header.Get("Authorization") == standIn {
		request.Header.Set("Authorization", "Bearer "+caller.Token)
	}
	g.aim(request, operation, values, caller)
	reply := g.pass(request, body)
	// No generator guesses a token, so each such operation gets one request that can succeed.
	if reply.Code >= 300 && !g.succeeded(operation.ID) {
		if genuine, content := g.genuine(operation); genuine != nil {
			body, reply = content, g.pass(genuine, content)
			assert.Less(g.t, reply.Code, 300, "%s: %s", operation.ID, reply.Body)
		}
	}
	g.statuses[operation.ID] = append(g.statuses[operation.ID], reply.Code)
	if request.Method != http.MethodGet && reply.Code < 300 {
		if route == "/keys/rotate" || route == "/sessions" {
			g.Admin = g.Server.Admin()
		}
		assert.Equal(g.t, 200, g.Admin.Get("/keys").Status, "the admin is still one after %s %s %s", request.Method, route, body)
	}
	maps.Copy(w.Header(), reply.Header())
	w.WriteHeader(reply.Code)
	_, _ = reply.Body.WriteTo(w)
}

func (g *gate) pass(request *http.Request, body []byte) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	request.Body, request.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	g.handler.ServeHTTP(reply, request)
	return reply
}

// aim replaces well-formed ids with those of new objects. Once an operation has succeeded, every third request keeps its own.
func (g *gate) aim(request *http.Request, operation apidoc.Operation, values map[string]any, caller *harness.Person) {
	ids := slices.Collect(maps.Values(values))
	malformed := slices.ContainsFunc(ids, func(id any) bool { return !wellFormedID.MatchString(id.(string)) })
	vital := slices.ContainsFunc(ids, func(id any) bool { return slices.Contains(g.vital, strings.ToLower(id.(string))) })
	if len(ids) == 0 || !vital && (malformed || g.succeeded(operation.ID) && len(g.statuses[operation.ID])%3 == 0) {
		return
	}
	made, known := g.Fill(operation, caller)
	g.unaimed[operation.ID] = !known
	request.URL.Path, request.URL.RawPath = operation.With(made)[1:], ""
}

// callerFor gives a new user to each request that changes its caller's own account or session.
func (g *gate) callerFor(method, route string) *harness.Person {
	if method == http.MethodGet || !strings.HasPrefix(route, "/me") && !strings.HasPrefix(route, "/auth/") {
		return g.Admin
	}
	return g.Admin.NewUser(g.Name())
}

// genuine is nil for an operation that generated requests can reach.
func (g *gate) genuine(operation apidoc.Operation) (*http.Request, []byte) {
	prepare := g.genuineBodies()[operation.ID]
	if prepare == nil {
		return nil, nil
	}
	caller := g.callerFor(operation.Method, strings.TrimPrefix(operation.Path, "/api/v1"))
	values, _ := g.Fill(operation, caller)
	values["name"] = provider
	prepared := prepare(subject{caller, values})
	request := httptest.NewRequest(operation.Method, operation.With(values)[1:], nil)
	request.Header.Set("Content-Type", "application/json")
	if operation.Get("security").Exists() {
		request.Header.Set("Authorization", "Bearer "+caller.Token)
	}
	if form, isForm := prepared.(url.Values); isForm {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		return request, []byte(form.Encode())
	}
	body, err := json.Marshal(prepared)
	assert.NoError(g.t, err)
	return request, body
}

// unreached lists the operations that answered 401 or 404, and never got further.
func (g *gate) unreached() (ids []string) {
	for id, statuses := range g.statuses {
		passed := slices.DeleteFunc(slices.Clone(statuses), func(status int) bool { return status == 400 })
		further := slices.ContainsFunc(passed, func(status int) bool { return status != 401 && status != 404 })
		if id != "" && len(passed) > 0 && !further && !g.unaimed[id] {
			ids = append(ids, id)
		}
	}
	return ids
}
