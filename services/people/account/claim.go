package account

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/login"
	"authcenter/services/platform/notify"
)

const dropClaimJob = "registration.expire"

// registerClaim does the same work whether or not the address has an owner, so
// neither this reply nor a later one tells which. Only the mail differs.
//
// Any number of registrations may claim one address. Each link belongs to one of
// them and carries its password, and the first that is confirmed gets the address.
func (s *Service) registerClaim(ctx context.Context, user *models.User, password, onward string) error {
	link := addressLink{Email: user.Email, PasswordHash: user.PasswordHash, Onward: onward}
	if s.config.MailWorks() {
		if err := s.mailer.Allow(ctx, link.Email); err != nil {
			return err
		}
	}
	user.Status, user.Email = models.Pending, ""
	user.Claim = &models.AddressClaim{Email: link.Email, Until: s.clock.Now().Add(login.ClaimLifetime)}
	err := s.guard.Register(ctx, user)
	if errors.Is(err, models.Conflict) {
		user, err = s.renewClaim(ctx, user, password)
	}
	if err != nil {
		return err
	}
	err = s.store.Jobs.Create(ctx, &models.Job{
		Meta: models.Meta{TenantID: user.TenantID}, Kind: dropClaimJob, Payload: map[string]string{"id": string(user.ID)}, RunAt: user.Claim.Until,
	})
	if err = errors.Join(err, s.login.RememberClaim(ctx, user, link.PasswordHash)); err != nil {
		return err
	}
	// Not to the user: they have had no session, and any edit of a pending account raises its epoch.
	binding, err := s.sessions.BindToTenant(ctx, user.TenantID)
	if err != nil {
		return err
	}
	return s.sendAddressLink(ctx, user, binding, link, notify.VerifyAddress)
}

// renewClaim lets a person whose mail got lost register again under the same username.
func (s *Service) renewClaim(ctx context.Context, again *models.User, password string) (*models.User, error) {
	taken := repository.Taken("user", "username")
	renewable := func(user *models.User) bool {
		return user != nil && user.Status == models.Pending && user.Claim != nil && user.Claim.Email == again.Claim.Email
	}
	earlier, err := s.holder(ctx, again.TenantID, repository.ByUsername, models.Fold(again.Username))
	if err != nil {
		return nil, err
	}
	if !renewable(earlier) {
		return nil, taken
	}
	same, err := s.hasher.Matches(ctx, earlier.TenantID, earlier.PasswordHash, password)
	if err != nil {
		return nil, err
	}
	return s.sessions.UpdateUser(ctx, earlier.TenantID, earlier.ID, func(user *models.User) error {
		if !renewable(user) {
			return taken
		}
		if user.Claim = again.Claim; !same {
			// Either may be a stranger's, so an admin's activation must let neither in.
			user.PasswordHash = ""
		}
		return nil
	})
}

var errClaimStands = errors.New("the registration was confirmed or renewed")

// dropClaim removes a registration that nobody confirmed, which frees its username.
func (s *Service) dropClaim(ctx context.Context, job *models.Job) error {
	err := s.guard.DropRegistration(ctx, job.TenantID, models.ID(job.Payload["id"]), func(user *models.User) error {
		if user.Claim == nil || s.clock.Now().Before(user.Claim.Until) {
			return errClaimStands
		}
		return nil
	})
	if errors.Is(err, errClaimStands) || errors.Is(err, models.NotFound) {
		return nil
	}
	return err
}
