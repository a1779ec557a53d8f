// Package apidoc lets a test go through the OpenAPI document, so that it covers a new route without being told of it.
package apidoc

import (
	"regexp"
	"strings"

	"github.com/tidwall/gjson"
)

// Document is an OpenAPI document.
type Document struct{ gjson.Result }

// Parse reads a document.
func Parse(text string) Document { return Document{gjson.Parse(text)} }

// Operation is one method of one path.
type Operation struct {
	gjson.Result
	ID, Method string
	// Path is from the server's root, with its {placeholders}.
	Path string
}

// Operations are in the document's order.
func (d Document) Operations() (all []Operation) {
	for path, methods := range d.Get("paths").ForEach {
		for method, operation := range methods.ForEach {
			all = append(all, Operation{operation, operation.Get("operationId").Str, strings.ToUpper(method.Str), path.Str})
		}
	}
	return all
}

// Operation finds one by its id.
func (d Document) Operation(id string) Operation {
	for _, operation := range d.Operations() {
		if operation.ID == id {
			return operation
		}
	}
	return Operation{}
}

// Resolve follows a reference to a schema.
func (d Document) Resolve(schema gjson.Result) gjson.Result {
	if name, named := strings.CutPrefix(schema.Get("$ref").Str, "#/components/schemas/"); named {
		return d.Get("components.schemas." + gjson.Escape(name))
	}
	return schema
}

// Body is the schema of an operation's JSON body, if it has one.
func (d Document) Body(operation Operation) gjson.Result {
	return d.Resolve(operation.Get("requestBody.content.application/json.schema"))
}

// Parameter finds one by its name.
func (o Operation) Parameter(name string) gjson.Result {
	return o.Get(`parameters.#(name=="` + name + `")`)
}

// A placeholder's kind is the segment before it.
var placeholder = regexp.MustCompile(`((?:me/|ai/)?[\w-]*)/\{(\w+)\}`)

// With is the operation's path as harness.Client takes it, with values for its placeholders.
func (o Operation) With(values map[string]any) string {
	path := o.Path
	for name, value := range values {
		text, _ := value.(string)
		path = strings.Replace(path, "{"+name+"}", text, 1)
	}
	return "/" + path
}
