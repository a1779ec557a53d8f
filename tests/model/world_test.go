package model_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// world is the reference model's state: one tenant, as the manual describes it. It knows nothing of the product's code.
type world struct {
	// now counts the hours since the start. Everything ends on the hour.
	now          int
	people       []*person
	roles        []*role
	permissions  []*permission
	policies     []*policy
	categories   []*category
	applications []*application
	documents    []*document
	tags         []*tag
	// The built-in roles that the rules single out.
	admin, user *role
}

const (
	forever = math.MaxInt
	// longest is the most hours for which anything is granted, other than for ever.
	longest = 3
)

// right is written resource:ACTION.
type right string

func (r right) parts() (resource, action string) {
	resource, action, _ = strings.Cut(string(r), ":")
	return resource, action
}

type permission struct {
	id      string
	right   right
	builtIn bool
}

type role struct {
	id, name        string
	active, builtIn bool
	parents         []*role
	holds           []holding
}

// holding is a permission with its scope, which may be empty.
type holding struct {
	*permission
	scope string
}

type person struct {
	id, name, department string
	active               bool
	roles                []roleGrant
	direct               []directGrant

	password, token string
	// signedIn is false once the token's session may have ended.
	signedIn bool
}

type roleGrant struct {
	role *role
	// within is nil for a grant that counts everywhere.
	within *category
	until  int
}

type directGrant struct {
	*permission
	effect string
	until  int
}

type policy struct {
	id, name, effect string
	target           right
	active           bool
	condition        condition
}

// condition compares one fact with a text.
type condition struct {
	fact, text string
	negated    bool
}

// The facts that a condition can read.
const (
	byRole               = "subject.roles"
	byDepartment         = "subject.department"
	byUsername           = "subject.username"
	byResourceDepartment = "resource.department"
	byResourceStatus     = "resource.status"
)

// String is the condition in CEL.
func (c condition) String() string {
	text := fmt.Sprintf("%s == '%s'", c.fact, c.text)
	if c.fact == byRole {
		text = fmt.Sprintf("'%s' in %s", c.text, c.fact)
	}
	if c.negated {
		return "!(" + text + ")"
	}
	return text
}

type category struct {
	id, name string
	parent   *category
	// restrictedTo keeps a role that is deleted, which nobody then holds.
	restrictedTo []*role
}

// under reports whether a category, which may be nil, is another or below it.
func (c *category) under(other *category) bool {
	return c != nil && (c == other || c.parent.under(other))
}

type application struct {
	id, name, clientID string
	restrictedTo       []*role
}

type document struct {
	id, title, status string
	author            *person
	category          *category
}

type tag struct {
	id, name string
	creator  *person
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(each T) bool { return each == item })
}
