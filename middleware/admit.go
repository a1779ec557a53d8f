package middleware

import (
	"context"

	"authcenter/models"
	"authcenter/services/access/authz"
)

// Admit applies the access to a subject who is known already. A refusal is recorded.
func (a Access) Admit(ctx context.Context, decisions *authz.Service, subject *authz.Subject) error {
	switch {
	case a.OperatorOnly && subject.Tenant.Name != models.DefaultTenant:
		return decisions.Refuse(ctx, subject, "only the default tenant manages the whole installation")
	case a.somewhere:
		return decisions.RequireSomewhere(ctx, subject, *a.Right, a.uses...)
	case a.Right != nil:
		subject.Recovering, subject.Admitted = a.recovery, authz.Request{Right: *a.Right, For: a.uses}
		return decisions.Require(ctx, subject, subject.Admitted)
	}
	return nil
}

// Allows foretells Admit, for a page that offers only what will work. It records nothing.
func (a Access) Allows(ctx context.Context, decisions *authz.Service, subject *authz.Subject) bool {
	switch {
	case a.OperatorOnly && subject.Tenant.Name != models.DefaultTenant:
		return false
	case a.somewhere:
		ways, err := decisions.Ways(ctx, subject, authz.Request{Right: *a.Right, For: a.uses})
		return err == nil && len(ways) > 0
	case a.Right != nil:
		asking := *subject
		asking.Recovering = a.recovery
		return decisions.Decide(ctx, &asking, authz.Request{Right: *a.Right, For: a.uses}).Allowed
	}
	return true
}
