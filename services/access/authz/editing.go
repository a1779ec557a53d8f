package authz

import (
	"context"
	"slices"
	"strings"

	"authcenter/models"
)

// No single right stands for editing another person's documents. It takes knowledge:PUBLISH, or
// knowledge:UPDATE with the scope team or all, and nothing that stops knowledge:UPDATE.

func bearsOnEditing(right models.Right) bool {
	return right.Overlaps(models.UpdateDocuments) || right.Overlaps(models.PublishDocuments)
}

// editsAll checks that the subject can edit everyone's documents.
func (s *Subject) editsAll(ctx context.Context) error {
	// A policy that stops PUBLISH on some documents leaves those to UPDATE.
	everyPolicy := func(*compiledPolicy) bool { return true }
	if s.holds(ctx, models.PublishDocuments, "") == nil && s.policies.hinders(models.PublishDocuments, s.account(nil), everyPolicy) == nil {
		return s.unhindered(ctx, models.UpdateDocuments)
	}
	if err := s.holds(ctx, models.UpdateDocuments, ""); err != nil || s.holds(ctx, models.UpdateDocuments, models.ScopeAll) == nil {
		return err
	}
	return onlyOwn(models.UpdateDocuments)
}

// freesEditing reports whether the change lifts something that stopped the person's knowledge:UPDATE.
func (m moment) freesEditing(ctx context.Context, a *Authority) (bool, error) {
	update, policies := models.UpdateDocuments, m.caller.policies
	if m.before.denial(update, models.Right.Overlaps) != nil {
		return m.after.denial(update, models.Right.Overlaps) == nil, nil
	}
	if !policies.personal(update) {
		return false, nil
	}
	places, err := a.places(ctx, m.before, m.after)
	return slices.ContainsFunc(places, func(place []string) bool {
		return policies.favours(update, m.after.account(place), m.before.account(place), true) != nil
	}), err
}

// weighEditing checks what a right that is new to the person means for editing, beyond the right itself.
func (m moment) weighEditing(ctx context.Context, a *Authority, held holding) error {
	if held.right.Overlaps(models.PublishDocuments) {
		if err := m.caller.unhindered(ctx, models.UpdateDocuments); err != nil {
			return err
		}
		return m.weighPolicies(ctx, a, holding{held.source, models.UpdateDocuments, held.scope}, true)
	}
	// With no scope, UPDATE is for one's own documents.
	department := m.after.User.Profile.Department
	inTeam := department != "" && department == m.caller.User.Profile.Department && m.caller.holds(ctx, models.UpdateDocuments, models.ScopeTeam) == nil
	if m.takeover && held.scope == "" && held.right.Overlaps(models.UpdateDocuments) && !inTeam {
		return m.caller.editsAll(ctx)
	}
	return nil
}

// weighTransfer covers a change of department, which a person's documents follow: into
// another team's scope, or out from under a policy that reads a document's department.
func (a *Authority) weighTransfer(ctx context.Context, before, after *models.User) error {
	department := after.Profile.Department
	if department == before.Profile.Department {
		return nil
	}
	documents := models.Right{Resource: models.ReadDocuments.Resource, Action: models.Any}
	var teamRights []models.Right
	if department != "" {
		teamRights = a.caller.catalog.heldByTeams(documents)
	}
	return a.atEach(ctx, moments(a.caller), func(caller *Subject, wasAdmin bool) error {
		for i := range caller.policies {
			p := &caller.policies[i]
			reads := p.broken == nil && p.Target().Overlaps(documents) && (p.condition.ReadsAll || slices.Contains(p.condition.Attributes, "department"))
			if part := documents.Intersect(p.Target()); reads && (!wasAdmin || caller.holdsPartOf(part)) && caller.boundBy(p, part, nil) {
				return policyInTheWay(p.Policy, part)
			}
		}
		for _, right := range teamRights {
			ownTeam := before.Profile.Department != "" && before.Profile.Department == caller.User.Profile.Department
			if caller.grantedEverywhere(right, models.ScopeTeam, ownTeam) || wasAdmin && department != caller.User.Profile.Department {
				continue
			}
			if right == models.UpdateDocuments && caller.editsAll(ctx) == nil {
				continue
			}
			if caller.grantedEverywhere(right, models.ScopeTeam, true) {
				return onlyTeam(right)
			}
			return lacksRight(right)
		}
		return nil
	})
}

// heldByTeams lists the parts of a right that some role has with the scope team.
func (c *catalog) heldByTeams(whole models.Right) (rights []models.Right) {
	for role := range c.allRoles {
		for _, listed := range role.Permissions {
			if permission := c.permissions[listed.PermissionID]; listed.Scope == models.ScopeTeam && permission != nil && permission.Right().Overlaps(whole) {
				rights = append(rights, permission.Right())
			}
		}
	}
	slices.SortFunc(rights, func(a, b models.Right) int { return strings.Compare(a.String(), b.String()) })
	return slices.Compact(rights)
}
