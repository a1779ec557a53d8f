package oidc

import (
	"io"
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"
	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"authcenter/handlers/router"
	"authcenter/models"
	"authcenter/services/sso/oauth"
)

// Applications make these two calls thousands of times a second. They are answered
// without the library, whose routing and decoding cost more than the answers do.

func (p Provider) caller(request *http.Request) (*models.Application, error) {
	sent := op.ClientCredentials{ClientID: request.PostForm.Get("client_id"), ClientSecret: request.PostForm.Get("client_secret")}
	if id, secret, basic := request.BasicAuth(); basic {
		sent.ClientID, _ = url.QueryUnescape(id) // A malformed id is empty, and so unknown.
		sent.ClientSecret = secret
	}
	return p.authenticate(request.Context(), request.Header, &sent)
}

func (p Provider) introspect(c *gin.Context) error {
	app, err := p.caller(c.Request)
	if err != nil {
		return err
	}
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

func (p Provider) serviceToken(c *gin.Context) error {
	app, err := p.caller(c.Request)
	if err != nil {
		return err
	}
	tokens, err := p.OAuth.ClientCredentials(c.Request.Context(), app)
	if err == nil {
		c.Header("Pragma", "no-cache")
		writeJSON(c, struct {
			AccessToken string `json:"access_token"`
			TokenType   string `json:"token_type"`
			ExpiresIn   int64  `json:"expires_in"`
		}{tokens.AccessToken, oidc.BearerToken, int64(tokens.ExpiresIn.Seconds())})
	}
	return err
}

var lenient = jsontext.AllowInvalidUTF8(true)

func writeJSON(c *gin.Context, reply any) {
	router.MarkJSON(c)
	_ = jsonv2.MarshalWrite(c.Writer, reply, lenient) // A client that has gone needs no reply.
}

// parseForm is ParseForm for a request without a query. For the usual one it needs one buffer and one map, where that makes several.
func parseForm(r *http.Request) error {
	if r.Method != http.MethodPost || r.ContentLength <= 0 || r.Header.Get("Content-Type") != "application/x-www-form-urlencoded" {
		return r.ParseForm()
	}
	body := make([]byte, r.ContentLength) // The router has bounded it.
	_, err := io.ReadFull(r.Body, body)
	if err != nil {
		return err
	}
	r.PostForm, err = url.ParseQuery(string(body))
	r.Form = r.PostForm
	return err
}
