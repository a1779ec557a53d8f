package api

import (
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/handlers/problem"
)

// example gives an operation a body that works as it stands in Swagger UI, which
// would otherwise fill in every optional field.
func example(body map[string]any) func(*huma.Operation) {
	return func(op *huma.Operation) {
		op.RequestBody = &huma.RequestBody{Content: map[string]*huma.MediaType{"application/json": {Example: body}}}
	}
}

// problemResponse is the error reply, which huma leaves out of an operation that lists several replies.
func (a *API) problemResponse() *huma.Response {
	schema := a.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[problem.Problem](), true, "")
	return &huma.Response{Description: "Error", Content: map[string]*huma.MediaType{"application/problem+json": {Schema: schema}}}
}
