package api

import (
	"context"
	"encoding/json"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

// ByID is the input of a route with {id}.
type ByID struct {
	ID ID `path:"id"`
}

// BodyByID is the input of a route with {id} and a body.
type BodyByID[T any] struct {
	ByID
	Body T
}

// PagingByID is the input of a list below {id}.
type PagingByID struct {
	ByID
	Paging
}

// Nothing is the input or output of an operation that has none.
type Nothing struct{}

// Reply is an output that is only a body.
type Reply[T any] struct{ Body T }

// Show replies with the view of a service's result, or passes its error on.
func Show[T, V any](view func(*T) V) func(*T, error) (*Reply[V], error) {
	return func(result *T, err error) (*Reply[V], error) {
		if err != nil {
			return nil, err
		}
		return &Reply[V]{view(result)}, nil
	}
}

// Paging is the input of every list.
type Paging struct {
	Page     int    `query:"page" minimum:"1" maximum:"1000000" default:"1"`
	PageSize int    `query:"page_size" minimum:"1" maximum:"200" default:"20"`
	Q        string `query:"q" maxLength:"200" doc:"Plain text to look for."`
	Sort     string `query:"sort" maxLength:"64" doc:"A field, with a leading - for descending order."`
}

// Query is the paging as the stores take it.
func (p Paging) Query() repository.ListQuery {
	return repository.ListQuery{Page: p.Page, PageSize: p.PageSize, Q: strings.ToValidUTF8(p.Q, "\ufffd"), Sort: p.Sort}
}

// List is the body of every list.
type List[V any] struct {
	Items    []V   `json:"items"`
	Total    int64 `json:"total"`
	Page     int   `json:"page"`
	PageSize int   `json:"page_size"`
}

// ShowPage is Show for a page of results.
func ShowPage[T, V any](paging Paging, view func(*T) V) func(repository.Page[T], error) (*Reply[List[V]], error) {
	return func(page repository.Page[T], err error) (*Reply[List[V]], error) {
		if err != nil {
			return nil, err
		}
		return &Reply[List[V]]{List[V]{Items: Views(page.Items, view), Total: page.Total, Page: paging.Page, PageSize: paging.PageSize}}, nil
	}
}

// Views converts each item; the result is never nil.
func Views[T, V any](items []T, view func(T) V) []V {
	views := make([]V, len(items))
	for i, item := range items {
		views[i] = view(item)
	}
	return views
}

// Stamps are the fields that every object has.
type Stamps struct {
	ID        models.ID `json:"id" example:"6766401d9f3a5c0e8b7d2a41"`
	TenantID  models.ID `json:"tenant_id" example:"6766401c1b2e4d6f8a0c3e57"`
	CreatedAt time.Time `json:"created_at"`
	UpdatedAt time.Time `json:"updated_at"`
}

// StampsOf is the public part of a document's Meta.
func StampsOf(meta models.Meta) Stamps {
	return Stamps{ID: meta.ID, TenantID: meta.TenantID, CreatedAt: meta.CreatedAt, UpdatedAt: meta.UpdatedAt}
}

// Clearable is a text field for which null, like "", means "none".
type Clearable struct {
	// Value is nil if the field was not sent.
	Value *string
}

// UnmarshalJSON implements json.Unmarshaler.
func (c *Clearable) UnmarshalJSON(data []byte) error {
	c.Value = new(string)
	return json.Unmarshal(data, c.Value)
}

// Schema implements huma.SchemaProvider.
func (Clearable) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Nullable: true}
}

// Actor is the subject who is calling a guarded route.
func Actor(ctx context.Context) *authz.Subject { return middleware.Caller(ctx).Subject }

// Tenant is the tenant of whoever is calling a guarded route.
func Tenant(ctx context.Context) models.ID { return Actor(ctx).Tenant.ID }
