package api

import (
	"cmp"
	"context"
	"net/http"
	"reflect"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/config"
	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/people/account"
	"authcenter/services/people/login"
	"authcenter/services/tokens/session"
)

// Auth is registration, sign-in and tokens.
type Auth struct {
	Accounts *account.Service
	Login    *login.Service
	Sessions *session.Service
	Config   *config.Config
}

// Mount adds the operations.
func (h Auth) Mount(a *API) {
	section := a.Section("Signing in", "Accounts, tokens, and the check that applications make.")
	Register(section, Op{
		ID: "register", Route: "POST /auth/register", Summary: "Create an account", Status: http.StatusCreated,
		Description: "Give `email` and `password`, or `phone` and a `code` sent for the purpose `register`.",
		Access:      middleware.Public(), Limit: router.Register,
		Adjust: func(op *huma.Operation) {
			example(map[string]any{"username": "lilei", "email": "lilei@example.com", "password": examplePassword})(op)
			op.Responses = map[string]*huma.Response{
				"202":     {Description: "In verified mode: the request was taken. The reply is the same if the address has an account."},
				"default": a.problemResponse(),
			}
		},
	}, h.register)
	Register(section, Op{
		ID: "login", Route: "POST /auth/login", Summary: "Sign in",
		Description: "Give a `password` with one of `username`, `email` and `phone`, or a `code` with `phone`. " + stepsNote,
		Access:      middleware.Public(), Limit: router.Login,
		Adjust: example(map[string]any{"username": "lilei", "password": examplePassword}),
	}, h.login)
	Register(section, Op{
		ID: "refresh", Route: "POST /auth/refresh", Summary: "Get a new pair of tokens", Access: middleware.Public(),
		Description: "Spends the refresh token, from the body or else the cookie. Using a spent one again after the grace period ends the session.",
	}, h.refresh)
	Register(section, Op{
		ID: "logout", Route: "POST /auth/logout", Summary: "Sign out", Access: middleware.Public(),
		Description: "Ends the session of the refresh token in the body, or else of the bearer token, or else of the cookie.",
		Adjust: func(op *huma.Operation) {
			op.Security = []map[string][]string{{bearerScheme: {}}, {}}
			example(map[string]any{"all": false})(op)
		},
	}, h.logout)
	Register(section, Op{
		ID: "verify", Route: "POST /auth/verify", Summary: "Check a token, and optionally a permission",
		Description: "200 means yes. A bad token is 401 with `valid: false`; a denial is 403 with `allowed: false` and a `reason`.",
		Access:      middleware.Public(), Limit: router.Unlimited, Shortcut: h.verifyDirectly,
		Adjust: example(map[string]any{"token": "ACCESS_TOKEN", "resource": "knowledge", "action": "READ"}),
	}, h.verify)
}

const examplePassword = "plum-kettle-orbit-42" //nolint:gosec // shown in the documentation

// RegisterRequest is a request for an account.
type RegisterRequest struct {
	Username string               `json:"username,omitempty" doc:"2 to 64 characters in any script, with no @." example:"lilei"`
	Email    string               `json:"email,omitempty" example:"lilei@example.com"`
	Phone    string               `json:"phone,omitempty" maxLength:"64"`
	Code     string               `json:"code,omitempty" maxLength:"64"`
	Password string               `json:"password,omitempty" doc:"Up to 256 characters; common and guessable ones are refused." example:"plum-kettle-orbit-42"`
	Profile  account.ProfilePatch `json:"profile,omitempty"`
	Tenant   string               `json:"tenant,omitempty" maxLength:"64" example:"default"`
}

type registerOutput struct {
	Status int
	Body   registered
}

// registered is the new user, or an empty object in verified mode.
type registered struct{ *User }

// Schema implements huma.SchemaProvider.
func (registered) Schema(registry huma.Registry) *huma.Schema {
	return registry.Schema(reflect.TypeFor[User](), true, "")
}

func (h Auth) register(ctx context.Context, in *struct{ Body RegisterRequest }) (*registerOutput, error) {
	user, err := h.Accounts.Register(ctx, account.Registration{
		Tenant: in.Body.Tenant, Username: in.Body.Username, Email: in.Body.Email, Password: in.Body.Password, Profile: in.Body.Profile,
		Phone: in.Body.Phone, Code: in.Body.Code,
	})
	switch {
	case err != nil:
		return nil, err
	case user == nil:
		return &registerOutput{Status: http.StatusAccepted}, nil
	}
	return &registerOutput{Status: http.StatusCreated, Body: registered{new(ViewUser(user))}}, nil
}

// LoginRequest names an account and proves it.
type LoginRequest struct {
	Username string `json:"username,omitempty" maxLength:"320" doc:"An e-mail address works here too."`
	Email    string `json:"email,omitempty" maxLength:"320"`
	Phone    string `json:"phone,omitempty" maxLength:"64"`
	Password string `json:"password,omitempty" minLength:"1" maxLength:"1024"`
	Code     string `json:"code,omitempty" minLength:"1" maxLength:"64" doc:"From POST /auth/sms/send, with the purpose login."`
	Tenant   string `json:"tenant,omitempty" maxLength:"64"`
	Delivery
}

// Tokens is the result of signing in or refreshing.
type Tokens struct {
	AccessToken   string    `json:"access_token"`
	RefreshToken  string    `json:"refresh_token,omitempty" doc:"Left out when it travels in the cookie."`
	TokenType     string    `json:"token_type" example:"Bearer"`
	ExpiresIn     int64     `json:"expires_in" doc:"Seconds until the access token expires." example:"900"`
	SessionID     models.ID `json:"session_id"`
	User          User      `json:"user"`
	RecoveryCodes []string  `json:"recovery_codes,omitempty" doc:"Only when this sign-in enrolled the first factor; they are not shown again."`
}

type tokensOutput struct {
	SetCookie string `header:"Set-Cookie" hidden:"true"`
	Body      Tokens
}

func (h Auth) tokens(grant *session.Grant, inCookie bool) *tokensOutput {
	out := &tokensOutput{Body: Tokens{
		AccessToken: grant.AccessToken, RefreshToken: grant.RefreshToken, TokenType: "Bearer",
		ExpiresIn: int64(grant.ExpiresIn / time.Second), SessionID: grant.Session.ID, User: ViewUser(grant.User),
	}}
	if inCookie {
		out.SetCookie = h.refreshCookie(grant.RefreshToken, grant.Session.ExpiresAt.Sub(grant.Session.RotatedAt))
		out.Body.RefreshToken = ""
	}
	return out
}

func (h Auth) login(ctx context.Context, in *signInInput[LoginRequest]) (*tokensOutput, error) {
	request := in.Body
	return h.admit(ctx, in.Browser, request.Delivery, func() (*login.Proof, error) {
		switch {
		case request.Code == "" && request.Password == "":
			return nil, models.InvalidParams.Field("password", "is required")
		case request.Code == "":
			return h.Login.Password(ctx, login.Identifier{Tenant: request.Tenant, Username: request.Username, Email: request.Email, Phone: request.Phone}, request.Password)
		case request.Phone == "" || request.Username+request.Email+request.Password != "":
			return nil, models.InvalidParams.Field("code", "goes with phone alone")
		}
		return h.Login.Code(ctx, request.Tenant, request.Phone, request.Code)
	})
}

// RefreshRequest carries a refresh token.
type RefreshRequest struct {
	RefreshToken string `json:"refresh_token,omitempty" example:"REFRESH_TOKEN"`
}

func (h Auth) refresh(ctx context.Context, in *struct {
	Browser
	Body *RefreshRequest
},
) (*tokensOutput, error) {
	token := cmp.Or(in.Body, &RefreshRequest{}).RefreshToken
	inCookie := token == ""
	if inCookie {
		if token = in.RefreshCookie; token == "" {
			return nil, models.InvalidParams.Field("refresh_token", "is required")
		}
		if err := h.checkOrigin(in.Browser); err != nil {
			return nil, err
		}
	}
	grant, err := h.Sessions.Refresh(ctx, token, "")
	if err != nil {
		return nil, err
	}
	return h.tokens(grant, inCookie), nil
}

// LogoutRequest says which sessions to end.
type LogoutRequest struct {
	RefreshToken string `json:"refresh_token,omitempty"`
	All          bool   `json:"all,omitempty" doc:"End every session of the user."`
}

type logoutOutput struct {
	SetCookie string `header:"Set-Cookie" hidden:"true"`
}

func (h Auth) logout(ctx context.Context, in *struct {
	Browser
	Authorization string `header:"Authorization" hidden:"true"`
	Body          *LogoutRequest
},
) (*logoutOutput, error) {
	request, bearer := cmp.Or(in.Body, &LogoutRequest{}), middleware.BearerToken(in.Authorization)
	out := &logoutOutput{}
	if in.RefreshCookie != "" {
		out.SetCookie = h.refreshCookie("", -time.Second)
	}
	switch {
	case request.RefreshToken != "":
		return out, h.Sessions.LogoutByRefreshToken(ctx, request.RefreshToken, request.All)
	case bearer != "":
		return out, h.Sessions.Logout(ctx, bearer, request.All)
	case in.RefreshCookie == "":
		return nil, models.InvalidToken.New("Send the access token as a bearer token, or the refresh_token in the body.")
	}
	if err := h.checkOrigin(in.Browser); err != nil {
		return nil, err
	}
	return out, h.Sessions.LogoutByRefreshToken(ctx, in.RefreshCookie, request.All)
}
