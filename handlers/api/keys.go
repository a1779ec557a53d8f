package api

import (
	"context"
	"fmt"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-jose/go-jose/v4"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/services/keys"
)

// Keys publishes the signing keys.
type Keys struct{ Ring *keys.Ring }

// Mount adds the operations.
func (h Keys) Mount(a *API) {
	Register(a.Section("Keys", "For checking a token's signature without asking the server."), Op{
		ID: "getJWKS", Route: "GET //.well-known/jwks.json", Summary: "Get the public keys", Access: middleware.Public(), Limit: router.Unlimited,
		Description: "Fetch them again on meeting an unknown `kid`. A signature says nothing of logouts: only verify does.",
	}, h.jwks)
}

type keySet struct{ jose.JSONWebKeySet }

// Schema implements huma.SchemaProvider.
func (keySet) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeObject, Required: []string{"keys"}, Properties: map[string]*huma.Schema{
		"keys": {Type: huma.TypeArray, Items: &huma.Schema{Type: huma.TypeObject, Description: "A JSON Web Key (RFC 7517)."}},
	}}
}

type jwksOutput struct {
	CacheControl string `header:"Cache-Control"`
	Body         keySet
}

func (h Keys) jwks(ctx context.Context, _ *Nothing) (*jwksOutput, error) {
	set, err := h.Ring.JWKS(ctx)
	if err != nil {
		return nil, err
	}
	return &jwksOutput{CacheControl: fmt.Sprintf("public, max-age=%.0f", keys.JWKSMaxAge.Seconds()), Body: keySet{set}}, nil
}
