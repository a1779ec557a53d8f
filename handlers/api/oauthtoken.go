package api

import (
	"net/http"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
)

// TokenRequest is the form of RFC 6749. The empty examples keep Swagger UI from filling in the other grants' fields.
type TokenRequest struct {
	GrantType           string `json:"grant_type" example:"client_credentials" doc:"client_credentials, authorization_code, refresh_token or urn:ietf:params:oauth:grant-type:device_code."`
	ClientID            string `json:"client_id,omitempty" doc:"Unless it is sent by HTTP Basic."`
	ClientSecret        string `json:"client_secret,omitempty"`
	ClientAssertionType string `json:"client_assertion_type,omitempty" doc:"With client_assertion."`
	ClientAssertion     string `json:"client_assertion,omitempty" doc:"In place of a secret, for an application that has keys."`
	Scope               string `json:"scope,omitempty"`
	Code                string `json:"code,omitempty" doc:"With authorization_code."`
	RedirectURI         string `json:"redirect_uri,omitempty" doc:"With authorization_code."`
	CodeVerifier        string `json:"code_verifier,omitempty" doc:"With authorization_code."`
	RefreshToken        string `json:"refresh_token,omitempty" doc:"With refresh_token."`
	DeviceCode          string `json:"device_code,omitempty" doc:"With the device grant."`
}

// TokenReply is what a grant gives.
type TokenReply struct {
	AccessToken  string `json:"access_token"`
	TokenType    string `json:"token_type" example:"Bearer"`
	ExpiresIn    int64  `json:"expires_in" example:"900" doc:"In seconds."`
	Scope        string `json:"scope,omitempty"`
	RefreshToken string `json:"refresh_token,omitempty"`
	IDToken      string `json:"id_token,omitempty"`
}

// TokenError is a refusal in the form of RFC 6749.
type TokenError struct {
	Error       string `json:"error" enum:"invalid_request,invalid_client,invalid_grant,unauthorized_client,unsupported_grant_type,invalid_scope,authorization_pending,slow_down,access_denied,expired_token,temporarily_unavailable,server_error"`
	Description string `json:"error_description,omitempty"`
}

// DescribeTokenEndpoint puts /oauth/token in the document, so that a generated client can get a service token. handlers/oidc serves it.
func (a *API) DescribeTokenEndpoint() {
	section := a.Section("OAuth", "The other endpoints are listed at `/.well-known/openid-configuration`, for an OpenID Connect library.")
	document := a.huma.OpenAPI()
	registry := document.Components.Schemas
	content := func(mediaType string, of reflect.Type) map[string]*huma.MediaType {
		return map[string]*huma.MediaType{mediaType: {Schema: registry.Schema(of, true, "")}}
	}
	for _, field := range registry.Schema(reflect.TypeFor[TokenRequest](), false, "").Properties {
		if field.Examples == nil {
			field.Examples = []any{""}
		}
	}
	refusal := content("application/json", reflect.TypeFor[TokenError]())
	refusal["application/json"].Example = TokenError{Error: "invalid_client", Description: "The client id or secret is wrong."}
	document.AddOperation(&huma.Operation{
		OperationID: "getToken", Method: http.MethodPost, Path: "/oauth/token", Tags: []string{section.tag}, Summary: "Get a token as an application",
		Description: "With `client_credentials`, the reply has a service token, which holds the application's own roles.",
		RequestBody: &huma.RequestBody{Required: true, Content: content("application/x-www-form-urlencoded", reflect.TypeFor[TokenRequest]())},
		Responses: map[string]*huma.Response{
			"200":     {Description: "OK", Content: content("application/json", reflect.TypeFor[TokenReply]())},
			"default": {Description: "An error, as OAuth names it.", Content: refusal},
		},
	})
}
