package api

import (
	"context"

	"authcenter/models"
	"authcenter/services/access/authz"
)

// The reply to a change shows the changed thing, so an empty change would read it. For a manager whom
// a denial or a policy keeps from reading, it has only the id, the times and what the schema cannot leave empty.

func changed[T, V any](ctx context.Context, decisions *authz.Service, read models.Right, view func(*T) V, bare func(*T) *T) func(*T) V {
	if decisions.Unhindered(ctx, Actor(ctx), authz.Request{Right: read}).Allowed {
		return view
	}
	return func(thing *T) V { return view(bare(thing)) }
}

func changedUser(ctx context.Context, decisions *authz.Service) func(*models.User) User {
	return changed(ctx, decisions, models.ReadUsers, ViewUser, func(u *models.User) *models.User { return &models.User{Meta: u.Meta, Status: u.Status} })
}

func changedRole(ctx context.Context, decisions *authz.Service) func(*models.Role) Role {
	return changed(ctx, decisions, models.ReadRoles, viewRole, func(r *models.Role) *models.Role { return &models.Role{Meta: r.Meta, Status: r.Status} })
}

func changedPermission(ctx context.Context, decisions *authz.Service) func(*models.Permission) Permission {
	return changed(ctx, decisions, models.ReadRoles, viewPermission, func(p *models.Permission) *models.Permission { return &models.Permission{Meta: p.Meta} })
}

func changedPolicy(ctx context.Context, decisions *authz.Service) func(*models.Policy) Policy {
	return changed(ctx, decisions, models.ReadRoles, viewPolicy, func(p *models.Policy) *models.Policy {
		return &models.Policy{Meta: p.Meta, Effect: p.Effect, Status: p.Status}
	})
}
