package api

import (
	"fmt"
	"net/http"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/handlers/download"
	"authcenter/middleware/problem"
	"authcenter/models"
)

const problemType = "application/problem+json"

const conventions = `Begin with **POST /auth/login**. On a new server, sign in as **admin** with the password that the first start printed. ` +
	`This page then sends the token of the latest sign-in or refresh by itself; **Authorize** takes any other.

To let someone do something: create a **permission**, put it in a **role**, give the role to the **user**, and check with **POST /auth/verify**. ` +
	`Capitals such as ROLE_ID in an example stand for a value from an earlier reply.

Lists take **page** and **page_size**, and give the **total**. A query parameter that a route does not know is ignored, and named in the reply's **AuthCenter-Ignored-Parameters** header. ` +
	`PUT changes the fields sent and leaves the rest.

<details><summary><b>Errors</b> have a stable <code>code</code>, a <code>detail</code> in words, and <code>errors</code> naming each bad field.</summary>

| Status | Code | Meaning |
|---|---|---|
`

// introduction is all that someone who has only Swagger UI is told.
func introduction() string {
	var table strings.Builder
	for _, kind := range problem.Kinds() {
		fmt.Fprintf(&table, "| %d | `%s` | %s |\n", kind.Status, kind.Code, kind.Meaning)
	}
	return conventions + table.String() + "\n</details>"
}

// describeParameters adds what the Op says and the input's type cannot.
func describeParameters(_ *huma.OpenAPI, operation *huma.Operation) {
	op, _ := operation.Metadata[opKey].(Op)
	describeSorts(operation, op.Sorts)
	if op.Retry != nil {
		operation.Parameters = append(operation.Parameters, keyParameter())
	}
}

// leaveFiltersBlank takes the example off optional ids. Swagger UI would send it, and so filter a list down to nothing.
func leaveFiltersBlank(_ *huma.OpenAPI, op *huma.Operation) {
	for _, parameter := range op.Parameters {
		if !parameter.Required && parameter.Schema != nil && parameter.Schema.Pattern == idPattern {
			parameter.Example, parameter.Schema.Examples = nil, nil
		}
	}
}

// describeErrors gives the error reply a real example. One made from the schema has every field, even "allowed": true.
func describeErrors(_ *huma.OpenAPI, op *huma.Operation) {
	reply := op.Responses["default"]
	if reply == nil || reply.Content[problemType] == nil {
		return
	}
	shown := models.InvalidParams.Field("body", "is not valid JSON near byte 12")
	if right, guarded := op.Extensions["x-permission"]; guarded {
		shown = models.PermissionDenied.New("Not allowed: no role of the user has %s.", right)
	} else if len(op.Security) > 0 {
		shown = models.TokenExpired.New("The access token has expired. Refresh it.")
	} else if op.RequestBody == nil {
		shown = models.Outage(nil)
	}
	status := problem.StatusOf(shown.Code)
	reply.Description = "An error. The codes are listed at the top of the page."
	reply.Content[problemType].Example = &problem.Problem{
		Status: status, Title: http.StatusText(status), Detail: shown.Detail, Code: shown.Code, RequestID: "6766401d9f3a5c0e8b7d2a41", Errors: shown.Fields,
	}
	// oapi-codegen tries the default on every reply whose type has "json" in it, and so fails on a file of JSON Lines.
	if success := op.Responses["200"]; success != nil && success.Content[download.MediaType("")] != nil {
		op.Responses["4XX"], op.Responses["5XX"] = reply, reply
		delete(op.Responses, "default")
	}
}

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
	return &huma.Response{Content: map[string]*huma.MediaType{problemType: {Schema: schema}}}
}
