package authhttp

import (
	"cmp"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// AnyTenant, as AuthConfig.Tenant, accepts the tokens of every tenant. Role names repeat across tenants.
const AnyTenant = "*"

// AuthConfig configures a Client. Only AuthServerURL is required.
type AuthConfig struct {
	// AuthServerURL is where this program reaches the server, with its sub-path if it has one.
	AuthServerURL string
	// ClientID and ClientSecret are those of an application that may use client_credentials.
	// They turn on the revocation feed, and are needed to ask about users by id.
	ClientID, ClientSecret string

	// Tenant names the one tenant whose tokens are accepted. The default is the application's, or else "default".
	Tenant string
	// Audience, if set, is a client id: only tokens that were issued to that application are accepted.
	Audience string
	// Issuer, if set, must be the token's iss. Otherwise the server says which it is.
	Issuer string
	// AcceptServiceTokens also lets in applications that act for themselves. They have no user id.
	AcceptServiceTokens bool

	// Attributes, if set, gives the middleware what scopes and policies need to know
	// about a request, such as owner_id, category_id or the person's ip.
	Attributes func(*http.Request) map[string]any

	// Leeway is how far this machine's clock may be ahead. A token that expired
	// more recently than that is left to the server. The default is 1 minute.
	Leeway time.Duration
	// MaxSilence is how long the feed may be silent before the server is asked instead. The default is 3 s, and the least 2 s.
	MaxSilence time.Duration
	// Timeout bounds each call to the server. The default is 5 s.
	Timeout time.Duration
	// MaxTokens bounds how many tokens are remembered. The default is 20,000.
	MaxTokens int
	// NoCache asks the server about every request while there is no feed.
	NoCache bool

	// Transport replaces the default, as for a private certificate authority.
	Transport http.RoundTripper
	// Logger hears when the feed or the server fails. The default is slog.Default().
	Logger *slog.Logger
}

func (c AuthConfig) withDefaults() AuthConfig {
	c.AuthServerURL = strings.TrimSuffix(strings.TrimRight(strings.TrimSpace(c.AuthServerURL), "/"), apiPrefix)
	c.ClientID, c.ClientSecret, c.Tenant = strings.TrimSpace(c.ClientID), strings.TrimSpace(c.ClientSecret), strings.TrimSpace(c.Tenant)
	if c.Tenant == "" && c.ClientID == "" {
		c.Tenant = "default"
	}
	c.Leeway = cmp.Or(max(c.Leeway, 0), time.Minute)
	c.MaxSilence = max(cmp.Or(c.MaxSilence, 3*time.Second), 2*time.Second)
	c.Timeout = cmp.Or(max(c.Timeout, 0), 5*time.Second)
	c.MaxTokens = cmp.Or(max(c.MaxTokens, 0), 20_000)
	c.Logger = cmp.Or(c.Logger, slog.Default())
	if c.Transport == nil {
		c.Transport = &http.Transport{Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true, MaxIdleConnsPerHost: 64, IdleConnTimeout: time.Minute}
	}
	return c
}

func (c AuthConfig) check() error {
	server, err := url.Parse(c.AuthServerURL)
	switch {
	case err != nil || server.Host == "" || server.Scheme != "http" && server.Scheme != "https" || strings.ContainsAny(c.AuthServerURL, "?#"):
		return errors.New("AuthConfig.AuthServerURL must be an address such as https://auth.example.com")
	case (c.ClientID == "") != (c.ClientSecret == ""):
		return errors.New("AuthConfig needs both ClientID and ClientSecret, or neither")
	}
	return nil
}
