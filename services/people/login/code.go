package login

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/people/phonecode"
)

// SendCode sends a code for someone who is not signed in. A code that signs in dies with the sessions of
// the number's account, and one that registers with the tenant's. The reply does not depend on either being there.
func (s *Service) SendCode(ctx context.Context, target phonecode.Target) error {
	binding, err := s.codeBinding(ctx, target)
	if errors.Is(err, models.NotFound) {
		binding = models.Unbound()
	} else if err != nil {
		return err
	}
	return s.codes.Send(ctx, target, binding)
}

func (s *Service) codeBinding(ctx context.Context, target phonecode.Target) (models.Binding, error) {
	// A code that adds a number names no tenant, and is of use only to a session that is live.
	if target.Purpose == phonecode.Bind || target.Phone == "" {
		return models.Unbound(), nil
	}
	tenant, user, _, err := s.resolve(ctx, Identifier{Tenant: target.Tenant, Phone: target.Phone})
	switch {
	case err != nil:
		return models.Binding{}, err
	case user != nil && target.Purpose == phonecode.Login:
		return s.sessions.BindToUser(ctx, user)
	}
	return s.sessions.BindToTenant(ctx, tenant)
}

// Code proves an identity by a code sent to a phone. Only someone who holds the
// phone learns whether it has an account.
func (s *Service) Code(ctx context.Context, tenantName, phone, code string) (*Proof, error) {
	tenant, user, lockKey, err := s.resolve(ctx, Identifier{Tenant: tenantName, Phone: phone})
	if err != nil {
		return nil, err
	}
	_, from, err := s.codes.Spend(ctx, phonecode.Target{Tenant: tenantName, Phone: phone, Purpose: phonecode.Login}, code)
	if user == nil {
		user = &models.User{}
		if err == nil {
			err = models.InvalidCredentials.New("No account has this phone number. Create one, or sign in another way.").Because("phone_unknown")
		}
	}
	if errors.Is(err, models.InvalidCredentials) {
		s.recordFailure(ctx, tenant, user.ID, lockKey, err)
	}
	if err != nil {
		return nil, err
	}
	return &Proof{User: user, AMR: []string{BySMS}, From: from}, s.provePhone(ctx, user)
}

// provePhone records that a number which an admin or an import gave has reached its owner.
func (s *Service) provePhone(ctx context.Context, user *models.User) error {
	if user.ProvenPhone == user.Phone {
		return nil
	}
	_, err := s.sessions.UpdateUser(ctx, user.TenantID, user.ID, func(stored *models.User) error {
		if stored.Phone == user.Phone {
			stored.ProvenPhone = user.Phone
		}
		return nil
	})
	return err
}
