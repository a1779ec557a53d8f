package oauth

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"maps"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/services/tokens/session"
)

// maxRolesInIDToken, in bytes, keeps an ID token short enough to come back in a URL. Userinfo always has the roles.
const maxRolesInIDToken = 1000

// Scopes are those that can be granted. Others are left out of the grant, as OpenID Connect asks.
func Scopes() []string { return append(models.OIDCScopes(), "roles", "groups") }

func grantable(app *models.Application, requested string) string {
	asked := strings.Fields(requested)
	return strings.Join(slices.DeleteFunc(Scopes(), func(scope string) bool { return !slices.Contains(asked, scope) || app.Withholds(scope) }), " ")
}

var errMalformedScope = &Error{"invalid_scope", "scope has a character that RFC 6749 does not allow."}

func malformedScope(scope string) bool {
	return strings.ContainsFunc(scope, func(c rune) bool { return c < ' ' || c > '~' || c == '"' || c == '\\' })
}

func hasScope(granted, scope string) bool { return slices.Contains(strings.Fields(granted), scope) }

// userClaims leaves out what is empty. Many clients know roles only as groups, so they are both.
func userClaims(user *models.User, roles []string, scope string) map[string]any {
	claims := map[string]any{"sub": user.ID, "tenant_id": user.TenantID, "roles": roles, "groups": roles}
	if hasScope(scope, models.ProfileScope) {
		claims["name"], claims["preferred_username"] = cmp.Or(user.Profile.Name, user.Username), user.Username
		claims["given_name"], claims["family_name"] = user.Profile.GivenName, user.Profile.FamilyName
		claims["picture"], claims["locale"], claims["updated_at"] = user.Profile.Avatar, user.Locale, user.UpdatedAt.Unix()
	}
	if hasScope(scope, models.EmailScope) && user.Email != "" {
		claims["email"], claims["email_verified"] = user.Email, user.EmailVerified
	}
	if hasScope(scope, models.PhoneScope) && user.Phone != "" {
		claims["phone_number"], claims["phone_number_verified"] = user.Phone, user.ProvenPhone == user.Phone
	}
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == "" })
	return claims
}

// UserInfo describes the user of an access token as they are now.
func (s *Service) UserInfo(ctx context.Context, accessToken string) (map[string]any, error) {
	caller, err := s.sessions.Authenticate(ctx, accessToken)
	switch {
	case session.Refused(err):
		return nil, &Error{"invalid_token", err.Error()}
	case err != nil:
		return nil, err
	case caller.Application:
		return nil, &Error{"insufficient_scope", "A service token stands for no user."}
	}
	// Tokens from the REST API and the plain redirect have no scope.
	scope := cmp.Or(caller.Session.Scope, "profile email")
	user := caller.User
	if caller.ClientID != "" {
		app, err := s.apps.Active(ctx, caller.ClientID)
		if app == nil {
			return nil, cmp.Or[error](err, &Error{"invalid_token", "The application is disabled."})
		}
		user, scope = app.Sees(user), grantable(app, scope)
	}
	return userClaims(user, caller.RoleNames(), scope), nil
}

// tokensOf is what an application is given of a session's grant.
func (s *Service) tokensOf(ctx context.Context, app *models.Application, grant *session.Grant, nonce string) (*Tokens, error) {
	tokens := &Tokens{AccessToken: grant.AccessToken, ExpiresIn: grant.ExpiresIn, Scope: grantable(app, grant.Session.Scope)}
	if app.Uses(models.GrantRefresh) {
		tokens.RefreshToken = grant.RefreshToken
	}
	if !hasScope(tokens.Scope, "openid") {
		return tokens, nil
	}
	claims := userClaims(app.Sees(grant.User), grant.Roles, tokens.Scope)
	if len(strings.Join(grant.Roles, `","`)) > maxRolesInIDToken {
		delete(claims, "roles")
		delete(claims, "groups")
		claims["omitted"] = []string{"roles", "groups"}
	}
	digest := sha256.Sum256([]byte(grant.AccessToken))
	claims["at_hash"] = base64.RawURLEncoding.EncodeToString(digest[:sha256.Size/2])
	if nonce != "" {
		claims["nonce"] = nonce
	}
	var err error
	tokens.IDToken, err = s.tokens.SignID(ctx, grant.Session, cmp.Or(app.AccessTokenLifetime(), s.config.JWT.AccessTokenExpire), claims)
	return tokens, err
}
