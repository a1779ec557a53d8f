package oauth

import (
	"context"
	"errors"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"authcenter/models"
	"authcenter/services/tokens/session"
)

const (
	maxEchoed = 2048
	// replacesParameter marks a request that was sent to the sign-in page, with the time of the sign-in that was too old.
	// Whoever can forge it can as well remove prompt; either way auth_time tells the application the truth.
	replacesParameter = "replaces_sign_in"
	returnTime        = 2 * time.Minute
)

// ReturnAddress finds the application of an authorization request, and checks its redirect_uri.
// Until that has succeeded, nothing may be sent there.
func (s *Service) ReturnAddress(ctx context.Context, request url.Values) (*models.Application, error) {
	if len(request["client_id"]) != 1 || len(request["redirect_uri"]) != 1 {
		return nil, invalidRequest("Send client_id and redirect_uri, once each.")
	}
	app, err := s.apps.Active(ctx, request.Get("client_id"))
	switch {
	case err != nil:
		return nil, err
	case app == nil:
		return nil, &Error{"invalid_client", "client_id is not that of an active application."}
	case s.config.Server.Production() && models.Unencrypted(request.Get("redirect_uri")):
		return nil, invalidRequest("redirect_uri must use https in production, except on loopback.")
	case !models.Registered(app.RedirectURIs, request.Get("redirect_uri")):
		return nil, invalidRequest("redirect_uri is not registered for this application. Its scheme, host, port and path must be exactly those of one of the redirect_uris.")
	}
	return app, nil
}

// SignInNeeded is the answer to a request that can be made again once the person has signed in.
type SignInNeeded struct {
	Request url.Values
	// Fresh is set if the browser's present sign-in will not do.
	Fresh bool
}

func (*SignInNeeded) Error() string { return "the person has to sign in" }

// Authorize answers a request that ReturnAddress has accepted with a code, a SignInNeeded or an Error.
// signIn is the browser's, or nil.
func (s *Service) Authorize(ctx context.Context, app *models.Application, request url.Values, signIn *session.Caller) (string, error) {
	if err := checkRequest(app, request); err != nil {
		return "", err
	}
	if signIn != nil && signIn.Tenant.ID != app.TenantID {
		signIn = nil
	}
	if err := s.checkSignIn(ctx, request, signIn); err != nil {
		return "", err
	}
	if s.sessions.MayEnter(ctx, signIn, app) != nil {
		return "", &Error{"access_denied", "The user has none of the roles that may enter this application."}
	}
	ref, err := s.codes().Issue(ctx, app.TenantID, signIn.Binding(), code{
		ClientID: app.ClientID, RedirectURI: request.Get("redirect_uri"), Scope: grantable(app, request.Get("scope")), Nonce: request.Get("nonce"),
		Challenge: request.Get("code_challenge"), SignIn: session.RefOf(signIn.Session), ExpiresAt: s.clock().Add(codeLifetime),
	})
	return ref.Key, err
}

var (
	s256Challenge = regexp.MustCompile(`^[\w-]{43}$`)
	seconds       = regexp.MustCompile(`^[0-9]{0,10}$`)
)

// CheckSingle refuses a parameter that is sent twice (RFC 6749, section 3.1); RFC 8707 lets resource repeat.
func CheckSingle(request url.Values) error {
	for name, values := range request {
		if len(values) > 1 && name != "resource" {
			return invalidRequest("A parameter is sent more than once.")
		}
	}
	return nil
}

// PostsBack reports whether the answer to an authorization request, even an error, goes back in a form.
func PostsBack(request url.Values) bool {
	return request.Get("response_mode") == "form_post" && !models.OpensAnApp(request.Get("redirect_uri"))
}

// DropEmpty removes the parameters that have no value, which count as not sent (RFC 6749, section 3.1).
func DropEmpty(request url.Values) {
	for name, values := range request {
		if !slices.Contains(values, "") {
			continue
		}
		if request[name] = slices.DeleteFunc(slices.Clone(values), func(value string) bool { return value == "" }); len(request[name]) == 0 {
			delete(request, name)
		}
	}
}

func checkRequest(app *models.Application, request url.Values) error {
	get, prompts := request.Get, strings.Fields(request.Get("prompt"))
	unknownPrompt := func(prompt string) bool {
		return !slices.Contains([]string{"none", "login", "consent", "select_account"}, prompt)
	}
	usesPKCE := get("code_challenge") != "" || get("code_challenge_method") != ""
	switch {
	case get("request") != "":
		return &Error{"request_not_supported", "Send the parameters in the query."}
	case get("request_uri") != "":
		return &Error{"request_uri_not_supported", "Send the parameters in the query."}
	case get("registration") != "":
		return &Error{"registration_not_supported", "An admin registers applications."}
	case get("response_type") == "":
		return invalidRequest("response_type is missing.")
	case get("response_type") != "code":
		return &Error{"unsupported_response_type", "response_type must be code."}
	case !app.Uses(models.GrantCode):
		return errNotAllowed
	case get("response_mode") != "" && get("response_mode") != "query" && !PostsBack(request):
		return invalidRequest("response_mode must be query or, for a web address, form_post.")
	case models.OpensAnApp(get("redirect_uri")) && !usesPKCE:
		return invalidRequest("This redirect_uri needs PKCE: send code_challenge, and code_challenge_method=S256.")
	case (app.Public || app.RequirePKCE) && !usesPKCE:
		return invalidRequest("This application must use PKCE: send code_challenge, and code_challenge_method=S256.")
	case usesPKCE && (get("code_challenge_method") != "S256" || !s256Challenge.MatchString(get("code_challenge"))):
		return invalidRequest("code_challenge_method must be S256, with a code_challenge of 43 characters.")
	case slices.ContainsFunc(prompts, unknownPrompt) || len(prompts) > 1 && slices.Contains(prompts, "none"):
		return invalidRequest("prompt must be none, or any of login, consent and select_account.")
	case !seconds.MatchString(get("max_age")):
		return invalidRequest("max_age must be a number of seconds.")
	case len(get("state")) > maxEchoed || len(get("nonce")) > maxEchoed:
		return invalidRequest("state and nonce may have at most 2048 bytes.")
	case malformedScope(get("scope")):
		return errMalformedScope
	}
	return CheckSingle(request)
}

// checkSignIn applies prompt, max_age, acr_values and id_token_hint.
func (s *Service) checkSignIn(ctx context.Context, request url.Values, signIn *session.Caller) error {
	var expected models.ID
	if raw := request.Get("id_token_hint"); raw != "" {
		hint, err := s.tokens.CheckHint(ctx, raw)
		if errors.Is(err, models.InvalidParams) {
			return invalidRequest("id_token_hint is not an ID token of this server.")
		} else if err != nil {
			return err
		}
		expected = models.ID(hint.Subject)
	}
	prompts := strings.Fields(request.Get("prompt"))
	var signedInAt int64
	if signIn != nil {
		signedInAt = signIn.Session.AuthTime.UnixMilli()
		age := s.clock().Sub(signIn.Session.AuthTime)
		replaced, err := strconv.ParseInt(request.Get(replacesParameter), 10, 64)
		justSignedIn := err == nil && replaced != signedInAt && age < returnTime
		maxAge, err := strconv.ParseFloat(request.Get("max_age"), 64)
		tooOld := err == nil && age.Seconds() >= maxAge || slices.Contains(prompts, "login") || slices.Contains(prompts, "select_account")
		someoneElse := expected != "" && expected != signIn.User.ID
		switch {
		case someoneElse && justSignedIn:
			return &Error{"login_required", "Someone other than the user of id_token_hint signed in."}
		case !someoneElse && (justSignedIn || !tooOld && !canStepUp(request, signIn)):
			return nil
		}
	}
	if slices.Contains(prompts, "none") {
		return &Error{"login_required", "The user has to sign in."}
	}
	again := maps.Clone(request)
	again.Set(replacesParameter, strconv.FormatInt(signedInAt, 10))
	return &SignInNeeded{Request: again, Fresh: signIn != nil}
}

// canStepUp reports whether a request's first choice among our classes is a second factor, which the person has but did not use.
// The choice is a wish: someone without a factor is let through, and acr says what they did.
func canStepUp(request url.Values, signIn *session.Caller) bool {
	for class := range strings.FieldsSeq(request.Get("acr_values")) {
		if class == models.SingleFactorACR || class == models.MultiFactorACR {
			return class == models.MultiFactorACR && !signIn.Session.HadSecondFactor() && signIn.User.HasSecondFactor()
		}
	}
	return false
}
