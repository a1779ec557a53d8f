package llm_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/providers/llm"
)

func TestAModelThatRefusesMaxTokensGetsItsLimitByTheNewName(t *testing.T) {
	var refusals atomic.Int64
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var sent map[string]any
		assert.NoError(t, json.NewDecoder(r.Body).Decode(&sent))
		if sent["max_tokens"] != nil {
			refusals.Add(1)
			w.WriteHeader(http.StatusBadRequest)
			_, _ = io.WriteString(w, `{"error":{"message":"Unsupported parameter: 'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead.","code":"unsupported_parameter"}}`)
			return
		}
		assert.EqualValues(t, 64, sent["max_completion_tokens"])
		_, _ = io.WriteString(w, `{"choices":[{"message":{"content":"Hello"}}]}`)
	}))
	defer endpoint.Close()

	client := llm.New(llm.Options{BaseURL: endpoint.URL, MaxTokens: 64, Timeout: time.Minute})
	for range 2 {
		answer, err := client.Chat(t.Context(), []llm.Message{{Role: "user", Content: "Hi"}}, nil)
		require.NoError(t, err)
		assert.Equal(t, "Hello", answer.Text)
	}
	assert.EqualValues(t, 1, refusals.Load(), "the name is remembered")
}
