package models

import "slices"

// The scopes that open a part of an account to an application.
const (
	ProfileScope = "profile"
	EmailScope   = "email"
	PhoneScope   = "phone"
)

// OIDCScopes are those to which an application can be limited. openid alone opens none of the others.
func OIDCScopes() []string { return []string{"openid", ProfileScope, EmailScope, PhoneScope} }

// Withholds reports whether the application's AllowedScopes keep a scope from it.
func (a *Application) Withholds(scope string) bool {
	return len(a.AllowedScopes) > 0 && !slices.Contains(a.AllowedScopes, scope) && slices.Contains(OIDCScopes()[1:], scope)
}

// Sees is a user without what the application's AllowedScopes keep from it. It is for replies: never store it.
func (a *Application) Sees(user *User) *User {
	if len(a.AllowedScopes) == 0 {
		return user
	}
	seen := *user
	if a.Withholds(ProfileScope) {
		seen.Profile, seen.LoginHistory = Profile{}, LoginHistory{}
	}
	if a.Withholds(EmailScope) {
		seen.Email, seen.EmailVerified, seen.Claim = "", false, nil
	}
	if a.Withholds(PhoneScope) {
		seen.Phone = ""
	}
	return &seen
}
