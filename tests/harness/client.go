package harness

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// JSON is a request body.
type JSON = map[string]any

// Client calls one instance. Paths are below /api/v1, unless they start with //, which is the root.
type Client struct {
	T      *testing.T
	Base   string
	HTTP   *http.Client
	header http.Header
}

// NewClient follows no redirects and keeps no cookies. Its time limit only ends a test that would hang.
func NewClient(t *testing.T, base string) *Client {
	return &Client{T: t, Base: base, header: http.Header{}, HTTP: &http.Client{
		Timeout: 5 * time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 64},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// With is a copy of the client that also sends a header.
func (c *Client) With(name, value string) *Client {
	other := *c
	other.header = c.header.Clone()
	other.header.Set(name, value)
	return &other
}

// As is a copy of the client that sends a bearer token.
func (c *Client) As(token string) *Client { return c.With("Authorization", "Bearer "+token) }

// Get sends a GET.
func (c *Client) Get(path string) *Reply { return c.Do(http.MethodGet, path, nil) }

// Post sends a POST.
func (c *Client) Post(path string, body any) *Reply { return c.Do(http.MethodPost, path, body) }

// Put sends a PUT.
func (c *Client) Put(path string, body any) *Reply { return c.Do(http.MethodPut, path, body) }

// Delete sends a DELETE.
func (c *Client) Delete(path string) *Reply { return c.Do(http.MethodDelete, path, nil) }

// Do sends a string body as it is, and any other as JSON. It may be called from any goroutine.
func (c *Client) Do(method, path string, body any) *Reply {
	reply := &Reply{t: c.T, request: method + " " + path}
	var content io.Reader
	if text, raw := body.(string); raw {
		content = strings.NewReader(text)
	} else if body != nil {
		encoded, err := json.Marshal(body)
		assert.NoError(c.T, err)
		content = bytes.NewReader(encoded)
	}
	address := c.Base + "/api/v1" + path
	if strings.HasPrefix(path, "//") {
		address = c.Base + path[1:]
	}
	request, err := http.NewRequest(method, address, content)
	if !assert.NoError(c.T, err) {
		return reply
	}
	if request.Header = c.header.Clone(); body != nil && request.Header.Get("Content-Type") == "" {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := c.HTTP.Do(request)
	if !assert.NoError(c.T, err) {
		return reply
	}
	read, err := io.ReadAll(response.Body)
	assert.NoError(c.T, err)
	assert.NoError(c.T, response.Body.Close())
	reply.Status, reply.Header, reply.Body = response.StatusCode, response.Header, string(read)
	return reply
}

// Reply is a whole response. Paths into its JSON are gjson's, such as "items.#.name".
type Reply struct {
	t       *testing.T
	request string
	Status  int
	Header  http.Header
	Body    string
}

// Is demands a status.
func (r *Reply) Is(status int) *Reply {
	r.t.Helper()
	require.Equal(r.t, status, r.Status, "%s: %s", r.request, r.Body)
	return r
}

// Fails demands a well-formed problem with a status and code that names exactly the given fields, if any are given.
func (r *Reply) Fails(status int, code string, fields ...string) *Reply {
	r.t.Helper()
	r.Is(status)
	require.Equal(r.t, code, r.Str("code"), "%s: %s", r.request, r.Body)
	require.Equal(r.t, "application/problem+json", r.Header.Get("Content-Type"))
	require.Equal(r.t, status, r.Int("status"))
	require.NotEmpty(r.t, r.Str("title"))
	require.NotEmpty(r.t, r.Str("detail"))
	require.Equal(r.t, r.Header.Get("X-Request-Id"), r.Str("request_id"))
	if status == http.StatusLocked || status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		require.NotEmpty(r.t, r.Header.Get("Retry-After"))
	}
	if len(fields) > 0 {
		require.ElementsMatch(r.t, fields, r.Strs("errors.#.field"), "%s: %s", r.request, r.Body)
	}
	return r
}

// At is the value at a path.
func (r *Reply) At(path string) gjson.Result { return gjson.Get(r.Body, path) }

// Str is the value at a path as text, or empty.
func (r *Reply) Str(path string) string { return r.At(path).String() }

// Int is the number at a path, or 0.
func (r *Reply) Int(path string) int { return int(r.At(path).Int()) }

// Strs is the array at a path as texts.
func (r *Reply) Strs(path string) []string {
	texts := []string{}
	for _, item := range r.At(path).Array() {
		texts = append(texts, item.String())
	}
	return texts
}

// AtOnce runs n calls in parallel, released together, and returns their results in order.
func AtOnce[T any](n int, call func(i int) T) []T {
	results, start := make([]T, n), make(chan struct{})
	var calls sync.WaitGroup
	for i := range n {
		calls.Go(func() {
			<-start
			results[i] = call(i)
		})
	}
	close(start)
	calls.Wait()
	return results
}

// Statuses counts replies by status.
func Statuses(replies []*Reply) map[int]int {
	counts := map[int]int{}
	for _, reply := range replies {
		counts[reply.Status]++
	}
	return counts
}

// Eventually waits for something that happens in the background. Its limit only ends a test that would hang.
func Eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(45 * time.Second); !holds(); time.Sleep(20 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "still waiting until %s", what)
	}
}
