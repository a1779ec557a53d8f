package login

import (
	"context"
	"errors"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/onetime"
)

// ClaimLifetime is how long a registration waits for its link or for an admin.
const ClaimLifetime = 7 * 24 * time.Hour

// latestClaim is the latest registration for an address. It lets nobody in, so it is bound to nothing.
type latestClaim struct {
	User         models.ID
	PasswordHash string
}

func (s *Service) claims() onetime.Kind[latestClaim] {
	return onetime.Kind[latestClaim]{Vault: s.vault, Name: "address-claim", Lifetime: ClaimLifetime}
}

func notVerified() error {
	return models.AccountNotVerified.New("The account has not been verified yet. Open the link that was sent by e-mail, or ask an admin.").Because("not_verified")
}

// RememberClaim makes a sign-in with a claimed address and the registration's
// password answer "not verified", whether or not the address has an owner.
func (s *Service) RememberClaim(ctx context.Context, pending *models.User, passwordHash string) error {
	return s.claims().Put(ctx, onetime.Ref{Tenant: pending.TenantID, Key: pending.Claim.Email}, models.Unbound(), latestClaim{pending.ID, passwordHash})
}

// refuseUnverified runs after the guess has been counted as wrong: a password
// that anyone can choose by registering must not reset the owner's lockout.
func (s *Service) refuseUnverified(ctx context.Context, tenant models.ID, id Identifier, password string) error {
	key, address, err := id.lookup(s.config.SMS.DefaultRegion)
	if err != nil || key != repository.ByEmail {
		return err
	}
	claim, _, err := s.claims().Peek(ctx, onetime.Ref{Tenant: tenant, Key: address})
	var pending *models.User
	if err == nil {
		pending, err = s.store.Users.Get(ctx, tenant, claim.User)
	}
	if errors.Is(err, models.NotFound) || err == nil && pending.Claim == nil {
		return nil
	} else if err != nil {
		return err
	}
	if same, err := s.hasher.Matches(ctx, tenant, claim.PasswordHash, password); !same {
		return err
	}
	return notVerified()
}
