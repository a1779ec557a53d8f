package idp_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/providers/idp"
)

func identify(t *testing.T, vendor string, serve http.HandlerFunc) (*idp.Person, error) {
	server := httptest.NewServer(serve)
	defer server.Close()
	settings := config.Provider{Type: vendor, LoginURL: server.URL, APIURL: server.URL, Organization: "ours"}
	return idp.New(settings, time.Now).Identify(t.Context(), idp.Flow{}, "code")
}

func TestAnEmptyReplyIsAnOutageAndNoVerdictOnThePerson(t *testing.T) {
	for _, vendor := range []string{"wechat", "wecom", "dingtalk", "feishu", "github"} {
		for _, status := range []int{http.StatusOK, http.StatusBadGateway} {
			for _, body := range []string{"", "{}", "null"} {
				_, err := identify(t, vendor, func(w http.ResponseWriter, _ *http.Request) {
					w.WriteHeader(status)
					_, _ = io.WriteString(w, body)
				})
				require.Error(t, err, "%s %d %s", vendor, status, body)
				assert.NotErrorIs(t, err, idp.ErrOutsider, "%s %d %s", vendor, status, body)
				assert.NotErrorIs(t, err, idp.ErrBadCode, "%s %d %s", vendor, status, body)
			}
		}
	}
}

func TestGitHubsPrimaryAddressIsFoundBeyondItsDefaultPage(t *testing.T) {
	person, err := identify(t, "github", func(w http.ResponseWriter, r *http.Request) {
		reply := `{"access_token":"token","id":7}`
		if r.URL.Path == "/user/emails" {
			reply = `[{"email":"old@example.com","verified":true}]`
			if r.URL.Query().Get("per_page") == "100" {
				reply = `[{"email":"old@example.com","verified":true},{"email":"li@example.com","verified":true,"primary":true}]`
			}
		}
		_, _ = io.WriteString(w, reply)
	})
	require.NoError(t, err)
	assert.Equal(t, "li@example.com", person.VerifiedEmail)
}
