package models

import (
	"errors"
	"fmt"
	"time"
)

// Code is the stable name of a failure. It is an error itself, so
// errors.Is(err, NotFound) tells the kind of any Error.
type Code string

// The codes that clients may see.
const (
	InvalidParams        Code = "INVALID_PARAMS"
	WeakPassword         Code = "WEAK_PASSWORD"
	InvalidCredentials   Code = "INVALID_CREDENTIALS" //nolint:gosec // a name, not a credential
	InvalidToken         Code = "INVALID_TOKEN"
	TokenExpired         Code = "TOKEN_EXPIRED"
	TokenRevoked         Code = "TOKEN_REVOKED"
	InvalidRefreshToken  Code = "INVALID_REFRESH_TOKEN"
	RefreshTokenUsed     Code = "REFRESH_TOKEN_USED"
	UserInvalid          Code = "USER_INVALID"
	MFARequired          Code = "MFA_REQUIRED"
	PasswordExpired      Code = "PASSWORD_EXPIRED"
	PermissionDenied     Code = "PERMISSION_DENIED"
	AccountDisabled      Code = "ACCOUNT_DISABLED"
	AccountNotVerified   Code = "ACCOUNT_NOT_VERIFIED"
	TenantInactive       Code = "TENANT_INACTIVE"
	RecentSignInRequired Code = "RECENT_SIGN_IN_REQUIRED"
	HTTPSRequired        Code = "HTTPS_REQUIRED"
	NotFound             Code = "NOT_FOUND"
	MethodNotAllowed     Code = "METHOD_NOT_ALLOWED"
	Conflict             Code = "CONFLICT"
	LastAdmin            Code = "LAST_ADMIN"
	UserLimitExceeded    Code = "USER_LIMIT_EXCEEDED"
	QuotaExceeded        Code = "QUOTA_EXCEEDED"
	TooLarge             Code = "TOO_LARGE"
	AccountLocked        Code = "ACCOUNT_LOCKED"
	RateLimited          Code = "RATE_LIMITED"
	Internal             Code = "INTERNAL"
	Unavailable          Code = "UNAVAILABLE"
)

func (c Code) Error() string { return string(c) }

// New makes an error of this code, with a detail that is safe to show.
func (c Code) New(format string, args ...any) *Error {
	return &Error{Code: c, Detail: fmt.Sprintf(format, args...), Said: Say(format, args...)}
}

// Field makes an error of this code that blames one input field.
func (c Code) Field(field, format string, args ...any) *Error {
	bad := fieldError(field, format, args...)
	return &Error{Code: c, Detail: field + ": " + bad.Message, Fields: []FieldError{bad}}
}

func fieldError(field, format string, args ...any) FieldError {
	return FieldError{Field: field, Message: fmt.Sprintf(format, args...), Said: Say(format, args...)}
}

// FieldError says what is wrong with one input field.
type FieldError struct {
	Field   string `json:"field" example:"email"`
	Message string `json:"message" example:"must be an e-mail address"`
	// Said is Message with its id and arguments.
	Said *Message `json:"-"`
}

// Error is a failure with a public side. Only Cause is private: it is logged
// and never sent.
type Error struct {
	Code       Code
	Detail     string
	Fields     []FieldError
	RetryAfter time.Duration
	Cause      error
	// Said is Detail with its id and arguments. It is nil if Fields say what is wrong, or if the code says all.
	Said *Message
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return e.Detail + " (" + e.Cause.Error() + ")"
	}
	return e.Detail
}

// Is matches the error's own code.
func (e *Error) Is(target error) bool { return target == error(e.Code) }

func (e *Error) Unwrap() error { return e.Cause }

// After tells the client when trying again makes sense.
func (e *Error) After(wait time.Duration) *Error {
	e.RetryAfter = wait
	return e
}

// Outage wraps a failure of something that we depend on.
func Outage(cause error) *Error {
	return &Error{Code: Unavailable, Detail: "The service is unavailable for now. Try again shortly.", RetryAfter: 2 * time.Second, Cause: cause}
}

// CodeOf is the code of err, or Internal if it has none.
func CodeOf(err error) Code {
	if known, ok := errors.AsType[*Error](err); ok {
		return known.Code
	}
	return Internal
}

// Checks gathers field errors, so that one reply names every bad field.
type Checks struct{ fields []FieldError }

// Fail records a problem with a field.
func (c *Checks) Fail(field, format string, args ...any) {
	c.fields = append(c.fields, fieldError(field, format, args...))
}

// Clean stores the cleaned form of a field that was sent, or records why it has none.
func (c *Checks) Clean(field string, value *string, clean func(string) (string, error)) {
	if value == nil {
		return
	}
	cleaned, err := clean(*value)
	if err != nil {
		c.Fail(field, "%s", err)
		return
	}
	*value = cleaned
}

// Err is an InvalidParams error with all that was recorded, or nil.
func (c *Checks) Err() error {
	if len(c.fields) == 0 {
		return nil
	}
	first := c.fields[0]
	return &Error{Code: InvalidParams, Detail: first.Field + ": " + first.Message, Fields: c.fields}
}
