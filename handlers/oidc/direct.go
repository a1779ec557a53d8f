package oidc

import (
	"github.com/gin-gonic/gin"
	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/zitadel/oidc/v3/pkg/oidc"

	"authcenter/handlers/router"
	"authcenter/models"
	"authcenter/services/sso/oauth"
)

// Applications make these two calls thousands of times a second. They are answered
// without the library, whose routing and decoding cost more than the answers do.

func (p Provider) introspect(c *gin.Context, app *models.Application) error {
	token := c.Request.PostForm.Get("token")
	if token == "" && !app.Public {
		return &oauth.Error{Code: "invalid_request", Description: "token is missing."}
	}
	answer, err := p.OAuth.Introspect(c.Request.Context(), app, token)
	if err == nil {
		writeJSON(c, answer)
	}
	return err
}

func (p Provider) serviceToken(c *gin.Context, app *models.Application) error {
	asked := c.Request.PostForm.Get("scope")
	tokens, err := p.OAuth.ClientCredentials(c.Request.Context(), app, asked)
	if err != nil {
		return err
	}
	answer := replyOf(tokens)
	if asked == "" {
		answer.Scope = nil
	}
	c.Header("Pragma", "no-cache")
	writeJSON(c, answer)
	return nil
}

type tokenReply struct {
	AccessToken  string `json:"access_token"`
	TokenType    string `json:"token_type"`
	RefreshToken string `json:"refresh_token,omitzero"`
	ExpiresIn    int64  `json:"expires_in"`
	IDToken      string `json:"id_token,omitzero"`
	// Scope is sent even when it is empty: without it, a client takes all that it asked for as granted (RFC 6749, section 5.1).
	Scope *string `json:"scope,omitzero"`
}

func replyOf(tokens *oauth.Tokens) *tokenReply {
	return &tokenReply{
		AccessToken: tokens.AccessToken, TokenType: oidc.BearerToken, RefreshToken: tokens.RefreshToken, IDToken: tokens.IDToken,
		ExpiresIn: int64(tokens.ExpiresIn.Seconds()), Scope: &tokens.Scope,
	}
}

var lenient = jsontext.AllowInvalidUTF8(true)

func writeJSON(c *gin.Context, reply any) {
	router.MarkJSON(c)
	_ = jsonv2.MarshalWrite(c.Writer, reply, lenient) // A client that has gone needs no reply.
}
