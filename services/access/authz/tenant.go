package authz

import (
	"context"

	"authcenter/models"
)

// Tenant returns a tenant as it is stored, from memory. It is shared: never modify it.
func (s *Service) Tenant(ctx context.Context, id models.ID) (*models.Tenant, error) {
	rules, err := s.catalogOf(ctx, id)
	if err != nil {
		return nil, err
	}
	return rules.tenant, nil
}
