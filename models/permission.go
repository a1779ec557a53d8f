package models

import (
	"strings"
)

// Permission names the right to do one action on one kind of resource.
type Permission struct {
	Meta        `bson:",inline"`
	Name        string `json:"name"`
	NameKey     string `json:"name_key"`
	Resource    string `json:"resource"`
	Action      string `json:"action"`
	Description string `json:"description"`
	Category    string `json:"category"`
	BuiltIn     bool   `json:"built_in"`
	Search      string `json:"search"`
}

// Derive implements Deriver.
func (p *Permission) Derive() {
	p.NameKey = Fold(p.Name)
	p.Search = searchText(p.Name, p.Right().String(), p.Description, p.Category)
}

// Right is what the permission allows.
func (p *Permission) Right() Right { return Right{Resource: p.Resource, Action: p.Action} }

// InRole is the entry by which a role lists the permission.
func (p *Permission) InRole() RolePermission {
	return RolePermission{PermissionID: p.ID, Name: p.Name, Resource: p.Resource, Action: p.Action}
}

// Right is a resource and an action in canonical form; make one with NewRight.
type Right struct{ Resource, Action string }

// Any matches every resource or action, and Manage every action on its resource.
const (
	Any    = "*"
	Manage = "MANAGE"
)

// NewRight puts the resource in lower case and the action in upper case, and resolves aliases.
func NewRight(resource, action string) Right {
	resource = strings.ToLower(strings.TrimSpace(resource))
	if resource == "knowledge_base" {
		resource = "knowledge"
	}
	return Right{Resource: resource, Action: strings.ToUpper(strings.TrimSpace(action))}
}

func (r Right) String() string { return r.Resource + ":" + r.Action }

// Covers reports whether holding r includes other.
func (r Right) Covers(other Right) bool {
	return (r.Resource == Any || r.Resource == other.Resource) && (r.allActions() || r.Action == other.Action)
}

// Overlaps reports whether some action on some resource falls under both rights.
func (r Right) Overlaps(other Right) bool {
	return (r.Resource == Any || other.Resource == Any || r.Resource == other.Resource) &&
		(r.allActions() || other.allActions() || r.Action == other.Action)
}

// Wildcard reports whether the right stands for several. A question about it is about them all.
func (r Right) Wildcard() bool { return r.Resource == Any || r.allActions() }

// Intersect is what falls under both of two rights that overlap, with * for every action.
func (r Right) Intersect(other Right) Right {
	if r.Resource == Any {
		r.Resource = other.Resource
	}
	if r.allActions() {
		r.Action = other.Action
	}
	if r.allActions() {
		r.Action = Any
	}
	return r
}

func (r Right) allActions() bool { return r.Action == Any || r.Action == Manage }

// CleanRightPart cleans a resource or an action.
func CleanRightPart(s string) (string, error) {
	s, err := Name(1, 64)(s)
	if err == nil && s != Any && strings.ContainsAny(s, ":* ") {
		return "", Say("must be * alone, or a name without spaces, colons or asterisks")
	}
	return s, err
}
