package threat

import (
	"context"
	"maps"

	"authcenter/models"
	"authcenter/services/platform/audit"
)

func grantsPermission(event audit.Stored) bool {
	return event.Is(audit.RoleAddPermission) || event.Is(audit.UserGrantPermission) && event.Details["effect"] == string(models.Allow)
}

// rolesGiven lists the roles that an event hands out.
func rolesGiven(event audit.Stored) []string {
	switch {
	case event.Is(audit.UserGrantRole, audit.UserImportRole):
		return []string{event.Details["role_id"]}
	case event.Is(audit.RoleCreate, audit.RoleUpdate):
		return audit.Diff(event.Details).Added("parent_ids")
	case event.Is(audit.ApplicationCreate, audit.ApplicationUpdate):
		return audit.Diff(event.Details).Added("role_ids")
	}
	return nil
}

func mayGrant(event audit.Stored) bool { return grantsPermission(event) || len(rolesGiven(event)) > 0 }

// judgeGrant asks whether someone who held only what an event gave would have admin rights.
func (s *Service) judgeGrant(ctx context.Context, event audit.Stored) error {
	holder := &models.User{Meta: models.Meta{TenantID: event.TenantID}, Status: models.Active}
	if grantsPermission(event) {
		permissions, err := s.store.Permissions.All(ctx, event.TenantID)
		if err != nil {
			return err
		}
		for _, permission := range permissions {
			if permission.Name == event.Details["permission"] {
				holder.Permissions = []models.DirectGrant{{PermissionID: permission.ID, Effect: models.Allow}}
			}
		}
	} else if event.Details["category_id"] == "" {
		for _, role := range rolesGiven(event) {
			holder.Roles = append(holder.Roles, models.RoleGrant{RoleID: models.ID(role)})
		}
	}
	subject, err := s.authz.SubjectOf(ctx, holder)
	if err != nil || !subject.Administers() {
		return err
	}
	found := finding{rule: models.AdminGrant, event: event, details: maps.Clone(event.Details)}
	delete(found.details, audit.ChangesDetail)
	found.details["action"], found.details["by"], found.details["target"] = event.Action, event.ActorName, event.TargetType+" "+string(event.TargetID)
	if event.TargetType == "user" {
		found.user = event.TargetID
	}
	return s.raise(ctx, found)
}
