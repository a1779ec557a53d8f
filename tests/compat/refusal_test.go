package compat_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// edits map a piece of a source to what replaces it.
type edits [][2]string

func judge(t *testing.T, source string, breaks func(edited string) []string, refused, allowed edits) {
	assert.Empty(t, breaks(source))
	for i, edit := range append(refused, allowed...) {
		require.Contains(t, source, edit[0])
		found := breaks(strings.Replace(source, edit[0], edit[1], 1))
		assert.Equal(t, i < len(refused), len(found) > 0, "%s to %s: %v", edit[0], edit[1], found)
	}
}

func TestTheCheckOfOpenAPIRefusesBreaksAndAllowsAdditions(t *testing.T) {
	const source = `{"paths":{"/a":{"post":{"operationId":"make",
		"parameters":[{"in":"query","name":"page","schema":{"type":"integer","minimum":1}}],
		"requestBody":{"content":{"application/json":{"schema":{"$ref":"#/components/schemas/In"}}}},
		"responses":{"201":{"content":{"application/json":{"schema":{"$ref":"#/components/schemas/Out"}}}}}}}},
	"components":{"schemas":{
		"In":{"required":["name"],"properties":{"name":{"type":"string","maxLength":64},"kind":{"enum":["x","y"],"nullable":true}}},
		"Out":{"required":["id"],"properties":{"id":{"type":"string"},"ages":{"items":{"type":"number"}},"next":{"$ref":"#/components/schemas/Out"}}}}}}`
	judge(t, source, func(edited string) []string { return openAPIBreaks(source, edited) }, edits{
		{`"/a"`, `"/b"`}, {`"post"`, `"put"`}, {`"make"`, `"create"`}, {`"make"`, `"make","security":[{"bearer":[]}]`}, {`"201"`, `"200"`},
		{`"page"`, `"p"`}, {`"query"`, `"header"`}, {`"page"`, `"page","required":true`}, {`"minimum":1`, `"minimum":2`}, {`"minimum":1`, `"minimum":1,"maximum":9`},
		{`"requestBody":{`, `"requestBody":{"required":true,`}, {`["name"]`, `["name","kind"]`}, {`"kind"`, `"sort"`}, {`64`, `63`}, {`64`, `64,"pattern":"a"`},
		{`["x","y"]`, `["x"]`}, {`,"nullable":true`, ``}, {`"In":{`, `"In":{"additionalProperties":false,`},
		{`["id"]`, `[]`}, {`"ages"`, `"years"`}, {`"number"`, `"string"`}, {`"id":{`, `"id":{"nullable":true,`},
	}, edits{
		{`"paths":{`, `"paths":{"/b":{"get":{}},`}, {`"parameters":[`, `"parameters":[{"in":"query","name":"q"},`}, {`"responses":{`, `"responses":{"202":{},`},
		{`["name"]`, `[]`}, {`"kind"`, `"note":{},"kind"`}, {`64`, `65`}, {`["x","y"]`, `["x","y","z"]`},
		{`["id"]`, `["id","ages"]`}, {`"ages"`, `"more":{},"ages"`}, {`"make"`, `"make","summary":"Make one"`},
	})
}

func TestTheCheckOfTheProtoRefusesBreaksAndAllowsAdditions(t *testing.T) {
	const source = `syntax = "proto3"; package a.v1;
		service S { rpc Get(M) returns (M); }
		message M { string name = 1; repeated int32 ages = 2; }
		enum E { NONE = 0; ONE = 1; }`
	judge(t, source, func(edited string) []string { return lostLines(protoOffers(t, source), protoOffers(t, edited)) }, edits{
		{"a.v1", "a.v2"}, {"Get", "Read"}, {"returns (M)", "returns (stream M)"}, {"name = 1", "name = 3"}, {"name", "title"},
		{"string", "bytes"}, {"string", "optional string"}, {"repeated ", ""}, {"ONE = 1", "ONE = 2"},
	}, edits{
		{"rpc", "rpc Put(M) returns (M); rpc"}, {"string", "bool on = 3; string"}, {"ONE = 1;", "ONE = 1; TWO = 2;"}, {"enum", "message N {} enum"},
	})
}

func TestTheCheckOfTheSDKRefusesBreaksAndAllowsAdditions(t *testing.T) {
	const source = `package p
		const Code = "A"
		type T struct { Name string; hidden int }
		type I interface { Do() }
		func (t *T) Get(id, tenant string) error { return nil }
		func New() *T { return nil }`
	offers := func(source string) string { return listing(goOffers(t, "sdk", source)) }
	judge(t, source, func(edited string) []string { return lostLines(offers(source), offers(edited)) }, edits{
		{`"A"`, `"B"`}, {"Name string", "Name []byte"}, {"Name", "name"}, {"Do()", "Do(); Undo()"}, {"id, tenant", "id"}, {") error", ") bool"}, {"New", "Make"},
	}, edits{
		{"hidden int", "Age int"}, {"id, tenant string", "key string, in string"}, {"func New", "func Other() {}\nfunc New"}, {"return nil", "panic(1)"},
	})
}
