// Package rbac manages roles, permissions and policies.
package rbac

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/audit"
	"authcenter/services/authz"
	"authcenter/services/changes"
	"authcenter/services/datasync"
)

// Service manages roles and permissions.
type Service struct {
	Store   *repository.Store
	Changes *changes.Log
	Authz   *authz.Service
	Sync    *datasync.Service
	Audit   *audit.Recorder
}

func (s *Service) administer(ctx context.Context, actor *authz.Subject, change func(context.Context, *authz.Authority) error) error {
	return s.Authz.Administer(ctx, actor, models.ManageRoles, change)
}

func (s *Service) record(ctx context.Context, targetType, verb string, target *models.Meta, details map[string]string) error {
	return s.Audit.Commit(ctx, audit.Event{
		Tenant: target.TenantID, Action: targetType + "." + verb, TargetType: targetType, TargetID: target.ID, Details: details,
	})
}

// refuseFixed fails if a diff touches a field that a built-in role or permission keeps.
func refuseFixed(diff audit.Diff, noun string, fixed ...string) error {
	for _, field := range fixed {
		if _, changed := diff[field]; changed {
			return models.Conflict.Field(field, "cannot be changed on this built-in %s", noun)
		}
	}
	return nil
}
