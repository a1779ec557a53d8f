package login

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/phonecode"
)

// Code proves an identity by a code sent to a phone. Only someone who holds the
// phone learns whether it has an account.
func (s *Service) Code(ctx context.Context, tenantName, phone, code string) (*Proof, error) {
	tenant, user, lockKey, err := s.resolve(ctx, Identifier{Tenant: tenantName, Phone: phone})
	if err != nil {
		return nil, err
	}
	_, err = s.Codes.Spend(ctx, phonecode.Target{Tenant: tenantName, Phone: phone, Purpose: phonecode.Login}, code)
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
	return &Proof{User: user, AMR: []string{BySMS}}, nil
}
