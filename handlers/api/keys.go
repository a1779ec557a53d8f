package api

import (
	"context"
	"fmt"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-jose/go-jose/v4"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/platform/keys"
)

// Keys publishes the signing keys.
type Keys struct{ Ring *keys.Ring }

// Mount adds the operations.
func (h Keys) Mount(a *API) {
	section := a.Section("Keys", "For checking a token's signature without asking the server.")
	Register(section, Op{
		ID: "getJWKS", Route: "GET //.well-known/jwks.json", Summary: "Get the public keys", Access: middleware.Public(), Limit: router.Unlimited,
		Description: "Fetch them again on meeting an unknown `kid`. A signature says nothing of logouts: only verify does.",
	}, h.jwks)
	Register(section, Op{ID: "listKeys", Route: "GET /keys", Summary: "List the signing keys", Access: middleware.Operator()}, h.list)
	Register(section, Op{ID: "rotateKeys", Route: "POST /keys/rotate", Summary: "Replace the signing keys", Access: middleware.Operator()}, h.rotate)
}

// SigningKey is a published key, without its key material.
type SigningKey struct {
	KID         string        `json:"kid"`
	Use         models.KeyUse `json:"use" enum:"access,id"`
	Algorithm   string        `json:"algorithm"`
	ActivatesAt time.Time     `json:"activates_at,omitzero" required:"false" doc:"Absent for a key from a file."`
	RetiresAt   *time.Time    `json:"retires_at,omitempty"`
}

// SigningKeys are the published keys, oldest first.
type SigningKeys struct {
	Items []SigningKey `json:"items"`
}

func (h Keys) list(ctx context.Context, _ *Nothing) (*Reply[SigningKeys], error) {
	published, err := h.Ring.Published(ctx)
	return &Reply[SigningKeys]{SigningKeys{Views(published, func(key *keys.Key) SigningKey {
		return SigningKey{KID: key.KID, Use: key.Use, Algorithm: key.Algorithm, ActivatesAt: key.ActivatesAt, RetiresAt: key.RetiresAt}
	})}}, err
}

// RotateKeysRequest says how urgent a rotation is.
type RotateKeysRequest struct {
	Now bool `json:"now,omitempty" doc:"For a leaked key: drop the old keys, and with them every access token, at once." example:"false"`
}

func (h Keys) rotate(ctx context.Context, in *struct{ Body *RotateKeysRequest }) (*Reply[SigningKeys], error) {
	if err := h.Ring.Rotate(ctx, in.Body != nil && in.Body.Now); err != nil {
		return nil, err
	}
	return h.list(ctx, nil)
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
