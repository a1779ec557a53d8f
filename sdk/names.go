package authsdk

import (
	"context"

	"authcenter/sdk/authhttp"
)

// What needs no Gin lives in package authhttp, and is described there. These are the same types, so a Gin program needs one import.
type (
	// AuthConfig configures a Client or an AuthMiddleware.
	AuthConfig = authhttp.AuthConfig
	// Client calls AuthCenter.
	Client = authhttp.Client
	// Code is the server's stable name for a failure.
	Code = authhttp.Code
	// Error is every error of the SDK.
	Error = authhttp.Error
	// FieldError says what is wrong with one field.
	FieldError = authhttp.FieldError
	// HTTPMiddleware has the guards for net/http.
	HTTPMiddleware = authhttp.HTTPMiddleware
	// Permission is a right that a user holds.
	Permission = authhttp.Permission
	// Requirement is what a caller needs beside a good token.
	Requirement = authhttp.Requirement
	// SignInConfig configures a SignIn.
	SignInConfig = authhttp.SignInConfig
	// Tokens is the result of signing in or refreshing.
	Tokens = authhttp.Tokens
	// UserInfo is a user.
	UserInfo = authhttp.UserInfo
)

// AnyTenant, as AuthConfig.Tenant, accepts the tokens of every tenant.
const AnyTenant = authhttp.AnyTenant

// The codes that the client's operations give.
const (
	ErrInvalidParams       = authhttp.ErrInvalidParams
	ErrInvalidCredentials  = authhttp.ErrInvalidCredentials
	ErrInvalidToken        = authhttp.ErrInvalidToken
	ErrTokenExpired        = authhttp.ErrTokenExpired
	ErrTokenRevoked        = authhttp.ErrTokenRevoked
	ErrInvalidRefreshToken = authhttp.ErrInvalidRefreshToken
	ErrRefreshTokenUsed    = authhttp.ErrRefreshTokenUsed
	ErrUserInvalid         = authhttp.ErrUserInvalid
	ErrMFARequired         = authhttp.ErrMFARequired
	ErrPasswordExpired     = authhttp.ErrPasswordExpired
	ErrPermissionDenied    = authhttp.ErrPermissionDenied
	ErrAccountDisabled     = authhttp.ErrAccountDisabled
	ErrAccountNotVerified  = authhttp.ErrAccountNotVerified
	ErrAccountLocked       = authhttp.ErrAccountLocked
	ErrTenantInactive      = authhttp.ErrTenantInactive
	ErrNotFound            = authhttp.ErrNotFound
	ErrRateLimited         = authhttp.ErrRateLimited
	ErrUnavailable         = authhttp.ErrUnavailable
	ErrInvalidClient       = authhttp.ErrInvalidClient
)

// NewClient does not call the server. It follows the feed from the first token that it checks.
func NewClient(config AuthConfig) *Client { return authhttp.NewClient(config) }

// AsError finds the *Error in err. Any other failure counts as ErrUnavailable.
func AsError(err error) *Error { return authhttp.AsError(err) }

// Role is the requirement of any one of some roles. It panics if given none.
func Role(roles ...string) Requirement { return authhttp.Role(roles...) }

// Can is the requirement of a permission. It panics if either part is empty.
func Can(resource, action string) Requirement { return authhttp.Can(resource, action) }

// BearerToken is the token in the value of an Authorization header, or empty.
func BearerToken(header string) string { return authhttp.BearerToken(header) }

// WithUser returns a context in which UserFrom finds a user.
func WithUser(ctx context.Context, user *UserInfo) context.Context {
	return authhttp.WithUser(ctx, user)
}
