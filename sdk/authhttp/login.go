package authhttp

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"
)

const (
	// loginTime leaves room to register, or to reset a password by mail, on the way.
	loginTime = time.Hour
	maxReturn = 2000
	// maxPendingBytes keeps the cookies of sign-ins that were never finished from outgrowing a proxy's limit on headers.
	maxPendingBytes = 3500
)

// provider is what browsers need of the server, which they may reach at another address than we do.
type provider struct {
	Issuer    string `json:"issuer"`
	Authorize string `json:"authorization_endpoint"`
	Logout    string `json:"end_session_endpoint"`
}

func (s *SignIn) discover(ctx context.Context) (*provider, error) {
	if known := s.provider.Load(); known != nil {
		return known, nil
	}
	var found provider
	if err := s.client.call(ctx, http.MethodGet, "/.well-known/openid-configuration", "", nil, &found); err != nil {
		return nil, unavailable(err)
	}
	if found.Issuer == "" || found.Authorize == "" || found.Logout == "" {
		return nil, unavailable(errors.New("the discovery document is not AuthCenter's"))
	}
	s.provider.Store(&found)
	return &found, nil
}

// ServeHTTP answers GET login, GET callback and POST logout, by the last segment of the path.
// login takes return_to, a path of this application.
func (s *SignIn) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	method, returnTo := http.MethodGet, ""
	var serve func(*provider) error
	switch path.Base(r.URL.Path) {
	case "login":
		returnTo = r.URL.Query().Get("return_to")
		serve = func(p *provider) error { return s.login(w, r, p, returnTo) }
	case "callback":
		serve = func(p *provider) error { return s.callback(w, r, p, &returnTo) }
	case "logout":
		method, serve = http.MethodPost, func(p *provider) error {
			redirect(w, s.logoutAddress(r, p))
			return nil
		}
	default:
		http.NotFound(w, r)
		return
	}
	if r.Method != method {
		w.Header().Set("Allow", method)
		http.Error(w, http.StatusText(http.StatusMethodNotAllowed), http.StatusMethodNotAllowed)
		return
	}
	err := s.checkOrigin(r)
	if err == nil && method == http.MethodPost {
		// First, so that an outage leaves nobody signed in.
		s.end(r)
		s.cookies.remove(w, s.cookies.session)
	}
	var p *provider
	if err == nil {
		p, err = s.discover(r.Context())
	}
	if err == nil {
		err = serve(p)
	}
	if err != nil {
		if AsError(err).Status >= http.StatusInternalServerError {
			s.client.warn("signing in or out failed", err)
		}
		s.fail(w, r, AsError(err), returnTo)
	}
}

func redirect(w http.ResponseWriter, address string) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Location", address)
	w.WriteHeader(http.StatusSeeOther)
}

// ownPath is a path below AppURL to return to. Anything else becomes the home page.
func (s *SignIn) ownPath(wanted string) string {
	parsed, err := url.ParseRequestURI(wanted)
	if err != nil || len(wanted) > maxReturn || wanted[0] != '/' || strings.HasPrefix(wanted, "//") || strings.Contains(parsed.Path, `\`) {
		return s.base + "/"
	}
	if strings.HasPrefix(parsed.EscapedPath()+"/", s.base+"/") {
		return wanted
	}
	// A proxy has stripped the sub-path.
	return s.base + wanted
}

func (s *SignIn) loginAddress(returnTo string) string {
	return s.address("login") + "?" + url.Values{"return_to": {s.ownPath(returnTo)}}.Encode()
}

// pending is a sign-in under way. Its cookie is named by its state, so each tab has its own.
type pending struct {
	Verifier string
	ReturnTo []byte
	Until    int64
}

func (s *SignIn) login(w http.ResponseWriter, r *http.Request, p *provider, returnTo string) error {
	state, verifier := rand.Text(), rand.Text()+rand.Text()
	plain, err := json.Marshal(pending{verifier, []byte(s.ownPath(returnTo)), time.Now().Add(loginTime).Unix()})
	if err != nil {
		return err
	}
	name := s.cookies.pending + state
	sealed := s.cookies.seal(name, plain)
	// Browsers send the oldest first.
	room := maxPendingBytes - len(name) - len(sealed)
	for _, other := range slices.Backward(r.Cookies()) {
		if strings.HasPrefix(other.Name, s.cookies.pending) {
			if room -= len(other.Name) + len(other.Value); room < 0 {
				s.cookies.remove(w, other.Name)
			}
		}
	}
	s.cookies.set(w, name, sealed, loginTime)
	challenge := sha256.Sum256([]byte(verifier))
	redirect(w, p.Authorize+"?"+url.Values{
		"response_type": {"code"}, "client_id": {s.client.config.ClientID}, "redirect_uri": {s.address("callback")}, "scope": {"openid profile email"},
		"state": {state}, "code_challenge": {segment.EncodeToString(challenge[:])}, "code_challenge_method": {"S256"},
	}.Encode())
	return nil
}

func loginFailed() *Error {
	return unauthorized(ErrInvalidCredentials, "The sign-in has expired, or was not begun in this browser. Try again.")
}

// callback sets returnTo as soon as it is known, for the page of a failure.
func (s *SignIn) callback(w http.ResponseWriter, r *http.Request, p *provider, returnTo *string) error {
	answer := r.URL.Query()
	name := s.cookies.pending + answer.Get("state")
	var begun pending
	if cookie, err := r.Cookie(name); err != nil || json.Unmarshal(s.cookies.open(name, cookie.Value), &begun) != nil || time.Now().Unix() > begun.Until {
		return loginFailed()
	}
	s.cookies.remove(w, name)
	*returnTo = string(begun.ReturnTo)
	switch refusal := answer.Get("error"); {
	case answer.Get("iss") != p.Issuer, refusal == "" && answer.Get("code") == "":
		return loginFailed()
	case refusal == "access_denied":
		return &Error{Status: http.StatusForbidden, Code: ErrPermissionDenied, Detail: "This account may not use this application."}
	case refusal != "":
		return unavailable(errors.New("the server refused the sign-in: " + refusal + ": " + answer.Get("error_description")))
	}
	// The code is bound to this browser by PKCE, and the person is known by the access token, so the ID token is only a hint for logout.
	next, err := s.obtain(r.Context(), "", url.Values{
		"grant_type": {"authorization_code"}, "code": {answer.Get("code")}, "redirect_uri": {s.address("callback")}, "code_verifier": {begun.Verifier},
	})
	if err == nil {
		// Otherwise a token that the guards refuse would send the browser round for ever.
		_, err = s.authorize(r.Context(), next, Requirement{})
	}
	if errors.Is(err, ErrInvalidRefreshToken) {
		return loginFailed()
	} else if err != nil {
		return err
	}
	// A session that this browser could not renew may have been renewed by a copy of its cookie.
	if previous := s.session(r); previous != nil {
		if _, err := s.authorize(r.Context(), previous, Requirement{}); errors.Is(err, ErrTokenExpired) {
			s.end(r)
		}
	}
	s.cookies.set(w, s.cookies.session, next.sealed, 0)
	redirect(w, s.origin+*returnTo)
	return nil
}

// end revokes the session of a request's cookie, so that no copy of it works on.
func (s *SignIn) end(r *http.Request) {
	if current := s.session(r); current != nil {
		if err := s.client.oauth(context.WithoutCancel(r.Context()), "revoke", url.Values{"token": {current.revocable()}}, nil); err != nil {
			s.client.warn("a session could not be revoked", err)
		}
	}
}

// logoutAddress ends the sign-in at the server too, and with it the person's other applications.
func (s *SignIn) logoutAddress(r *http.Request, p *provider) string {
	query := url.Values{"client_id": {s.client.config.ClientID}, "post_logout_redirect_uri": {s.origin + s.base + "/"}}
	if current := s.session(r); current != nil && current.hint != "" {
		query.Set("id_token_hint", current.hint)
	}
	return p.Logout + "?" + query.Encode()
}
