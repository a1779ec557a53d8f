package authhttp

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Requirement is what a caller needs beside a good token. The zero value asks for nothing more.
type Requirement struct {
	// Roles, unless nil, are those of which the caller needs one. Inherited roles count.
	Roles []string
	// Resource and Action name a permission, in any letter case.
	Resource, Action string
	// Attributes describe the resource, for scopes and policies.
	Attributes map[string]any
}

// right is a resource and an action in the server's canonical form. The zero value is no question.
type right struct{ resource, action string }

const maxRightPart = 64

func (r Requirement) right() (right, error) {
	if r.Resource == "" && r.Action == "" {
		return right{}, nil
	}
	return rightOf(r.Resource, r.Action)
}

// rightOf refuses an empty part, since a skipped check would pass for a yes.
func rightOf(resource, action string) (right, error) {
	asked := right{strings.ToLower(strings.TrimSpace(resource)), strings.ToUpper(strings.TrimSpace(action))}
	if asked.resource == "knowledge_base" {
		asked.resource = "knowledge"
	}
	switch {
	case asked.resource == "" || utf8.RuneCountInString(asked.resource) > maxRightPart:
		return right{}, invalidField("resource", "must be 1 to 64 characters")
	case asked.action == "" || utf8.RuneCountInString(asked.action) > maxRightPart:
		return right{}, invalidField("action", "must be 1 to 64 characters")
	}
	return asked, nil
}

// fallsUnder takes a right written as resource:ACTION.
func (r right) fallsUnder(written string) bool {
	resource, action, _ := strings.Cut(written, ":")
	return (resource == "*" || resource == r.resource) && (action == "*" || action == "MANAGE" || action == r.action)
}

// touchedBy reports whether a right written as resource:ACTION has any action in common with this one.
func (r right) touchedBy(written string) bool {
	resource, _, _ := strings.Cut(written, ":")
	return r.fallsUnder(written) || r.action == "MANAGE" && (resource == "*" || resource == r.resource)
}

// settledBy reports whether holding some rights is enough for a yes. It never stands for a no.
// A question with a wildcard, as MANAGE is, can meet denials and policies on any part of it, and a category can be
// restricted. The rights that are held leave out whatever a denial touches.
func (r right) settledBy(held, policed []string, attributes map[string]any) bool {
	if r == (right{}) {
		return true
	}
	_, inCategory := attributes["category_id"]
	return !inCategory && r.resource != "*" && r.action != "*" && slices.ContainsFunc(held, r.fallsUnder) && !slices.ContainsFunc(policed, r.touchedBy)
}
