package models

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"slices"
	"time"
)

// The grant types that an application can be allowed.
const (
	GrantCode              = "authorization_code"
	GrantRefresh           = "refresh_token"
	GrantClientCredentials = "client_credentials"
	GrantDevice            = "urn:ietf:params:oauth:grant-type:device_code"
)

// GrantTypes lists them all.
func GrantTypes() []string {
	return []string{GrantCode, GrantRefresh, GrantClientCredentials, GrantDevice}
}

// The bounds of an application's own token lifetime.
const (
	MinAccessTokenSeconds = 60
	MaxAccessTokenSeconds = 24 * 60 * 60
)

// AccessTokenAlgorithms are those that an application can choose from. The SDK accepts each.
func AccessTokenAlgorithms() []string { return []string{"ES256", "RS256"} }

// Application is a program that signs its users in here, or calls the API for itself.
type Application struct {
	Meta     `bson:",inline"`
	ClientID string `json:"client_id"`
	Name     string `json:"name"`
	NameKey  string `json:"name_key"`
	Status   Status `json:"status"`
	// Declared applications come from the settings, and only those change them.
	Declared bool `json:"declared"`
	// Public applications cannot keep a secret, and have none.
	Public                 bool           `json:"public"`
	Secrets                []ClientSecret `json:"secrets"`
	GrantTypes             []string       `json:"grant_types"`
	TokenRedirect          bool           `json:"token_redirect"`
	RedirectURIs           []string       `json:"redirect_uris"`
	PostLogoutRedirectURIs []string       `json:"post_logout_redirect_uris"`
	BackchannelLogoutURI   string         `json:"backchannel_logout_uri"`
	FrontchannelLogoutURI  string         `json:"frontchannel_logout_uri,omitempty"`
	HomeURL                string         `json:"home_url"`
	// PublicKeys, if set, are what the application proves itself with, in place of a secret. See ParsePublicKeys.
	PublicKeys string `json:"public_keys,omitempty"`
	// AccessTokenSeconds and AccessTokenAlgorithm, if set, replace the installation's settings.
	AccessTokenSeconds   int    `json:"access_token_seconds,omitempty"`
	AccessTokenAlgorithm string `json:"access_token_algorithm,omitempty"`
	// RequirePKCE asks of a confidential application what a public one must always do.
	RequirePKCE bool `json:"require_pkce,omitempty"`
	// AllowedScopes, if there are any, are the only ones that the application is given, beside openid.
	AllowedScopes []string `json:"allowed_scopes,omitempty"`
	// AllowedRoleIDs, if there are any, are the roles of which a user needs one to enter.
	AllowedRoleIDs []ID `json:"allowed_role_ids"`
	// RoleIDs and ReadUsers are what the application's own service tokens may do.
	RoleIDs   []ID `json:"role_ids"`
	ReadUsers bool `json:"read_users"`
	// Epoch is in every session and service token. Disabling replaces it, so enabling again revives none.
	Epoch string `json:"epoch"`
	// RevokedTokens are service tokens, which have no session to mark.
	RevokedTokens []RevokedToken `json:"revoked_tokens"`
	Search        string         `json:"search"`
}

// ClientSecret is the SHA-256 of a secret. A replaced one has an expiry.
type ClientSecret struct {
	Hash      string     `json:"hash"`
	ExpiresAt *time.Time `json:"expires_at,omitempty"`
}

// RevokedToken is kept until the token expires.
type RevokedToken struct {
	TokenID   string    `json:"token_id"`
	ExpiresAt time.Time `json:"expires_at"`
}

// NewClientSecret is the stored form of a secret. Secrets are long and random, so a fast hash is enough.
func NewClientSecret(secret string) ClientSecret {
	digest := sha256.Sum256([]byte(secret))
	return ClientSecret{Hash: hex.EncodeToString(digest[:])}
}

// Derive implements Deriver.
func (a *Application) Derive() {
	a.NameKey = Fold(a.Name)
	a.Search = searchText(a.Name, a.ClientID)
}

// UsesSecret reports whether the application proves itself with a secret.
func (a *Application) UsesSecret() bool { return !a.Public && a.PublicKeys == "" }

// AccessTokenLifetime is 0 if the application has none of its own.
func (a *Application) AccessTokenLifetime() time.Duration {
	return time.Duration(a.AccessTokenSeconds) * time.Second
}

// HearsLogouts reports whether the application is told, by either channel, when a session ends.
func (a *Application) HearsLogouts() bool {
	return a.BackchannelLogoutURI != "" || a.FrontchannelLogoutURI != ""
}

// HasSecret reports whether a secret is the current one, or a replaced one within its overlap.
func (a *Application) HasSecret(secret string, now time.Time) bool {
	presented := []byte(NewClientSecret(secret).Hash)
	return slices.ContainsFunc(a.Secrets, func(known ClientSecret) bool {
		return subtle.ConstantTimeCompare(presented, []byte(known.Hash)) == 1 && (known.ExpiresAt == nil || now.Before(*known.ExpiresAt))
	})
}

// Uses reports whether the application is allowed a grant type.
func (a *Application) Uses(grantType string) bool { return slices.Contains(a.GrantTypes, grantType) }

// Revoked reports whether a service token has been revoked.
func (a *Application) Revoked(tokenID string) bool {
	return slices.ContainsFunc(a.RevokedTokens, func(revoked RevokedToken) bool { return revoked.TokenID == tokenID })
}

// StandIn is the application in the shape that decisions take. No real username has an @.
func (a *Application) StandIn() *User {
	user := &User{Meta: a.Meta, Username: "app@" + a.ClientID, Status: a.Status, Profile: Profile{Name: a.Name}}
	for _, role := range a.RoleIDs {
		user.Roles = append(user.Roles, RoleGrant{RoleID: role})
	}
	return user
}

// DefaultGrantTypes are those of an application that names none.
func (a *Application) DefaultGrantTypes() []string {
	var grants []string
	if len(a.RedirectURIs) > 0 {
		grants = append(grants, GrantCode, GrantRefresh)
	}
	if !a.Public && (len(a.RedirectURIs) == 0 || a.ReadUsers || len(a.RoleIDs) > 0) {
		grants = append(grants, GrantClientCredentials)
	}
	return grants
}

// Check cleans the name and reports every field that is wrong. With httpsOnly, plain HTTP is for loopback alone.
func (a *Application) Check(httpsOnly bool) error {
	var checks Checks
	checks.Clean("name", &a.Name, Name(1, 64))
	among := func(field string, items, known []string) {
		if slices.ContainsFunc(items, func(item string) bool { return !slices.Contains(known, item) }) {
			checks.Fail(field, "may hold only %v", known)
		}
	}
	among("grant_types", a.GrantTypes, GrantTypes())
	among("allowed_scopes", a.AllowedScopes, OIDCScopes())
	if a.RequirePKCE && a.TokenRedirect {
		checks.Fail("require_pkce", "cannot go with token_redirect, which gives out tokens without PKCE")
	}
	if a.Public && (a.Uses(GrantClientCredentials) || a.ReadUsers || len(a.RoleIDs) > 0) {
		checks.Fail("public", "a public application has no secret, so it cannot use client_credentials or hold rights of its own")
	}
	if len(a.RedirectURIs) == 0 && (a.Uses(GrantCode) || a.TokenRedirect || len(a.GrantTypes) == 0) {
		checks.Fail("redirect_uris", "needs at least one address")
	}
	callbacks := addressRules{httpsOnly: httpsOnly, appSchemes: !a.TokenRedirect}
	callbacks.check(&checks, "redirect_uris", a.RedirectURIs...)
	callbacks.check(&checks, "post_logout_redirect_uris", a.PostLogoutRedirectURIs...)
	if a.BackchannelLogoutURI != "" {
		addressRules{httpsOnly: httpsOnly}.check(&checks, "backchannel_logout_uri", a.BackchannelLogoutURI)
	}
	if a.FrontchannelLogoutURI != "" {
		a.checkFrontChannel(&checks, httpsOnly)
	}
	checks.Clean("home_url", &a.HomeURL, Optional(CleanLink))
	a.checkTokens(&checks)
	return checks.Err()
}

func (a *Application) checkTokens(checks *Checks) {
	if a.AccessTokenSeconds != 0 && (a.AccessTokenSeconds < MinAccessTokenSeconds || a.AccessTokenSeconds > MaxAccessTokenSeconds) {
		checks.Fail("access_token_seconds", "must be from %d to %d, or 0 for the default", MinAccessTokenSeconds, MaxAccessTokenSeconds)
	}
	if a.AccessTokenAlgorithm != "" && !slices.Contains(AccessTokenAlgorithms(), a.AccessTokenAlgorithm) {
		checks.Fail("access_token_algorithm", "may hold only %v", AccessTokenAlgorithms())
	}
	if a.PublicKeys == "" {
		return
	}
	if _, fault := ParsePublicKeys(a.PublicKeys); fault != nil {
		checks.Fail("public_keys", "%s", fault)
	} else if a.Public {
		checks.Fail("public_keys", "are of no use to a public application, which cannot keep a private key")
	}
}
