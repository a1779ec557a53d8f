package knowledge_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"authcenter/tests/harness"
)

const modelKey = "sk-test-0123456789"

// model stands in for an OpenAI-compatible endpoint. It gives the replies that were queued, in order.
type model struct {
	*httptest.Server
	mutex    sync.Mutex
	queue    []http.HandlerFunc
	requests []gjson.Result
}

func newModel(t *testing.T) *model {
	m := &model{}
	m.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		assert.NoError(t, err)
		assert.Equal(t, "POST /v1/chat/completions Bearer "+modelKey, r.Method+" "+r.URL.Path+" "+r.Header.Get("Authorization"))
		m.mutex.Lock()
		reply := status(http.StatusTeapot, "nothing was queued")
		if m.requests = append(m.requests, gjson.ParseBytes(body)); assert.NotEmpty(t, m.queue, "one request too many") {
			reply, m.queue = m.queue[0], m.queue[1:]
		}
		m.mutex.Unlock()
		reply(w, r)
	}))
	t.Cleanup(m.Close)
	return m
}

func (m *model) settings() harness.Settings {
	return harness.Settings{"ai.base_url": m.URL + "/v1/", "ai.api_key": modelKey, "ai.model": "small", "ai.history_messages": "2"}
}

// will replaces the queue, and forgets the requests so far.
func (m *model) will(replies ...http.HandlerFunc) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.queue, m.requests = replies, nil
}

func (m *model) asked() []gjson.Result {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.requests
}

func status(code int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if len(header) == 2 {
			w.Header().Set(header[0], header[1])
		}
		w.WriteHeader(code)
		_, _ = io.WriteString(w, body)
	}
}

// says begins with blank lines, as DeepSeek does while a request is queued.
func says(text string) http.HandlerFunc {
	return status(200, fmt.Sprintf("\n\n"+`{"choices": [{"message": {"role": "assistant", "content": %q}, "finish_reason": "stop"}], "usage": {"total_tokens": 100}}`, text))
}

func streams(events ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream; charset=utf-8")
		for _, event := range events {
			_, _ = io.WriteString(w, event+"\n\n")
			w.(http.Flusher).Flush()
		}
	}
}

func delta(text string) string {
	return fmt.Sprintf(`data: {"choices": [{"delta": {"content": %q}, "finish_reason": ""}]}`, text)
}

const streamEnd = "data: [DONE]"
