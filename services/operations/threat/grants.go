package threat

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/services/platform/audit"
)

// roleLists are the events that may hand out roles, each with the detail that names them.
var roleLists = map[string]string{
	"user.grant_role": "role_id", "user.import_role": "role_id",
	"role.create": "parent_ids", "role.update": "parent_ids",
	"application.create": "role_ids", "application.update": "role_ids",
}

func grantsPermission(event audit.Stored) bool {
	return event.Action == "role.add_permission" || event.Action == "user.grant_permission" && event.Details["effect"] == string(models.Allow)
}

func mayGrant(event audit.Stored) bool {
	return grantsPermission(event) || event.Details[roleLists[event.Action]] != ""
}

var anID = regexp.MustCompile(`[0-9a-f]{24}`)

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
		before, after, changed := strings.Cut(event.Details[roleLists[event.Action]], " -> ")
		if !changed {
			before, after = "", before
		}
		for _, role := range slices.DeleteFunc(anID.FindAllString(after, -1), func(id string) bool { return strings.Contains(before, id) }) {
			holder.Roles = append(holder.Roles, models.RoleGrant{RoleID: models.ID(role)})
		}
	}
	subject, err := s.authz.SubjectOf(ctx, holder)
	if err != nil || !subject.Administers() {
		return err
	}
	found := finding{rule: models.AdminGrant, event: event, details: maps.Clone(event.Details)}
	found.details["action"], found.details["by"], found.details["target"] = event.Action, event.ActorName, event.TargetType+" "+string(event.TargetID)
	if event.TargetType == "user" {
		found.user = event.TargetID
	}
	return s.raise(ctx, found)
}
