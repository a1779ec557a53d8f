package compat_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// comparison holds one OpenAPI 3.0 document against an earlier one. A request that was
// valid must stay so, and a reply must keep what a client could rely on.
type comparison struct {
	before, after gjson.Result
	seen          map[string]bool
	breaks        []string
}

type direction bool

const request, reply direction = true, false

func openAPIBreaks(before, after string) []string {
	c := &comparison{before: gjson.Parse(before), after: gjson.Parse(after), seen: map[string]bool{}}
	c.each("security scheme", c.before.Get("components.securitySchemes"), c.after.Get("components.securitySchemes"), func(at string, was, is gjson.Result) {
		c.same(at, was, is, "type", "scheme")
	})
	c.each("path", c.before.Get("paths"), c.after.Get("paths"), func(at string, was, is gjson.Result) { c.each(at, was, is, c.operation) })
	return c.breaks
}

func (c *comparison) demand(holds bool, at, format string, args ...any) {
	if !holds {
		c.breaks = append(c.breaks, at+": "+fmt.Sprintf(format, args...))
	}
}

// each demands every member that an object had, and compares the two.
func (c *comparison) each(at string, was, is gjson.Result, compare func(at string, was, is gjson.Result)) {
	members := is.Map()
	for name, old := range was.ForEach {
		member, kept := members[name.String()]
		if c.demand(kept, at, "%s is gone", name); kept {
			compare(at+" "+name.String(), old, member)
		}
	}
}

func (c *comparison) same(at string, was, is gjson.Result, keys ...string) {
	for _, key := range keys {
		old, now := was.Get(key+"|@ugly").Raw, is.Get(key+"|@ugly").Raw
		c.demand(old == now, at, "%s changed from %s to %s", key, old, now)
	}
}

func (c *comparison) operation(at string, was, is gjson.Result) {
	c.same(at, was, is, "operationId", "security", "x-permission")
	for _, old := range was.Get("parameters").Array() {
		now, name := parameter(is, old), old.Get("name").String()
		if c.demand(now.Exists(), at, "parameter %s is gone", name); now.Exists() {
			c.same(at+" "+name, old, now, "style", "explode")
			c.schema(request, at+" "+name, old.Get("schema"), now.Get("schema"))
		}
	}
	for _, now := range is.Get("parameters").Array() {
		c.demand(!now.Get("required").Bool() || parameter(was, now).Get("required").Bool(), at, "parameter %s is now required", now.Get("name"))
	}
	c.demand(!is.Get("requestBody.required").Bool() || was.Get("requestBody.required").Bool(), at, "a body is now required")
	c.each(at+" body", was.Get("requestBody.content"), is.Get("requestBody.content"), c.schemaOf(request))
	c.each(at+" reply", was.Get("responses"), withDefault(is.Get("responses")), func(at string, was, is gjson.Result) {
		c.each(at, was.Get("content"), is.Get("content"), c.schemaOf(reply))
		c.each(at+" header", was.Get("headers"), is.Get("headers"), c.schemaOf(reply))
	})
}

// withDefault lets one reply for 4XX and 5XX stand for the default.
func withDefault(replies gjson.Result) gjson.Result {
	failure := replies.Get("4XX")
	if !failure.Exists() || failure.Raw != replies.Get("5XX").Raw || replies.Get("default").Exists() {
		return replies
	}
	return gjson.Parse(`{"default":` + failure.Raw + "," + replies.Raw[1:])
}

func parameter(operation, like gjson.Result) gjson.Result {
	return operation.Get(fmt.Sprintf(`parameters.#(in==%s)#|#(name==%s)`, like.Get("in").Raw, like.Get("name").Raw))
}

func (c *comparison) schemaOf(way direction) func(string, gjson.Result, gjson.Result) {
	return func(at string, was, is gjson.Result) { c.schema(way, at, was.Get("schema"), is.Get("schema")) }
}

func resolve(document, schema gjson.Result) gjson.Result {
	if name, named := strings.CutPrefix(schema.Get("$ref").String(), "#/components/schemas/"); named {
		return document.Get("components.schemas." + gjson.Escape(name))
	}
	return schema
}

func (c *comparison) schema(way direction, at string, was, is gjson.Result) {
	if name := was.Get("$ref").String(); name != "" {
		pair := fmt.Sprint(way, name, is.Raw)
		if c.seen[pair] {
			return
		}
		c.seen[pair] = true
	}
	if was, is = resolve(c.before, was), resolve(c.after, is); !was.Exists() {
		return
	}
	c.same(at, was, is, "type", "format", "default", "oneOf", "anyOf", "allOf", "not")
	c.each(at, was.Get("properties"), is.Get("properties"), func(at string, was, is gjson.Result) { c.schema(way, at, was, is) })
	for _, key := range []string{"items", "additionalProperties"} {
		if was.Get(key).IsObject() {
			c.schema(way, at+" "+key, was.Get(key), is.Get(key))
		}
	}
	if values(is).Exists() {
		lost := missing(values(was), values(is))
		c.demand(len(lost) == 0, at, "the values %v are gone", lost)
	}
	if way == request {
		c.acceptsAsMuch(at, was, is)
		return
	}
	// A client that was made from a closed schema refuses a reply with one more field.
	if was.Get("additionalProperties").Raw == "false" {
		always := missing(is.Get("required"), was.Get("properties.@keys"))
		c.demand(len(always) == 0, at, "%v is new and always sent", always)
	}
	optional := missing(was.Get("required"), is.Get("required"))
	c.demand(len(optional) == 0, at, "%v may now be left out", optional)
	c.demand(was.Get("nullable").Bool() || !is.Get("nullable").Bool(), at, "may now be null")
}

func (c *comparison) acceptsAsMuch(at string, was, is gjson.Result) {
	required := missing(is.Get("required"), was.Get("required"))
	c.demand(len(required) == 0, at, "%v is now required", required)
	c.demand(!was.Get("nullable").Bool() || is.Get("nullable").Bool(), at, "may no longer be null")
	c.demand(was.Get("enum").Exists() || !is.Get("enum").Exists(), at, "now takes only some values")
	c.demand(was.Get("additionalProperties").Raw == "false" || is.Get("additionalProperties").Raw != "false", at, "now refuses unknown fields")
	for _, key := range []string{"pattern", "multipleOf", "uniqueItems", "exclusiveMinimum", "exclusiveMaximum"} {
		if is.Get(key).Exists() {
			c.same(at, was, is, key)
		}
	}
	for _, measure := range []string{"imum", "Length", "Items", "Properties"} {
		for bound, sign := range map[string]float64{"max" + measure: 1, "min" + measure: -1} {
			old, now := was.Get(bound), is.Get(bound)
			c.demand(!now.Exists() || old.Exists() && sign*now.Float() >= sign*old.Float(), at, "%s is tighter", bound)
		}
	}
}

// missing lists the items of one array that another lacks.
func missing(items, from gjson.Result) []gjson.Result {
	return slices.DeleteFunc(items.Array(), func(item gjson.Result) bool {
		return slices.ContainsFunc(from.Array(), func(other gjson.Result) bool { return other.Raw == item.Raw })
	})
}

func values(schema gjson.Result) gjson.Result { return schema.Get("[enum,x-extensible-enum].0") }
