//go:build interop

package clients_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/apidoc"
	"authcenter/tests/harness"
)

func TestAnOutsideValidatorAcceptsTheDocument(t *testing.T) {
	t.Parallel()
	require.NoError(t, installPython())
	run(t, harness.Root(), "openapi-spec-validator docs/openapi.json")
}

// trial is a client and a server, with a view of what passes between them.
type trial struct {
	*driver
	*apidoc.Objects
	sent atomic.Pointer[string]
	// later makes the server answer as a later release might.
	later atomic.Bool
}

func newTrial(t *testing.T, l language, document, moreOptions string) *trial {
	s := harness.Embedded(t).Start(harness.Settings{"jwt.access_token_expire": "1h"})
	if document == "" {
		document = s.Get("//openapi.json").Is(200).Body
	}
	tr := &trial{driver: l.start(t, apidoc.Parse(document), moreOptions), Objects: &apidoc.Objects{Server: s, Admin: s.Admin()}}
	handler, err := s.App.Handler()
	require.NoError(t, err)
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		sent, _ := io.ReadAll(request.Body)
		tr.sent.Store(new(string(sent)))
		request.Body = io.NopCloser(bytes.NewReader(sent))
		reply := httptest.NewRecorder()
		handler.ServeHTTP(reply, request)
		body := reply.Body.String()
		if tr.later.Load() {
			body = strings.NewReplacer(`{"`, `{"later_field":1,"`, `"active"`, `"later_status"`, `"NOT_FOUND"`, `"LATER_CODE"`).Replace(body)
		}
		maps.Copy(w.Header(), reply.Header())
		w.WriteHeader(reply.Code)
		_, _ = io.WriteString(w, body)
	}))
	t.Cleanup(front.Close)
	tr.base, tr.token = front.URL, tr.Admin.Token
	return tr
}

func (tr *trial) play(t *testing.T, scenarios map[string]func(*testing.T)) {
	for _, name := range slices.Sorted(maps.Keys(scenarios)) {
		t.Run(name, func(t *testing.T) {
			tr.t, tr.Server.T, tr.Admin.T, tr.token = t, t, t, tr.Admin.Token
			scenarios[name](t)
		})
	}
	tr.Server.T = t
	run(t, tr.dir, tr.language.after)
}

func TestGeneratedClients(t *testing.T) {
	t.Parallel()
	for _, l := range languages {
		t.Run(l.name, func(t *testing.T) {
			t.Parallel()
			t.Run("from this document", func(t *testing.T) {
				tr := newTrial(t, l, "", "")
				tr.play(t, map[string]func(*testing.T){
					"gets a service token": tr.serviceToken, "pages": tr.pages, "reads an error's code": tr.errorCode, "reads everything": tr.readsEverything,
					"downloads": func(t *testing.T) { tr.downloads(t, "csv", "xlsx", "jsonl") }, "retries": tr.retries, "reads a later server": tr.readsLater,
					"changes only the field that is set": tr.changesOneField, "clears a field": tr.clears,
				})
			})
			t.Run("from the first release's", func(t *testing.T) {
				document, err := os.ReadFile("testdata/first-release.json")
				require.NoError(t, err)
				// That document is not valid.
				tr := newTrial(t, l, string(document), map[string]string{"Java": " --skip-validate-spec"}[l.name])
				// These are the files that such a client could download from that release.
				formats := map[string][]string{"Go": {"csv", "xlsx"}, "Java": {"csv", "xlsx", "jsonl"}, "TypeScript": {"csv", "xlsx", "jsonl"}}[l.name]
				tr.play(t, map[string]func(*testing.T){
					"pages": tr.pages, "reads an error's code": tr.errorCode, "reads everything": tr.readsEverything, "signs in and writes": tr.writes,
					"downloads": func(t *testing.T) { tr.downloads(t, formats...) },
				})
			})
		})
	}
}

func (tr *trial) serviceToken(t *testing.T) {
	app := tr.must("createApplication", nil, JSON{"name": "Reports", "grant_types": []string{"client_credentials"}, "read_users": true})
	form := JSON{"grant_type": "client_credentials", "client_id": app.Get("client_id").Str, "client_secret": "wrong"}
	tr.token = ""
	assert.Equal(t, "invalid_client", tr.call("getToken", nil, form).Get("error.error").Str)
	form["client_secret"] = app.Get("client_secret").Str
	tr.token = tr.must("getToken", nil, form).Get("access_token").Str
	assert.Equal(t, `["`+tr.Admin.ID+`"]`, tr.must("listUsers", JSON{"username": "admin"}, nil).Get("items.#.id").Raw)
}

func (tr *trial) pages(t *testing.T) {
	for range 5 {
		tr.New("users")
	}
	var ids []string
	for page, total := 1, 1; len(ids) < total; page++ {
		list := tr.must("listUsers", JSON{"page": page, "page_size": 4, "sort": "-username"}, nil)
		require.NotEmpty(t, list.Get("items").Array())
		for _, id := range list.Get("items.#.id").Array() {
			ids = append(ids, id.Str)
		}
		total = int(list.Get("total").Int())
	}
	assert.Equal(t, tr.Admin.Get("/users?page_size=200&sort=-username").Strs("items.#.id"), ids)
}

func (tr *trial) errorCode(t *testing.T) {
	assert.Equal(t, "NOT_FOUND", tr.call("getUser", JSON{"id": apidoc.Unknown}, nil).Get("error.code").Str)
	assert.Equal(t, "username", tr.call("createUser", nil, JSON{"username": "admin"}).Get("error.errors.0.field").Str)
	tr.token = "nonsense"
	assert.Equal(t, "INVALID_TOKEN", tr.call("exportUsers", nil, nil).Get("error.code").Str)
}

func (tr *trial) downloads(t *testing.T, formats ...string) {
	tr.New("users")
	for _, format := range formats {
		file := func(id string) string {
			content, err := base64.StdEncoding.DecodeString(tr.call(id, JSON{"format": format}, nil).Get("file").Str)
			require.NoError(t, err)
			return string(content)
		}
		if format == "xlsx" {
			require.NoError(t, os.WriteFile(tr.dir+"/users.zip", []byte(file("exportUsers")), 0o600))
			assert.Contains(t, run(t, tr.dir, "python3 -m zipfile -t users.zip"), "Done testing")
			continue
		}
		assert.Equal(t, tr.Admin.Get("/users/export?format="+format).Is(200).Body, file("exportUsers"))
		assert.Contains(t, file("exportAuditEvents"), "user.create")
	}
}

func (tr *trial) readsEverything(t *testing.T) {
	_, err := tr.Server.App.FillDemo(t.Context())
	require.NoError(t, err)
	operations := tr.document.Operations()
	// Those of single objects come first, so that no list is empty.
	slices.SortStableFunc(operations, func(a, b apidoc.Operation) int { return strings.Count(b.Path, "{") - strings.Count(a.Path, "{") })
	for _, operation := range operations {
		if operation.Method != http.MethodGet || !operation.Get("responses.200.content.application/json").Exists() {
			continue
		}
		parameters, known := tr.Fill(operation, tr.Admin)
		if operation.ID == "listHolders" {
			parameters["resource"], parameters["action"] = "knowledge", "READ"
		}
		assert.True(t, tr.call(operation.ID, parameters, nil).Get("body").IsObject() || !known, operation.ID)
	}
}

func (tr *trial) retries(t *testing.T) {
	create := func() string {
		return tr.must("createDocument", JSON{"Idempotency-Key": "once"}, JSON{"title": "Once", "content": "Once"}).Get("id").Str
	}
	assert.Equal(t, create(), create())
}

func (tr *trial) readsLater(t *testing.T) {
	tr.later.Store(true)
	defer tr.later.Store(false)
	assert.Equal(t, "later_status", tr.must("getUser", JSON{"id": tr.Admin.ID}, nil).Get("status").Str)
	assert.NotEmpty(t, tr.must("listRoles", nil, nil).Get("items.0.name").Str)
	assert.Equal(t, "LATER_CODE", tr.call("getUser", JSON{"id": apidoc.Unknown}, nil).Get("error.code").Str)
}

func (tr *trial) clears(t *testing.T) {
	category := tr.must("updateCategory", JSON{"id": tr.New("categories")}, JSON{"parent_id": "", "role_ids": []string{}})
	assert.JSONEq(t, "[0,[]]", category.Get("[level,role_ids]").Raw)
	assert.Empty(t, tr.must("updateUser", JSON{"id": tr.New("users")}, JSON{"phone": ""}).Get("phone").Str)
}

// writes asks less than changesOneField, since these clients send fields that were not set.
func (tr *trial) writes(t *testing.T) {
	tr.token = tr.must("login", nil, JSON{"username": "admin", "password": harness.AdminPassword}).Get("access_token").Str
	assert.True(t, tr.must("verify", nil, JSON{"token": tr.token, "resource": "user", "action": "READ"}).Get("allowed").Bool())
	for _, operation := range tr.document.Operations() {
		kind := operation.Path[strings.LastIndex(operation.Path, "/")+1:]
		if operation.Method != http.MethodPost || !strings.HasPrefix(operation.ID, "create") {
			continue
		}
		parameters, _ := tr.Fill(operation, tr.Admin)
		assert.NotEmpty(t, tr.must(operation.ID, parameters, tr.Body(kind)).Get("id").Str)
	}
	for _, operation := range tr.document.Operations() {
		fields := tr.document.Body(operation).Get("properties")
		if operation.Method != http.MethodPut || operation.ID == "updateMe" || !fields.Exists() {
			continue
		}
		field := fields.Get("{description,title,display_name,username,content,name}|@keys|0").Str
		parameters, _ := tr.Fill(operation, tr.Admin)
		body := JSON{field: tr.Name()}
		if operation.ID == "updateApplication" {
			// The Java client would send none, which was always refused.
			body["redirect_uris"] = []string{tr.Server.URL}
		}
		assert.Equal(t, body[field], tr.must(operation.ID, parameters, body).Get(field).Str, operation.ID)
	}
}

func encode(t *testing.T, value any) string {
	encoded, err := json.Marshal(value)
	require.NoError(t, err)
	return string(encoded)
}
