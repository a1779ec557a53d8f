package authz

import (
	"context"

	"authcenter/models"
)

// Tenant returns a tenant as it is stored, from memory. It is shared: never modify it.
func (s *Service) Tenant(ctx context.Context, id models.ID) (*models.Tenant, error) {
	return s.tenants.Get(ctx, id, id)
}
