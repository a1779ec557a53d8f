package models

import (
	"slices"
	"strings"
)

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

// Leaves is what remains of a granted scope within the application's present AllowedScopes.
func (a *Application) Leaves(scope string) string {
	if len(a.AllowedScopes) == 0 {
		return scope
	}
	return strings.Join(slices.DeleteFunc(strings.Fields(scope), a.Withholds), " ")
}

// Sees is all that the application is told of a user, within its AllowedScopes. It lists what is
// given, so a new field of User stays private until it is added here. It is for replies: never store it.
func (a *Application) Sees(user *User) *User {
	seen := &User{
		Meta: user.Meta, Username: user.Username, Status: user.Status, Grants: Grants{Roles: user.Roles},
		Credentials: Credentials{MustChangePassword: user.MustChangePassword},
	}
	if user.HasSecondFactor() {
		// Only that there is one.
		seen.TOTP = &TOTP{}
	}
	if !a.Withholds(ProfileScope) {
		seen.Profile = Profile{
			Name: user.Profile.Name, GivenName: user.Profile.GivenName, FamilyName: user.Profile.FamilyName,
			Avatar: user.Profile.Avatar, Department: user.Profile.Department, Position: user.Profile.Position,
		}
		seen.LoginHistory, seen.Locale = user.LoginHistory, user.Locale
	}
	if !a.Withholds(EmailScope) {
		seen.Email, seen.EmailVerified = user.Email, user.EmailVerified
	}
	if !a.Withholds(PhoneScope) {
		seen.Phone, seen.ProvenPhone = user.Phone, user.ProvenPhone
	}
	return seen
}
