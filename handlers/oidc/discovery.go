package oidc

import (
	"context"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"
	"golang.org/x/text/language"

	"authcenter/handlers/pages"
	"authcenter/models"
	"authcenter/services/sso/oauth"
)

type discovery struct {
	oidc.DiscoveryConfiguration
	AccessTokenIssuer string   `json:"access_token_issuer"`
	PromptValues      []string `json:"prompt_values_supported"`
}

func (s server) Discovery(context.Context, *op.Request[struct{}]) (*op.Response, error) {
	issuer := s.Config.Server.URL()
	withSecret := []oidc.AuthMethod{oidc.AuthMethodBasic, oidc.AuthMethodPost}
	anyClient := []oidc.AuthMethod{oidc.AuthMethodBasic, oidc.AuthMethodPost, oidc.AuthMethodNone}
	return op.NewResponse(&discovery{
		AccessTokenIssuer: s.Tokens.Issuer(),
		PromptValues:      []string{"none", "login", "select_account"},
		DiscoveryConfiguration: oidc.DiscoveryConfiguration{
			Issuer:                      issuer,
			AuthorizationEndpoint:       issuer + authorizePath,
			TokenEndpoint:               issuer + tokenPath,
			UserinfoEndpoint:            issuer + userInfoPath,
			IntrospectionEndpoint:       issuer + introspectPath,
			RevocationEndpoint:          issuer + revokePath,
			DeviceAuthorizationEndpoint: issuer + deviceAuthPath,
			EndSessionEndpoint:          issuer + pages.EndSessionPath,
			JwksURI:                     issuer + "/.well-known/jwks.json",

			ScopesSupported:                  oauth.Scopes(),
			GrantTypesSupported:              asGrantTypes(models.GrantTypes()),
			ResponseTypesSupported:           []string{"code"},
			ResponseModesSupported:           []string{"query"},
			SubjectTypesSupported:            []string{"public"},
			IDTokenSigningAlgValuesSupported: []string{"RS256"},
			CodeChallengeMethodsSupported:    []oidc.CodeChallengeMethod{oidc.CodeChallengeMethodS256},
			UILocalesSupported:               oidc.Locales{language.English, language.MustParse(models.Chinese)},
			ClaimsSupported: []string{
				"iss", "sub", "aud", "azp", "exp", "iat", "auth_time", "nonce", "amr", "sid", "tenant_id", "roles", "groups",
				"name", "preferred_username", "picture", "email", "email_verified", "phone_number",
			},

			TokenEndpointAuthMethodsSupported:         anyClient,
			RevocationEndpointAuthMethodsSupported:    anyClient,
			IntrospectionEndpointAuthMethodsSupported: withSecret,

			AuthorizationResponseIssParameterSupported: true,
			BackChannelLogoutSupported:                 true,
			BackChannelLogoutSessionSupported:          true,
		},
	}), nil
}
