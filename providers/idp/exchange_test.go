package idp_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/providers/idp"
)

const basic, post = "client_secret_basic", "client_secret_post"

func TestAnExpiredCodeIsSentByTheMethodThatDiscoveryNames(t *testing.T) {
	for name, c := range map[string]struct {
		listed []string
		taken  string
		sent   []string
	}{
		"only Basic":                      {[]string{basic}, basic, []string{basic}},
		"only the form":                   {[]string{post}, post, []string{post}},
		"no list":                         {nil, basic, []string{basic}},
		"both listed, and the form taken": {[]string{post, basic}, post, []string{basic, post}},
	} {
		t.Run(name, func(t *testing.T) {
			sent := make(chan string, 10)
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				w.Header().Set("Content-Type", "application/json")
				if r.Method == http.MethodGet {
					_ = json.NewEncoder(w).Encode(map[string]any{
						"issuer": "http://" + r.Host, "token_endpoint": "http://" + r.Host + "/token", "token_endpoint_auth_methods_supported": c.listed,
					})
					return
				}
				method, status, reply := post, http.StatusBadRequest, `{"error":"invalid_grant"}`
				if _, _, inHeader := r.BasicAuth(); inHeader {
					method = basic
				}
				if sent <- method; method != c.taken {
					status, reply = http.StatusUnauthorized, `{"error":"invalid_client"}`
				}
				w.WriteHeader(status)
				_, _ = io.WriteString(w, reply)
			}))
			defer server.Close()
			_, err := idp.New(config.Provider{Type: "oidc", Issuer: server.URL, ClientID: "a", ClientSecret: "b"}, time.Now).Identify(t.Context(), idp.Flow{}, "code")
			require.ErrorIs(t, err, idp.ErrBadCode)
			require.Len(t, sent, len(c.sent))
			for _, method := range c.sent {
				assert.Equal(t, method, <-sent)
			}
		})
	}
}

func TestAHugeDiscoveryDocumentIsNotRead(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, `{"issuer":"http://`+r.Host+`"}`+strings.Repeat(" ", 2<<20))
	}))
	defer server.Close()
	_, err := idp.New(config.Provider{Type: "oidc", Issuer: server.URL}, time.Now).LoginURL(t.Context(), idp.Flow{})
	require.ErrorContains(t, err, "over the limit of 1 MiB")
}
