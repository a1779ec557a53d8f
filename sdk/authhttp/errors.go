package authhttp

import (
	"errors"
	"net/http"
	"time"
)

// Code is the server's stable name for a failure. Test for one with errors.Is.
type Code string

func (c Code) Error() string { return string(c) }

// The codes that the client's operations give.
const (
	ErrInvalidParams       Code = "INVALID_PARAMS"
	ErrInvalidCredentials  Code = "INVALID_CREDENTIALS" //nolint:gosec // a name, not a credential
	ErrInvalidToken        Code = "INVALID_TOKEN"
	ErrTokenExpired        Code = "TOKEN_EXPIRED"
	ErrTokenRevoked        Code = "TOKEN_REVOKED"
	ErrInvalidRefreshToken Code = "INVALID_REFRESH_TOKEN"
	ErrRefreshTokenUsed    Code = "REFRESH_TOKEN_USED"
	ErrUserInvalid         Code = "USER_INVALID"
	ErrMFARequired         Code = "MFA_REQUIRED"
	ErrPasswordExpired     Code = "PASSWORD_EXPIRED"
	ErrPermissionDenied    Code = "PERMISSION_DENIED"
	ErrAccountDisabled     Code = "ACCOUNT_DISABLED"
	ErrAccountNotVerified  Code = "ACCOUNT_NOT_VERIFIED"
	ErrAccountLocked       Code = "ACCOUNT_LOCKED"
	ErrTenantInactive      Code = "TENANT_INACTIVE"
	ErrNotFound            Code = "NOT_FOUND"
	ErrRateLimited         Code = "RATE_LIMITED"
	// ErrUnavailable means that there is no answer. It says nothing about the token.
	ErrUnavailable Code = "UNAVAILABLE"
	// ErrInvalidClient means that AuthConfig's credentials are missing, or that the server refuses them.
	ErrInvalidClient Code = "INVALID_CLIENT"
)

// Error is every error of this package.
type Error struct {
	// Status is the HTTP status that fits.
	Status    int    `json:"status"`
	Code      Code   `json:"code"`
	Detail    string `json:"detail"`
	RequestID string `json:"request_id"`
	// Fields names each bad field, with ErrInvalidParams.
	Fields []FieldError `json:"errors"`
	// MFAToken and Methods come with ErrMFARequired, and PasswordToken with ErrPasswordExpired.
	MFAToken      string        `json:"mfa_token"`
	Methods       []string      `json:"methods"`
	PasswordToken string        `json:"password_token"`
	RetryAfter    time.Duration `json:"-"`

	cause error
	// verdict is set if the server's verify has judged the token, as against having failed.
	verdict bool
}

// FieldError says what is wrong with one field.
type FieldError struct {
	Field   string `json:"field"`
	Message string `json:"message"`
}

func (e *Error) Error() string {
	text := "authsdk: " + string(e.Code) + ": " + e.Detail
	if e.cause != nil {
		text += " (" + e.cause.Error() + ")"
	}
	return text
}

// Is matches the error's Code.
func (e *Error) Is(target error) bool { return target == error(e.Code) }

func (e *Error) Unwrap() error { return e.cause }

// AsError finds the *Error in err. Any other failure counts as ErrUnavailable.
func AsError(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	return unavailable(err)
}

func unavailable(cause error) *Error {
	// A cause's own code, such as a refusal of our credentials, must not pass for a verdict on the caller.
	if known, ok := errors.AsType[*Error](cause); ok && known.Code == ErrUnavailable {
		return known
	} else if ok && known.Code != ErrInvalidClient {
		cause = errors.New(known.Error())
	}
	return &Error{
		Status: http.StatusServiceUnavailable, Code: ErrUnavailable, RetryAfter: 2 * time.Second, cause: cause,
		Detail: "The authentication service is unavailable for now. Try again shortly.",
	}
}

func unauthorized(code Code, detail string) *Error {
	return &Error{Status: http.StatusUnauthorized, Code: code, Detail: detail}
}

func invalidToken() *Error { return unauthorized(ErrInvalidToken, "The access token is not valid.") }

func invalidField(field, message string) *Error {
	return &Error{Status: http.StatusBadRequest, Code: ErrInvalidParams, Detail: field + ": " + message, Fields: []FieldError{{field, message}}}
}
