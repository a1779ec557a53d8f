package authz

import (
	"slices"

	"authcenter/models"
)

// A question is judged part by part: what stops one action stops every question that includes it.

// bearsOn reports whether a denial or a policy on target has a say in the question.
func (r Request) bearsOn(target models.Right) bool {
	if r.For == nil {
		return target.Overlaps(r.Right)
	}
	return target.Covers(r.Right) || slices.ContainsFunc(r.For, target.Overlaps)
}

// parts yields the rights that must each pass the policies, the one asked about first. Those of
// a wildcard are all that the policies could tell apart, and * itself for the rest.
func (set policySet) parts(request Request) func(yield func(models.Right) bool) {
	return func(yield func(models.Right) bool) {
		if !yield(request.Right) {
			return
		}
		for _, right := range request.For {
			if !yield(right) {
				return
			}
		}
		if request.For != nil || !request.Wildcard() {
			return
		}
		seen := map[models.Right]bool{request.Right: true}
		for _, p := range set {
			for _, part := range p.distinguishes(request.Right) {
				if !seen[part] && !yield(part) {
					return
				}
				seen[part] = true
			}
		}
	}
}

// distinguishes lists the parts of a wildcard right that the policy may treat in a way of their own.
func (p compiledPolicy) distinguishes(asked models.Right) []models.Right {
	if !p.Target().Overlaps(asked) {
		return nil
	}
	shared := asked.Intersect(p.Target())
	resources, actions := []string{shared.Resource}, []string{shared.Action}
	if c := p.condition; p.broken == nil {
		byType := shared.Resource == models.Any && (c.ReadsAll || slices.Contains(c.Attributes, "type"))
		for _, text := range c.Vocabulary.Strings {
			named := models.NewRight(text, text)
			if byType {
				resources = append(resources, named.Resource)
			}
			if shared.Action == models.Any && c.Vocabulary.Action {
				actions = append(actions, named.Action)
			}
		}
	}
	var parts []models.Right
	for _, resource := range resources {
		for _, action := range actions {
			if len(parts) > maxParts {
				return parts
			}
			parts = append(parts, models.Right{Resource: resource, Action: action})
		}
	}
	return parts
}

// maxParts bounds the work of one wildcard question. One with more parts is refused.
const maxParts = 1000
