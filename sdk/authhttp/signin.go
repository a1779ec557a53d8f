package authhttp

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

const minCookieSecret = 32

// SignInConfig configures a SignIn. Only AppURL is required.
type SignInConfig struct {
	// AppURL is where browsers find this application, with its sub-path if it has one.
	AppURL string
	// Path, below AppURL, is where the application serves the SignIn. The default is /auth.
	Path string
	// CookieSecrets have 32 bytes or more each, and are the same on every instance. The first seals
	// cookies, and any opens them. The default is AuthConfig.ClientSecret.
	CookieSecrets []string
	// TrustedOrigins are other origins whose pages may send this application a POST, PUT or DELETE.
	TrustedOrigins []string
	// OnError, if set, answers in place of our page or problem document. The redirect to sign in does not come here.
	OnError func(http.ResponseWriter, *http.Request, *Error)
}

// SignIn is single sign-on for a web application: an http.Handler for login, callback and logout, and guards.
// All its state is in a sealed cookie, so the application's instances need to share nothing but their settings.
type SignIn struct {
	client *Client
	config SignInConfig
	// origin and base make up AppURL, with no slash at the end.
	origin, base string
	cookies      cookies
	forgery      *http.CrossOriginProtection

	provider atomic.Pointer[provider]
	opened   *memo[string, *session]
	renewals renewals
}

// SignIn fails only for a malformed config. It begins to follow the feed, and does not wait for the server.
// The application needs the grant types authorization_code, refresh_token and client_credentials.
func (c *Client) SignIn(config SignInConfig) (*SignIn, error) {
	config.Path = path.Join("/", cmp.Or(config.Path, "/auth"))
	if len(config.CookieSecrets) == 0 {
		config.CookieSecrets = []string{c.config.ClientSecret}
	}
	app, err := url.Parse(strings.TrimRight(strings.TrimSpace(config.AppURL), "/"))
	switch {
	case c.misconfigured != nil:
		return nil, c.misconfigured
	case c.config.ClientID == "":
		return nil, errors.New("signing in needs AuthConfig.ClientID and ClientSecret")
	case err != nil || app.Host == "" || app.Scheme != "http" && app.Scheme != "https" || strings.ContainsAny(config.AppURL, "?#@"):
		return nil, errors.New("SignInConfig.AppURL must be an address such as https://wiki.example.com")
	case slices.ContainsFunc(config.CookieSecrets, func(secret string) bool { return len(secret) < minCookieSecret }):
		return nil, errors.New("SignInConfig.CookieSecrets, or without them AuthConfig.ClientSecret, must have 32 bytes or more")
	}
	s := &SignIn{
		client: c, config: config, origin: app.Scheme + "://" + app.Host, base: app.EscapedPath(), forgery: http.NewCrossOriginProtection(),
		opened: newMemo[string, *session](c.config.MaxTokens), renewals: renewals{known: newMemo[string, *renewal](c.config.MaxTokens)},
	}
	for _, origin := range append([]string{s.origin}, config.TrustedOrigins...) {
		if err := s.forgery.AddTrustedOrigin(origin); err != nil {
			return nil, err
		}
	}
	if s.cookies, err = newCookies(config.CookieSecrets, c.config.ClientID+" "+s.origin+s.base, app.Scheme == "https"); err != nil {
		return nil, err
	}
	c.startFollowing()
	return s, nil
}

// Path is SignInConfig.Path, or its default.
func (s *SignIn) Path() string { return s.config.Path }

func (s *SignIn) address(route string) string {
	return s.origin + s.base + path.Join(s.config.Path, route)
}

// RequireAuth sends whoever is not signed in to do so, and then back. A script gets 401 instead.
// Every guard also refuses a POST, PUT or DELETE that another site's page sent.
func (s *SignIn) RequireAuth() func(http.Handler) http.Handler { return guard(s.Admit, Requirement{}) }

// RequireRole also demands any one of the roles. It panics if given none.
func (s *SignIn) RequireRole(roles ...string) func(http.Handler) http.Handler {
	return guard(s.Admit, Role(roles...))
}

// RequirePermission also demands a permission. It panics if either part is empty.
func (s *SignIn) RequirePermission(resource, action string) func(http.Handler) http.Handler {
	return guard(s.Admit, Can(resource, action))
}

// Admit is the guard for any other router. It returns the request with its user, or answers it and returns nil.
func (s *SignIn) Admit(w http.ResponseWriter, r *http.Request, need Requirement) (*http.Request, *UserInfo) {
	user, current, err := s.identify(w, r, s.client.withAttributes(r, need))
	if err == nil {
		return r.WithContext(context.WithValue(WithUser(r.Context(), user), sessionKey{}, current)), user
	}
	failure, here := AsError(err), cmp.Or(r.RequestURI, r.URL.RequestURI())
	switch {
	case r.Method != http.MethodGet:
		// Only a GET can be made again after signing in.
		s.fail(w, r, failure, "")
	case failure.Status == http.StatusUnauthorized && wantsPage(r):
		redirect(w, s.loginAddress(here))
	default:
		s.fail(w, r, failure, here)
	}
	return nil, nil
}

// User is whoever is signed in, for a page that anyone may see. It is nil, with no error, for nobody.
// Call it before writing the reply, since it may renew the cookie.
func (s *SignIn) User(w http.ResponseWriter, r *http.Request) (*UserInfo, error) {
	user, _, err := s.identify(w, r, Requirement{})
	if err != nil && AsError(err).Status == http.StatusUnauthorized {
		return nil, nil
	}
	return user, err
}

type sessionKey struct{}

// AccessTokenFrom is the token of the person whom a SignIn's guard let in, for calling other services on their behalf.
func AccessTokenFrom(ctx context.Context) string {
	if current, found := ctx.Value(sessionKey{}).(*session); found {
		return current.access
	}
	return ""
}

func signedOut() *Error { return unauthorized(ErrInvalidToken, "You are not signed in.") }

func (s *SignIn) checkOrigin(r *http.Request) error {
	if s.forgery.Check(r) != nil {
		return &Error{Status: http.StatusForbidden, Code: ErrPermissionDenied, Detail: "A page of another site may not send this request."}
	}
	return nil
}

// identify never removes the cookie: a request that was slow on its way can carry an older one than the browser now has.
func (s *SignIn) identify(w http.ResponseWriter, r *http.Request, need Requirement) (*UserInfo, *session, error) {
	if err := s.checkOrigin(r); err != nil {
		return nil, nil, err
	}
	current := s.session(r)
	if current == nil {
		return nil, nil, signedOut()
	}
	user, err := s.authorize(r.Context(), current, need)
	// The key of a token can be withdrawn while its session lives on.
	stale := errors.Is(err, ErrTokenExpired) || errors.Is(err, ErrInvalidToken)
	if current.refresh == "" || !stale && (err != nil || time.Now().Before(current.renewAt)) {
		return user, current, err
	}
	next, failure := s.renew(r.Context(), current)
	switch {
	case failure == nil:
		s.cookies.set(w, s.cookies.session, next.sealed, 0)
		user, err = s.authorize(r.Context(), next, need)
		return user, next, err
	case stale:
		return nil, nil, failure
	}
	// The renewal was early, and the token is still good.
	return user, current, nil
}

func (s *SignIn) authorize(ctx context.Context, current *session, need Requirement) (*UserInfo, error) {
	user, err := s.client.Authorize(ctx, current.access, need)
	if err == nil && (user.ClientID != s.client.config.ClientID || user.SessionID == "") {
		return nil, signedOut()
	}
	return user, err
}
