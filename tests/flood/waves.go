package flood

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"mime/multipart"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"authcenter/app"
	"authcenter/config"
	"authcenter/handlers/api"
	"authcenter/handlers/router"
	"authcenter/services/knowledge"
)

// Wave is what all connections send to one route at once.
type Wave struct {
	Name string
	// request gives that of one connection.
	request func(connection int) request
	// refusal is the status, if any, that the route is right to give besides those of load.
	refusal int
}

var parameter = regexp.MustCompile(`([\w-]*)/:\w+`)

// queries make a route do all that it can.
var queries = map[string]string{
	"/api/v1/documents/:id": "?render=true", "/api/v1/users/export": "?format=xlsx", "/api/v1/holders": "?resource=knowledge&action=READ",
}

// Waves has one for every GET, and for every other route that takes a larger body or more time than most.
// It fails if such a route has no request below, so a new one cannot be forgotten.
func (f *Flood) Waves() (waves []Wave, err error) {
	writes := f.writes()
	for _, route := range app.Routes() {
		name := route.Method + " " + route.Path
		written, known := writes[name]
		switch {
		case known:
			waves = append(waves, written...)
		case name == "GET "+api.FeedPath:
			// A stream, which has a limit of its own.
		case route.Method == http.MethodGet:
			waves = append(waves, Wave{Name: name, refusal: anyRefusal, request: func(connection int) request {
				return request{method: http.MethodGet, path: f.fill(route.Path, connection) + queries[route.Path]}
			}})
		case route.Policy.MaxBody > router.DefaultMaxBody || route.Policy.Timeout > config.Defaults().Server.RequestTimeout:
			return nil, fmt.Errorf("%s takes a large body or a long time: add its worst request to writes", name)
		}
	}
	return waves, nil
}

func (f *Flood) fill(path string, connection int) string {
	return parameter.ReplaceAllStringFunc(path, func(segment string) string {
		kind, _, _ := strings.Cut(segment, "/")
		if kind == "documents" {
			return kind + "/" + f.documents[connection%len(f.documents)]
		}
		return kind + "/" + cmp.Or(f.ids[kind], "ffffffffffffffffffffffff")
	})
}

func (f *Flood) writes() map[string][]Wave {
	c, all := f.flooder, map[string][]Wave{}
	add := func(route, what string, refusal int, r request) {
		method, path, _ := strings.Cut(route, " ")
		all[route] = append(all[route], Wave{Name: route + ", " + what, refusal: refusal, request: func(connection int) request {
			return request{method, f.fill(path, connection) + r.path, r.contentType, r.body}
		}})
	}
	// JSON spells each of these in six bytes.
	escaped := jsonRequest("", "", object{"title": "Large", "content": strings.Repeat("<", knowledge.MaxContent)})
	add("POST /api/v1/documents", "the largest text", 0, escaped)
	add("PUT /api/v1/documents/:id", "a body of numbers", http.StatusBadRequest, request{contentType: jsonType, body: []byte(`{"tag_ids":[` + strings.Repeat("1,", 6<<20) + `1]}`)})
	text := c.form("", "title", "Large", "content_type", "markdown", "content", table(-1))
	add("POST /console/documents/new", "the largest text", 0, text)
	add("POST /console/documents/:id/edit", "the largest text", anyRefusal, text)
	add("POST /console/preview", "the largest text", 0, text)

	largest := request{contentType: "application/octet-stream", body: userFile("new", 200_000, 120)}
	add("POST /api/v1/users/import", "the largest file", 0, request{path: "?dry_run=true", contentType: largest.contentType, body: largest.body})
	add("POST /api/v1/users/import", "a line of commas", http.StatusBadRequest, request{contentType: largest.contentType, body: packed("username\n" + strings.Repeat(",", 100<<20))})
	add("POST /api/v1/users/imports", "the largest file", http.StatusConflict, request{contentType: largest.contentType, body: bytes.ReplaceAll(largest.body, []byte("@"), []byte("!"))})
	add("POST /console/admin/users/import", "the largest file", 0, c.upload(largest.body))
	add("POST /console/admin/users/export", "a workbook", 0, c.form("", "format", "xlsx"))
	add("POST /console/admin/audit/export", "every event", 0, c.form("", "format", "csv"))

	question := object{"subject": object{"type": "user", "id": f.ids["users"]}, "action": object{"name": "USE"}, "evaluations": slices.Repeat([]object{{}}, 1000)}
	question["resource"] = object{"type": "forbidden", "id": "1"}
	add("POST /access/v1/evaluations", "denials", 0, jsonRequest("", "", question))
	question["resource"] = object{"type": "gadget", "id": "1", "properties": object{"labels": slices.Repeat([]string{"label"}, labels)}}
	add("POST /access/v1/evaluations", "costly policies", 0, jsonRequest("", "", question))
	add("POST /api/v1/categories/reorder", "the longest list", anyRefusal, jsonRequest("", "", object{"ids": slices.Repeat([]string{f.ids["categories"]}, knowledge.MaxCategories)}))

	long := strings.Repeat("1234567 ", 500)
	add("POST /api/v1/ai/chat", "the longest question", 0, jsonRequest("", "", object{"message": long, "context": long}))
	add("POST /console/assistant", "the longest question", 0, c.form("", "message", long))
	add("POST /console/assistant/:id", "the longest question", anyRefusal, c.form("", "message", long))
	all["POST /api/v1/auth/login"] = []Wave{{Name: "POST /api/v1/auth/login, the costliest hashes", refusal: http.StatusUnauthorized, request: func(connection int) request {
		return jsonRequest(http.MethodPost, "/api/v1/auth/login", object{"username": fmt.Sprint("slow", connection), "password": "a guess"})
	}}}
	return all
}

func (c *client) upload(file []byte) request {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	// Writing to memory never fails.
	_ = form.WriteField("csrf_token", c.csrf)
	part, _ := form.CreateFormFile("file", "users.csv")
	_, _ = part.Write(file)
	_ = form.Close()
	return request{contentType: form.FormDataContentType(), body: body.Bytes()}
}

func packed(text string) []byte {
	var file bytes.Buffer
	packer := gzip.NewWriter(&file)
	// Writing to memory never fails.
	_, _ = packer.Write([]byte(text))
	_ = packer.Close()
	return file.Bytes()
}
