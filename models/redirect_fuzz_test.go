package models

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzARedirectGoesOnlyWhereItWasRegistered(f *testing.F) {
	for _, seed := range [][2]string{
		{"https://wiki.example.com/cb?a=1", "https://wiki.example.com/cb?a=1"},
		{"https://wiki.example.com/cb", "https://wiki.example.com:8443/cb"},
		{"http://127.0.0.1/cb", "http://127.0.0.1:49152/cb"},
		{"http://127.0.0.1/cb", "http://127.0.0.1:80@example.com/cb"},
		{"http://127.0.0.1", "http://127.0.0.1:80\n"},
		{"http://[::1]?a", "http://[::1]:1?a"},
		{"com.example.app:/cb", "com.example.app:/cb"},
	} {
		f.Add(seed[0], seed[1], "a&code=b#c")
	}
	f.Fuzz(func(t *testing.T, registered, other, state string) {
		if (addressRules{appSchemes: true}).fault(registered) != nil {
			return
		}
		require.True(t, Registered([]string{registered}, registered))
		wanted, err := url.Parse(registered)
		require.NoError(t, err)
		for _, asked := range []string{registered, other, strings.Replace(registered, wanted.Host, wanted.Host+other, 1)} {
			if !Registered([]string{registered}, asked) {
				continue
			}
			sent, err := url.Parse(WithQuery(asked, map[string]string{"code": "ours", "state": state}))
			require.NoError(t, err)
			place := func(u *url.URL) []string {
				return []string{u.Scheme, u.User.String(), u.Hostname(), u.Opaque, u.EscapedPath(), u.Fragment}
			}
			require.Equal(t, place(wanted), place(sent))
			if sent.Port() != wanted.Port() {
				require.Contains(t, []string{"127.0.0.1", "[::1]"}, wanted.Host)
			}
			require.Equal(t, []string{"ours"}, sent.Query()["code"])
			require.Equal(t, state, sent.Query().Get("state"))
		}
	})
}
