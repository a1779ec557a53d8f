// Package api is the REST API. Each operation is a typed function that decodes,
// calls one service and encodes; validation and the OpenAPI document come from its types.
package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humagin"
	"github.com/gin-gonic/gin"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/repository"
	"authcenter/services/platform/idempotency"
)

// Prefix is where the API's routes are.
const Prefix = "/api/v1"

const (
	bearerScheme = "bearer"
	policyKey    = "policy"
	shortcutKey  = "shortcut"
	opKey        = "op"
	bodyReadTime = 15 * time.Second
)

// API collects operations.
type API struct {
	huma    huma.API
	retries *idempotency.Service
}

// New returns an API that adds its operations to routes. baseURL is where clients find them.
func New(routes *router.Router, baseURL string, retries *idempotency.Service) *API {
	settings := huma.DefaultConfig("AuthCenter", "1")
	// We serve the document ourselves; the hooks would add $schema to replies.
	settings.OpenAPIPath, settings.DocsPath, settings.SchemasPath, settings.CreateHooks = "", "", "", nil
	settings.Formats = map[string]huma.Format{"application/json": jsonFormat, "json": jsonFormat}
	settings.Info.Description = introduction()
	settings.OnAddOperation = []huma.AddOpFunc{describeParameters, leaveFiltersBlank, describeErrors}
	settings.Servers = []*huma.Server{{URL: baseURL}}
	settings.Components.SecuritySchemes = map[string]*huma.SecurityScheme{
		bearerScheme: {Type: "http", Scheme: "bearer", BearerFormat: "JWT", Description: "An access_token. Signing in on this page fills it in."},
	}
	return &API{huma: huma.NewAPI(settings, adapter{routes}), retries: retries}
}

// Document is the OpenAPI document, in version 3.0.3, which most tools read.
func (a *API) Document() ([]byte, error) {
	compact, err := a.huma.OpenAPI().Downgrade()
	if err != nil {
		return nil, err
	}
	return portable(compact)
}

// Section is a group of operations under one heading.
type Section struct {
	api *API
	tag string
}

// Section adds a heading. Headings are shown in the order of their first use.
func (a *API) Section(tag, description string) Section {
	document := a.huma.OpenAPI()
	document.Tags = append(document.Tags, &huma.Tag{Name: tag, Description: description})
	return Section{a, tag}
}

// Op describes an operation.
type Op struct {
	// ID is the operationId, from which client generators name their functions.
	ID string
	// Route is the method and the path below Prefix, as in "GET /users/{id}". A path that starts with // is at the server's root.
	Route                string
	Summary, Description string
	// Status is that of success, if it is not 200 (or 204, without a body).
	Status int
	Access middleware.Access
	Limit  router.Limit
	// MaxBody and Timeout replace the router's defaults when set.
	MaxBody int64
	Timeout time.Duration
	// Sorts are the orders of a list, for the document.
	Sorts repository.Sorts
	// Retry is set for an operation that creates something.
	Retry *Retry
	// Shortcut, if set, sees each request first, and reports whether it has answered.
	Shortcut func(*gin.Context) bool
	// Adjust, if set, has the last word on the operation's documentation.
	Adjust func(*huma.Operation)
}

// Register adds an operation.
func Register[In, Out any](section Section, op Op, handler func(context.Context, *In) (*Out, error)) {
	method, path, _ := strings.Cut(op.Route, " ")
	if rooted, ok := strings.CutPrefix(path, "//"); ok {
		path = "/" + rooted
	} else {
		path = Prefix + path
	}
	operation := huma.Operation{
		OperationID: op.ID, Method: method, Path: path, Tags: []string{section.tag},
		Summary: op.Summary, Description: op.Description, DefaultStatus: op.Status,
		MaxBodyBytes: cmp.Or(op.MaxBody, router.DefaultMaxBody), BodyReadTimeout: bodyReadTime,
		Metadata: map[string]any{policyKey: router.Policy{Access: op.Access, Limit: op.Limit, MaxBody: op.MaxBody, Timeout: op.Timeout}},
	}
	if op.Retry != nil {
		op.Shortcut, handler = takeKey, retried(section.api.retries, op, handler)
	}
	operation.Metadata[shortcutKey], operation.Metadata[opKey] = op.Shortcut, op
	if !op.Access.Open {
		operation.Security = []map[string][]string{{bearerScheme: {}}}
	}
	if right := op.Access.Right; right != nil {
		operation.Description = strings.TrimSpace(fmt.Sprintf("Needs `%s`. %s", right, op.Description))
		operation.Extensions = map[string]any{"x-permission": right.String()}
	}
	if op.Access.OperatorOnly {
		operation.Description = "For the tenant `default` only. " + operation.Description
	}
	if op.Adjust != nil {
		op.Adjust(&operation)
	}
	huma.Register(section.api.huma, operation, handler)
}

// adapter hands each operation to the router, with the policy that it declared.
type adapter struct{ routes *router.Router }

func (a adapter) Handle(op *huma.Operation, handler func(huma.Context)) {
	policy, _ := op.Metadata[policyKey].(router.Policy)
	path := strings.NewReplacer("{", ":", "}", "").Replace(op.Path)
	shortcut, _ := op.Metadata[shortcutKey].(func(*gin.Context) bool)
	a.routes.Handle(op.Method, path, policy, func(c *gin.Context) {
		if c.Request.URL.RawQuery != "" {
			nameIgnored(c, op)
		}
		if shortcut == nil || !shortcut(c) {
			handler(humagin.NewContext(op, c))
		}
	})
}

// ServeHTTP is part of huma.Adapter, but requests come in through the router.
func (adapter) ServeHTTP(w http.ResponseWriter, r *http.Request) { http.NotFound(w, r) }
