package authz

import (
	"context"

	"authcenter/models"
)

// catalog is a tenant's roles, compiled for deciding. It is never modified.
type catalog struct {
	roles map[models.ID]*compiledRole
}

type compiledRole struct {
	*models.Role
	// rights come from the permissions themselves, not from the copies in the role.
	rights      map[models.Right]*models.Permission
	permissions []*models.Permission
}

func (s *Service) loadCatalog(ctx context.Context, tenant, _ models.ID) (*catalog, error) {
	roles, err := s.store.Roles.All(ctx, tenant)
	if err != nil {
		return nil, err
	}
	permissions, err := s.store.Permissions.All(ctx, tenant)
	if err != nil {
		return nil, err
	}
	byID := make(map[models.ID]*models.Permission, len(permissions))
	for _, permission := range permissions {
		byID[permission.ID] = permission
	}
	compiled := &catalog{roles: make(map[models.ID]*compiledRole, len(roles))}
	for _, role := range roles {
		entry := &compiledRole{Role: role, rights: map[models.Right]*models.Permission{}}
		for _, listed := range role.Permissions {
			if permission := byID[listed.PermissionID]; permission != nil {
				entry.rights[permission.Right()] = permission
				entry.permissions = append(entry.permissions, permission)
			}
		}
		compiled.roles[role.ID] = entry
	}
	return compiled, nil
}

func (r *compiledRole) covering(right models.Right) *models.Permission {
	for _, wider := range right.CoveredBy() {
		if permission := r.rights[wider]; permission != nil {
			return permission
		}
	}
	return nil
}
