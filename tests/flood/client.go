package flood

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"slices"
	"time"

	"github.com/tidwall/gjson"
)

type object = map[string]any

const (
	jsonType = "application/json"
	formType = "application/x-www-form-urlencoded"
)

// client is signed in to both the API and the console. Its first failure sticks, and later calls do nothing.
type client struct {
	base, token, csrf string
	http              *http.Client
	err               error
}

func newClient(base string) *client {
	jar, err := cookiejar.New(nil)
	return &client{base: base, err: err, http: &http.Client{
		Jar: jar, Timeout: 5 * time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: Connections, ExpectContinueTimeout: time.Minute},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

type request struct {
	method, path, contentType string
	body                      []byte
}

func jsonRequest(method, path string, body any) request {
	if body == nil {
		return request{method: method, path: path}
	}
	encoded, _ := json.Marshal(body) // Texts, numbers and maps of them always encode.
	return request{method, path, jsonType, encoded}
}

// send keeps only the start of a reply, so that the flood's own memory stays small.
func (c *client) send(ctx context.Context, r request, keep int64) (*http.Response, []byte, error) {
	sent, err := http.NewRequestWithContext(ctx, r.method, c.base+r.path, bytes.NewReader(r.body))
	if err != nil {
		return nil, nil, err
	}
	sent.Header.Set("Content-Type", r.contentType)
	sent.Header.Set("Authorization", "Bearer "+c.token)
	if len(r.body) > 64<<10 {
		// Otherwise a refusal closes the connection under the body, and cannot be read.
		sent.Header.Set("Expect", "100-continue")
	}
	response, err := c.http.Do(sent)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = response.Body.Close() }()
	start, err := io.ReadAll(io.LimitReader(response.Body, keep))
	if err == nil {
		_, err = io.Copy(io.Discard, response.Body)
	}
	return response, start, err
}

func (c *client) must(ctx context.Context, r request) []byte {
	if c.err != nil {
		return nil
	}
	response, reply, err := c.send(ctx, r, 16<<20)
	if c.err = err; err == nil && response.StatusCode >= http.StatusBadRequest {
		c.err = fmt.Errorf("%s %s: %s: %.300s", r.method, r.path, response.Status, reply)
	}
	return reply
}

func (c *client) call(ctx context.Context, method, path string, body any) gjson.Result {
	return gjson.ParseBytes(c.must(ctx, jsonRequest(method, "/api/v1"+path, body)))
}

func (c *client) create(ctx context.Context, path string, body any) string {
	return c.call(ctx, http.MethodPost, path, body).Get("id").Str
}

var csrfField = regexp.MustCompile(`name="csrf_token" value="([^"]+)"`)

func (c *client) signIn(ctx context.Context, username, password string) {
	c.token = c.call(ctx, http.MethodPost, "/auth/login", object{"username": username, "password": password}).Get("access_token").Str
	if found := csrfField.FindSubmatch(c.must(ctx, request{method: http.MethodGet, path: "/login"})); found != nil {
		c.csrf = string(found[1])
	}
	c.must(ctx, c.form("/login", "username", username, "password", password))
}

// form takes names and values in turn.
func (c *client) form(path string, pairs ...string) request {
	values := url.Values{"csrf_token": {c.csrf}}
	for pair := range slices.Chunk(pairs, 2) {
		values.Set(pair[0], pair[1])
	}
	return request{http.MethodPost, path, formType, []byte(values.Encode())}
}
