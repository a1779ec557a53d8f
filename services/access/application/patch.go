package application

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"

	"authcenter/models"
	"authcenter/services/platform/audit"
)

// Patch holds the fields of an application that were sent. A list that was not sent is nil.
type Patch struct {
	Name, BackchannelLogoutURI, HomeURL              *string
	FrontchannelLogoutURI, PublicKeys                *string
	AccessTokenAlgorithm                             *string
	AccessTokenSeconds                               *int
	Status                                           *models.Status
	Public, TokenRedirect, ReadUsers, RequirePKCE    *bool
	GrantTypes, RedirectURIs, PostLogoutRedirectURIs []string
	AllowedScopes                                    []string
	AllowedRoleIDs, RoleIDs                          []models.ID
}

func (p Patch) apply(app *models.Application) audit.Diff {
	diff := audit.Diff{}
	audit.Set(diff, "name", &app.Name, p.Name)
	audit.Set(diff, "backchannel_logout_uri", &app.BackchannelLogoutURI, p.BackchannelLogoutURI)
	audit.Set(diff, "frontchannel_logout_uri", &app.FrontchannelLogoutURI, p.FrontchannelLogoutURI)
	audit.Set(diff, "access_token_seconds", &app.AccessTokenSeconds, p.AccessTokenSeconds)
	audit.Set(diff, "access_token_algorithm", &app.AccessTokenAlgorithm, p.AccessTokenAlgorithm)
	if p.PublicKeys != nil {
		// Keys are too long for the audit log, and a digest tells them apart.
		audit.Set(diff, "public_keys", new(digestOf(app.PublicKeys)), new(digestOf(*p.PublicKeys)))
		app.PublicKeys = *p.PublicKeys
	}
	if app.PublicKeys != "" {
		// Taking the keys away must not bring an old secret back to life.
		app.Secrets = nil
	}
	audit.Set(diff, "home_url", &app.HomeURL, p.HomeURL)
	audit.Set(diff, "status", &app.Status, p.Status)
	audit.Set(diff, "public", &app.Public, p.Public)
	audit.Set(diff, "token_redirect", &app.TokenRedirect, p.TokenRedirect)
	audit.Set(diff, "read_users", &app.ReadUsers, p.ReadUsers)
	audit.Set(diff, "require_pkce", &app.RequirePKCE, p.RequirePKCE)
	setList(diff, "allowed_scopes", &app.AllowedScopes, p.AllowedScopes)
	setList(diff, "grant_types", &app.GrantTypes, p.GrantTypes)
	setList(diff, "redirect_uris", &app.RedirectURIs, p.RedirectURIs)
	setList(diff, "post_logout_redirect_uris", &app.PostLogoutRedirectURIs, p.PostLogoutRedirectURIs)
	setList(diff, "allowed_role_ids", &app.AllowedRoleIDs, p.AllowedRoleIDs)
	setList(diff, "role_ids", &app.RoleIDs, p.RoleIDs)
	if app.Status != models.Active || app.Epoch == "" {
		app.Epoch = rand.Text()
	}
	return diff
}

func digestOf(keys string) string {
	if keys == "" {
		return ""
	}
	return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(keys)))
}

// setList is audit.Set for a list, of which it keeps each item once.
func setList[T comparable](diff audit.Diff, field string, target *[]T, sent []T) {
	var distinct []T
	for _, item := range sent {
		if !slices.Contains(distinct, item) {
			distinct = append(distinct, item)
		}
	}
	if sent != nil {
		audit.SetList(diff, field, target, &distinct)
	}
}
