package doubles

import (
	"crypto/rand"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
	"golang.org/x/oauth2"

	"authcenter/tests/harness"
)

// VendorSecret is the client secret of every app at Vendors.
const VendorSecret = "vendor-client-secret"

// Visitor is whoever signs in at a vendor.
type Visitor struct {
	// ID is decimal, as GitHub needs.
	ID, Union, Name, Email string
	EmailVerified          bool
	// Outsider is not in the corporation; Left was, at WeCom.
	Outsider, Left bool
	// Refuses presses Cancel.
	Refuses bool
}

type grant struct {
	Visitor
	client, redirectURI, challenge string
	used                           bool
}

// Vendors is WeChat, DingTalk, WeCom, Feishu and GitHub on one server. Each
// checks requests and reports errors as its documentation says.
type Vendors struct {
	URL string
	t   *testing.T

	mutex sync.Mutex
	next  Visitor
	down  bool
	// grants are by code; the access token of a code is "token-" and the code.
	grants     map[string]*grant
	corpToken  string
	corpTokens int
}

// NewVendors starts the server.
func NewVendors(t *testing.T) *Vendors {
	v, routes := &Vendors{t: t, grants: map[string]*grant{}}, http.NewServeMux()
	for path, demands := range map[string]map[string]string{
		"/connect/qrconnect":             {"appid": ".", "response_type": "^code$", "scope": "^snsapi_login$"},
		"/oauth2/auth":                   {"client_id": ".", "response_type": "^code$", "scope": "^openid( corpid)?$", "prompt": "^consent$"},
		"/wwlogin/sso/login":             {"appid": ".", "login_type": "^CorpApp$", "agentid": "^1000002$"},
		"/open-apis/authen/v1/authorize": {"client_id": ".", "response_type": "^code$", "code_challenge_method": "^S256$"},
		"/login/oauth/authorize":         {"client_id": ".", "scope": "^user:email$", "code_challenge_method": "^S256$"},
	} {
		routes.HandleFunc("GET "+path, v.authorize(demands))
	}
	for route, answer := range v.apis() {
		routes.HandleFunc(route, func(w http.ResponseWriter, r *http.Request) {
			status, body := answer(r)
			w.Header().Set("Content-Type", "text/plain")
			w.WriteHeader(status)
			assert.NoError(t, json.NewEncoder(w).Encode(body))
		})
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v.mutex.Lock()
		defer v.mutex.Unlock()
		if v.down {
			panic(http.ErrAbortHandler)
		}
		routes.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	v.URL = server.URL
	return v
}

func (v *Vendors) locked(change func()) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	change()
}

// Expect says who signs in from now on.
func (v *Vendors) Expect(visitor Visitor) { v.locked(func() { v.next = visitor }) }

// SetDown makes the server drop every connection, or stop doing so.
func (v *Vendors) SetDown(down bool) { v.locked(func() { v.down = down }) }

// ExpireCorpToken kills WeCom's app token early, and returns how many were issued.
func (v *Vendors) ExpireCorpToken() (issued int) {
	v.locked(func() { v.corpToken, issued = "", v.corpTokens })
	return issued
}

var plainState = regexp.MustCompile(`^[a-zA-Z0-9]{1,128}$`)

func (v *Vendors) authorize(demands map[string]string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		for name, pattern := range demands {
			assert.Regexp(v.t, pattern, query.Get(name), "%s at %s", name, r.URL.Path)
		}
		assert.Regexp(v.t, plainState, query.Get("state"))
		code, back := rand.Text(), url.Values{"state": {query.Get("state")}}
		v.grants[code] = &grant{
			Visitor: v.next, client: query.Get("appid") + query.Get("client_id"), redirectURI: query.Get("redirect_uri"), challenge: query.Get("code_challenge"),
		}
		switch {
		case v.next.Refuses:
			back.Set("error", "access_denied")
		case r.URL.Path == "/oauth2/auth":
			back.Set("authCode", code)
		default:
			back.Set("code", code)
		}
		http.Redirect(w, r, query.Get("redirect_uri")+"?"+back.Encode(), http.StatusFound)
	}
}

// redeem spends a client's code. With PKCE it also checks the verifier and the redirect URI.
func (v *Vendors) redeem(client, code, verifier, redirectURI string) *grant {
	g := v.grants[code]
	if g == nil || g.used || g.client != client || g.challenge != "" && (g.challenge != oauth2.S256ChallengeFromVerifier(verifier) || g.redirectURI != redirectURI) {
		return nil
	}
	g.used = true
	return g
}

// Provider is the settings entry of a vendor's app, with any further settings.
func (v *Vendors) Provider(vendor string, more ...harness.JSON) harness.JSON {
	entry := harness.JSON{"type": vendor, "client_id": vendor + "-app", "client_secret": VendorSecret, "login_url": v.URL, "api_url": v.URL}
	if vendor == "wecom" {
		entry["agent_id"] = "1000002"
	}
	for _, settings := range more {
		maps.Copy(entry, settings)
	}
	return entry
}

// UseProviders gives a store's next instances a settings file with these providers.
func UseProviders(store *harness.Store, providers ...harness.JSON) {
	UseSettings(store, harness.JSON{"providers": providers})
}

// UseSettings gives a store's next instances a settings file.
func UseSettings(store *harness.Store, settings harness.JSON) {
	content, err := yaml.Marshal(settings)
	require.NoError(store.T, err)
	store.ConfigFile = filepath.Join(store.T.TempDir(), "config.yaml")
	require.NoError(store.T, os.WriteFile(store.ConfigFile, content, 0o600))
}
