package api

import (
	"iter"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/gin-gonic/gin"

	"authcenter/repository"
)

const (
	ignoredHeader = "AuthCenter-Ignored-Parameters"
	// maxIgnored keeps a reply's headers within what proxies take.
	maxIgnored = 10
)

// parameterNames also gives the names of malformed pairs, which url.ParseQuery drops.
func parameterNames(query string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for pair := range strings.SplitSeq(query, "&") {
			name, _, _ := strings.Cut(pair, "=")
			if decoded, err := url.QueryUnescape(name); err == nil {
				name = decoded
			}
			if name != "" && !yield(name) {
				return
			}
		}
	}
}

// nameIgnored tells of the parameters that an operation does not know. A misspelt filter would otherwise pass for one that matches everything.
func nameIgnored(c *gin.Context, op *huma.Operation) {
	var ignored []string
	for name := range parameterNames(c.Request.URL.RawQuery) {
		if slices.ContainsFunc(op.Parameters, func(p *huma.Param) bool { return p.In == "query" && p.Name == name }) {
			continue
		}
		if shown := url.QueryEscape(name[:min(len(name), 64)]); !slices.Contains(ignored, shown) {
			if ignored = append(ignored, shown); len(ignored) == maxIgnored {
				break
			}
		}
	}
	if ignored != nil {
		c.Header(ignoredHeader, strings.Join(ignored, ", "))
	}
}

// refuseBlank is for filters that pick one object. huma takes an empty one for none, which would list everything.
func refuseBlank(ctx huma.Context, filters ...string) (errs []error) {
	address := ctx.URL()
	sent := slices.Collect(parameterNames(address.RawQuery))
	for _, name := range filters {
		if slices.Contains(sent, name) && ctx.Query(name) == "" {
			errs = append(errs, &huma.ErrorDetail{Location: "query." + name, Message: "must not be empty"})
		}
	}
	return errs
}

// describeSorts lists the values of an operation's sort parameter.
func describeSorts(op *huma.Operation, sorts repository.Sorts) {
	var values []string
	for _, name := range slices.Sorted(maps.Keys(sorts.Fields)) {
		values = append(values, name, "-"+name)
	}
	for _, parameter := range op.Parameters {
		if parameter.Name == "sort" {
			parameter.Description = "This list has one order only."
			if values != nil {
				parameter.Description = "A leading - is for descending order. " + valuesNote(values)
				parameter.Schema.Extensions = map[string]any{extensibleEnum: values}
			}
			parameter.Schema.Description = ""
		}
	}
}
