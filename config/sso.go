package config

import (
	"errors"
	"fmt"
	"mime"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"authcenter/models"
)

// SSOSettings are the sections of single sign-on.
type SSOSettings struct {
	Branding     Branding      `mapstructure:"branding"`
	Applications []Application `mapstructure:"applications"`
	OIDC         OIDC          `mapstructure:"oidc"`
	ForwardAuth  ForwardAuth   `mapstructure:"forward_auth"`
}

// Branding is how the hosted pages present the organisation.
type Branding struct {
	Name string `mapstructure:"name"`
	// Logo is a web address, or the path of an image file.
	Logo string `mapstructure:"logo"`
}

// OIDC covers the OpenID Connect provider.
type OIDC struct {
	// TenantsReachPrivateNetworks lets every tenant, not only the default one, have logouts sent to private addresses.
	TenantsReachPrivateNetworks bool `mapstructure:"tenants_reach_private_networks"`
}

// Application declares an application. Its fields are those of the API, with roles by name.
type Application struct {
	ClientID               string   `mapstructure:"client_id"`
	ClientSecret           Secret   `mapstructure:"client_secret"`
	PreviousSecret         Secret   `mapstructure:"previous_secret"`
	Name                   string   `mapstructure:"name"`
	Tenant                 string   `mapstructure:"tenant"`
	Disabled               bool     `mapstructure:"disabled"`
	Public                 bool     `mapstructure:"public"`
	GrantTypes             []string `mapstructure:"grant_types"`
	TokenRedirect          bool     `mapstructure:"token_redirect"`
	RedirectURIs           []string `mapstructure:"redirect_uris"`
	PostLogoutRedirectURIs []string `mapstructure:"post_logout_redirect_uris"`
	BackchannelLogoutURI   string   `mapstructure:"backchannel_logout_uri"`
	HomeURL                string   `mapstructure:"home_url"`
	AllowedRoles           []string `mapstructure:"allowed_roles"`
	Roles                  []string `mapstructure:"roles"`
	ReadUsers              bool     `mapstructure:"read_users"`
	RequirePKCE            bool     `mapstructure:"require_pkce"`
	AllowedScopes          []string `mapstructure:"allowed_scopes"`
	FrontchannelLogoutURI  string   `mapstructure:"frontchannel_logout_uri"`
	PublicKeys             string   `mapstructure:"public_keys"`
	AccessTokenSeconds     int      `mapstructure:"access_token_seconds"`
	AccessTokenAlgorithm   string   `mapstructure:"access_token_algorithm"`
}

// Model is the application as it is stored, without its tenant. roleID finds a role by name.
func (d Application) Model(roleID func(name string) models.ID) *models.Application {
	app := &models.Application{
		ClientID: d.ClientID, Name: d.Name, Status: models.Active, Declared: true, Public: d.Public, GrantTypes: d.GrantTypes,
		TokenRedirect: d.TokenRedirect, RedirectURIs: d.RedirectURIs, PostLogoutRedirectURIs: d.PostLogoutRedirectURIs,
		BackchannelLogoutURI: d.BackchannelLogoutURI, HomeURL: d.HomeURL, ReadUsers: d.ReadUsers, RequirePKCE: d.RequirePKCE, AllowedScopes: d.AllowedScopes,
		FrontchannelLogoutURI: d.FrontchannelLogoutURI, PublicKeys: d.PublicKeys, AccessTokenSeconds: d.AccessTokenSeconds, AccessTokenAlgorithm: d.AccessTokenAlgorithm,
	}
	if app.Name == "" {
		app.Name = d.ClientID
	}
	if d.Disabled {
		app.Status = models.Inactive
	}
	for _, secret := range []Secret{d.ClientSecret, d.PreviousSecret} {
		if secret != "" {
			app.Secrets = append(app.Secrets, models.NewClientSecret(string(secret)))
		}
	}
	for _, name := range d.AllowedRoles {
		app.AllowedRoleIDs = append(app.AllowedRoleIDs, roleID(name))
	}
	for _, name := range d.Roles {
		app.RoleIDs = append(app.RoleIDs, roleID(name))
	}
	if d.GrantTypes == nil {
		app.GrantTypes = app.DefaultGrantTypes()
	}
	return app
}

const (
	minClientSecret = 16
	maxLogoBytes    = 1 << 20
)

var clientID = regexp.MustCompile(`^[\w.-]{1,64}$`)

func ssoDefaults() SSOSettings { return SSOSettings{Branding: Branding{Name: "AuthCenter"}} }

func (c *Config) validateSSO(found *problems) {
	var err error
	c.Branding.Name, err = models.Name(1, 64)(c.Branding.Name)
	found.require(err == nil, "branding.name", "%v", err)
	_, _, err = c.Branding.LogoFile()
	found.require(err == nil, "branding.logo", "%v", err)
	c.validateApplications(found)
	c.ForwardAuth.validate(found)
}

// LogoFile reads the logo if it is a file, and otherwise returns nothing.
func (b Branding) LogoFile() (content []byte, contentType string, err error) {
	if _, remote := OriginOf(b.Logo); remote || b.Logo == "" {
		return nil, "", nil
	}
	if contentType = mime.TypeByExtension(filepath.Ext(b.Logo)); !strings.HasPrefix(contentType, "image/") {
		return nil, "", errors.New("must be a web address, or the path of an image such as logo.svg or logo.png")
	}
	if content, err = os.ReadFile(b.Logo); err == nil && len(content) > maxLogoBytes {
		err = errors.New("must be at most 1 MB")
	}
	return content, contentType, err
}

func (c *Config) validateApplications(found *problems) {
	shortest := minClientSecret
	if c.Server.Production() {
		shortest = minSecretBytes
	}
	var earlier []*models.Application
	for i, declared := range c.Applications {
		key := fmt.Sprintf("applications[%d].", i)
		app := declared.Model(func(string) models.ID { return "" })
		found.require(clientID.MatchString(app.ClientID), key+"client_id", "must be 1 to 64 letters, digits, dots, dashes or underscores")
		found.require(!slices.ContainsFunc(earlier, func(other *models.Application) bool { return other.ClientID == app.ClientID }),
			key+"client_id", "is used by an earlier application")
		found.require(!slices.ContainsFunc(earlier, app.SharesCallback), key+"redirect_uris", "holds the token-redirect callback of an earlier application")
		switch {
		case app.Public:
			found.require(len(app.Secrets) == 0, key+"client_secret", "a public application has no secret")
		case app.PublicKeys != "":
			found.require(len(app.Secrets) == 0, key+"client_secret", "an application with public_keys has no secret")
		default:
			found.require(len(declared.ClientSecret) >= shortest, key+"client_secret",
				"needs %d bytes or more, such as the output of `openssl rand -hex 32`; or set public: true", shortest)
			found.require(declared.PreviousSecret == "" || len(declared.PreviousSecret) >= shortest, key+"previous_secret", "needs %d bytes or more", shortest)
		}
		if invalid, ok := errors.AsType[*models.Error](app.Check(c.Server.Production())); ok {
			for _, field := range invalid.Fields {
				found.add(key+field.Field, "%s", field.Message)
			}
		}
		earlier = append(earlier, app)
	}
}
