package problem

import (
	"net/http"
	"slices"

	"authcenter/models"
)

// Kind is an error code as the API presents it.
type Kind struct {
	Status  int
	Code    models.Code
	Meaning string
}

var kinds = []Kind{
	{http.StatusBadRequest, models.InvalidParams, "A field is missing, unknown or malformed."},
	{http.StatusBadRequest, models.WeakPassword, "The new password is too short or too easy to guess."},
	{http.StatusUnauthorized, models.InvalidCredentials, "The name, password or code is wrong."},
	{http.StatusUnauthorized, models.MFARequired, "A second factor is needed: send it with `mfa_token`."},
	{http.StatusUnauthorized, models.InvalidToken, "The access token is missing, malformed, or for another tenant or application."},
	{http.StatusUnauthorized, models.TokenExpired, "The access token has expired: refresh it."},
	{http.StatusUnauthorized, models.TokenRevoked, "The session has ended: sign in again."},
	{http.StatusUnauthorized, models.UserInvalid, "The token's user or tenant is disabled or gone."},
	{http.StatusUnauthorized, models.InvalidRefreshToken, "The refresh token is malformed, or its session has ended."},
	{http.StatusUnauthorized, models.RefreshTokenUsed, "The refresh token was spent before, so its session has been ended."},
	{http.StatusForbidden, models.PermissionDenied, "The caller is known, but may not do this."},
	{http.StatusForbidden, models.RecentSignInRequired, "Sign in again, and then repeat the request."},
	{http.StatusForbidden, models.HTTPSRequired, "In production, plain HTTP is refused."},
	{http.StatusForbidden, models.AccountDisabled, "The credentials are right, but an admin has disabled the account, or its temporary password has lapsed."},
	{http.StatusForbidden, models.AccountNotVerified, "The credentials are right, but the e-mail address awaits verification."},
	{http.StatusForbidden, models.TenantInactive, "The tenant is suspended or has expired."},
	{http.StatusForbidden, models.PasswordExpired, "A new password is needed: send it with `password_token`."},
	{http.StatusNotFound, models.NotFound, "No such route, or no such object that the caller may see."},
	{http.StatusMethodNotAllowed, models.MethodNotAllowed, "The route does not take this method."},
	{http.StatusConflict, models.Conflict, "A name is taken, or the object's state does not allow this."},
	{http.StatusConflict, models.LastAdmin, "The change would leave the tenant without an Admin."},
	{http.StatusConflict, models.UserLimitExceeded, "The tenant has as many users as its plan allows."},
	{http.StatusConflict, models.QuotaExceeded, "Another of the tenant's limits is reached."},
	{http.StatusRequestEntityTooLarge, models.TooLarge, "The body is too large."},
	{http.StatusLocked, models.AccountLocked, "Too many wrong passwords: wait for `Retry-After`."},
	{http.StatusTooManyRequests, models.RateLimited, "Too many requests: wait for `Retry-After`."},
	{http.StatusInternalServerError, models.Internal, "Our fault. The cause is in the log, under `request_id`."},
	{http.StatusServiceUnavailable, models.Unavailable, "An outage, which says nothing about the token: keep it and try again."},
}

// Kinds lists every code, by status.
func Kinds() []Kind { return slices.Clone(kinds) }

// StatusOf is the HTTP status of a code.
func StatusOf(code models.Code) int {
	for _, kind := range kinds {
		if kind.Code == code {
			return kind.Status
		}
	}
	return http.StatusInternalServerError
}
