package api

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"authcenter/middleware/problem"
)

// extensibleEnum lists the values known today. Generators make an enum into a type that refuses any other.
const extensibleEnum = "x-extensible-enum"

// object is a part of the decoded document.
type object = map[string]any

func child(parent any, keys ...string) object {
	found, _ := parent.(object)
	for _, key := range keys {
		found, _ = found[key].(object)
	}
	return found
}

// portable rewrites the document so that client generators, with their default options, make clients that do no harm.
// It goes by where a schema is used, so a new field or route needs to know none of this. The server validates by the original.
func portable(original []byte) ([]byte, error) {
	var document object
	if err := json.Unmarshal(original, &document); err != nil {
		return nil, err
	}
	schemas := child(document, "components", "schemas")
	listErrorCodes(schemas)
	requests, replies := &schemaWalk{schemas, map[string]bool{}, keepUnsetOut}, &schemaWalk{schemas, map[string]bool{}, leaveOpen}
	for _, path := range child(document, "paths") {
		for _, operation := range child(path) {
			parameters, _ := child(operation)["parameters"].([]any)
			for _, parameter := range parameters {
				requests.visit(child(parameter, "schema"))
			}
			requests.content(child(operation, "requestBody"))
			for _, reply := range child(operation, "responses") {
				replies.content(child(reply))
			}
		}
	}
	for name := range requests.seen {
		if replies.seen[name] {
			return nil, fmt.Errorf("the schema %s is in a request, which is strict, and in a reply, which is open: give each a type of its own", name)
		}
	}
	indented, err := json.MarshalIndent(document, "", "  ")
	return append(indented, '\n'), err
}

// schemaWalk mends every schema that can be reached from those that it is shown.
type schemaWalk struct {
	schemas object
	seen    map[string]bool
	mend    func(schema object)
}

func (w *schemaWalk) content(holder object) {
	for _, media := range child(holder, "content") {
		w.visit(child(media, "schema"))
	}
}

func (w *schemaWalk) visit(schema object) {
	if reference, named := schema["$ref"].(string); named {
		// OpenAPI 3.0 allows nothing beside a reference.
		clear(schema)
		schema["$ref"] = reference
		name := reference[strings.LastIndex(reference, "/")+1:]
		if w.seen[name] {
			return
		}
		w.seen[name], schema = true, child(w.schemas, name)
	}
	if schema == nil {
		return
	}
	// Not a word of OpenAPI. huma uses it in its messages.
	delete(schema, "patternDescription")
	w.mend(schema)
	for _, property := range child(schema, "properties") {
		w.visit(child(property))
	}
	for _, key := range []string{"items", "additionalProperties", "not"} {
		w.visit(child(schema, key))
	}
	for _, key := range []string{"allOf", "anyOf", "oneOf"} {
		choices, _ := schema[key].([]any)
		for _, choice := range choices {
			w.visit(child(choice))
		}
	}
}

// keepUnsetOut stops a client from sending a field that its caller did not set, which in a PUT would erase it.
func keepUnsetOut(schema object) {
	required, _ := schema["required"].([]any)
	for name, value := range child(schema, "properties") {
		property := child(value)
		if slices.Contains(required, any(name)) {
			continue
		}
		// openapi-generator starts a list or a map as an empty one unless it may be null. The server takes that null for "not sent".
		if property["type"] == "array" || property["type"] == "object" && property["properties"] == nil {
			property["nullable"] = true
		}
		// oapi-codegen sends null for whatever may be null, unless it is told this.
		if property["nullable"] == true {
			property["x-omitempty"] = true
		}
		// Generators fill in a default.
		delete(property, "default")
	}
}

// leaveOpen lets a client read the replies of a later server, which has more fields and more values.
func leaveOpen(schema object) {
	// To openapi-generator, saying nothing is the same as false.
	if more, said := schema["additionalProperties"]; schema["type"] == "object" && (!said || more == false) {
		schema["additionalProperties"] = true
	}
	if values, closed := schema["enum"].([]any); closed {
		delete(schema, "enum")
		described, _ := schema["description"].(string)
		schema[extensibleEnum], schema["description"] = values, strings.TrimSpace(described+" "+valuesNote(values))
		if schema["example"] == nil {
			schema["example"] = values[0]
		}
	}
}

func valuesNote[T any](values []T) string {
	return "One of " + strings.Join(Views(values, func(value T) string { return fmt.Sprintf("`%v`", value) }), ", ") + ". Later releases may add values."
}

// listErrorCodes also gives the codes a schema of their own, of which generators make constants to compare with.
func listErrorCodes(schemas object) {
	codes := Views(problem.Kinds(), func(kind problem.Kind) any { return string(kind.Code) })
	child(schemas, "Problem", "properties", "code")["enum"] = codes
	schemas["ErrorCode"] = object{"type": "string", "enum": codes, "description": "The values that a Problem's `code` has in this release."}
}
