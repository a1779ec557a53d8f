package oidc

import (
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/zitadel/oidc/v3/pkg/oidc"
	"golang.org/x/text/language"

	"authcenter/handlers/pages"
	"authcenter/models"
	"authcenter/services/sso/oauth"
)

type discovery struct {
	oidc.DiscoveryConfiguration
	AccessTokenIssuer   string   `json:"access_token_issuer"`
	PromptValues        []string `json:"prompt_values_supported"`
	FrontChannel        bool     `json:"frontchannel_logout_supported"`
	FrontChannelSession bool     `json:"frontchannel_logout_session_supported"`
}

func (p Provider) describe(c *gin.Context) error {
	issuer := p.Config.Server.URL()
	confidential := []oidc.AuthMethod{oidc.AuthMethodBasic, oidc.AuthMethodPost, oidc.AuthMethodPrivateKeyJWT}
	anyClient := []oidc.AuthMethod{oidc.AuthMethodBasic, oidc.AuthMethodPost, oidc.AuthMethodNone, oidc.AuthMethodPrivateKeyJWT}
	c.JSON(http.StatusOK, &discovery{
		AccessTokenIssuer: p.Tokens.Issuer(),
		FrontChannel:      true, FrontChannelSession: true,
		PromptValues: []string{"none", "login", "select_account"},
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
			ResponseModesSupported:           []string{"query", "form_post"},
			ACRValuesSupported:               []string{models.SingleFactorACR, models.MultiFactorACR},
			SubjectTypesSupported:            []string{"public"},
			IDTokenSigningAlgValuesSupported: []string{"RS256"},
			CodeChallengeMethodsSupported:    []oidc.CodeChallengeMethod{oidc.CodeChallengeMethodS256},
			UILocalesSupported:               oidc.Locales{language.English, language.MustParse(models.Chinese)},
			ClaimsSupported: []string{
				"iss", "sub", "aud", "azp", "exp", "iat", "auth_time", "nonce", "amr", "acr", "sid", "tenant_id", "roles", "groups",
				"name", "given_name", "family_name", "preferred_username", "picture", "locale", "updated_at",
				"email", "email_verified", "phone_number", "phone_number_verified",
			},

			TokenEndpointAuthMethodsSupported:         anyClient,
			RevocationEndpointAuthMethodsSupported:    anyClient,
			IntrospectionEndpointAuthMethodsSupported: confidential,

			TokenEndpointAuthSigningAlgValuesSupported:         oauth.AssertionAlgorithms(),
			RevocationEndpointAuthSigningAlgValuesSupported:    oauth.AssertionAlgorithms(),
			IntrospectionEndpointAuthSigningAlgValuesSupported: oauth.AssertionAlgorithms(),

			AuthorizationResponseIssParameterSupported: true,
			BackChannelLogoutSupported:                 true,
			BackChannelLogoutSessionSupported:          true,
		},
	})
	return nil
}
