package account

import (
	"context"
	"errors"
	"strings"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/phonecode"
	"authcenter/services/platform/notify"
)

// Registration is a person's request for an account: with Email and Password, or with Phone and Code.
type Registration struct {
	Tenant                    string
	Username, Email, Password string
	Phone, Code               string
	Profile                   ProfilePatch
	// Onward is kept with the mailed link, for the page that it opens.
	Onward string
}

// Register creates an account with the role User. For an e-mail address in verified
// mode the account is pending and the result is nil, whether or not the address is taken.
func (s *Service) Register(ctx context.Context, request Registration) (*models.User, error) {
	patch := Patch{Username: &request.Username, Email: &request.Email, Phone: &request.Phone, Profile: request.Profile}
	if err := s.checkRegistration(patch, &request); err != nil {
		return nil, err
	}
	tenant, err := s.OpenTenant(ctx, request.Tenant)
	if err != nil {
		return nil, err
	}
	if request.Password != "" || request.Phone == "" {
		patch.Password = &request.Password
		release, err := s.hasher.Admit(ctx, tenant.ID, "")
		if err != nil {
			return nil, err
		}
		defer release()
	}
	user, err := s.draft(ctx, tenant.ID, patch, models.RoleUser, "")
	if err != nil {
		return nil, err
	}
	user.Locale = notify.Language(ctx)
	switch {
	case request.Phone != "":
		return user, s.registerPhone(ctx, user, request)
	case s.config.Registration.Mode == config.RegistrationVerified:
		return nil, s.registerClaim(ctx, user, request.Password, request.Onward)
	}
	user.UnprovenEmail = user.Email
	if err := s.guard.Register(ctx, user); err != nil {
		return nil, err
	}
	// The account works without it, and its owner can ask for the link again.
	if binding, err := s.sessions.BindToUser(ctx, user); err == nil {
		_ = s.sendAddressLink(ctx, user, binding, addressLink{Email: user.Email}, notify.VerifyAddress)
	}
	return user, nil
}

// OpenTenant finds an active tenant by the name in a request.
func (s *Service) OpenTenant(ctx context.Context, name string) (*models.Tenant, error) {
	tenant, err := s.tenants.Named(ctx, name)
	if errors.Is(err, models.NotFound) || err == nil && tenant.Status != models.Active {
		return nil, models.InvalidParams.Field("tenant", "is not an active tenant")
	}
	return tenant, err
}

// checkRegistration cleans the request through the patch that points into it.
func (s *Service) checkRegistration(patch Patch, request *Registration) error {
	rules := s.config.Registration
	if rules.Mode == config.RegistrationClosed {
		return models.PermissionDenied.New("Registration is closed. Ask an admin for an account.")
	}
	if err := patch.clean(s.config.SMS.DefaultRegion); err != nil {
		return err
	}
	var checks models.Checks
	switch {
	case request.Phone == "" && request.Code == "":
		if request.Email == "" {
			checks.Fail("email", "is required")
		} else if !rules.TakesAddress(request.Email) {
			checks.Fail("email", "must be an address at %s", strings.Join(rules.EmailDomains, " or "))
		}
		if request.Password == "" {
			checks.Fail("password", "is required")
		}
	case !rules.TakesPhones():
		return models.PermissionDenied.New("Accounts cannot be created with a phone number here.").Because("no_phone_registration")
	case request.Phone == "":
		checks.Fail("phone", "is required")
	case request.Code == "":
		checks.Fail("code", "is required")
	case request.Email != "":
		checks.Fail("email", "cannot be given with a phone number; add it once you are signed in")
	}
	if err := checks.Err(); err != nil {
		return err
	}
	return patch.Profile.refuseOwnStanding(models.Profile{})
}

// registerPhone spends the code last, so that a mistake in another field does not cost it.
func (s *Service) registerPhone(ctx context.Context, user *models.User, request Registration) error {
	if holder, err := s.holder(ctx, user.TenantID, repository.ByUsername, models.Fold(user.Username)); err != nil {
		return err
	} else if holder != nil {
		return repository.Taken("user", "username")
	}
	if _, _, err := s.codes.Spend(ctx, phonecode.Target{Tenant: request.Tenant, Phone: user.Phone, Purpose: phonecode.Register}, request.Code); err != nil {
		return err
	}
	user.ProvenPhone = user.Phone
	return s.guard.Register(ctx, user)
}

// holder is the user who has a name, or nil.
func (s *Service) holder(ctx context.Context, tenant models.ID, key repository.UserKey, name string) (*models.User, error) {
	if name == "" {
		return nil, nil
	}
	user, err := s.store.Users.Find(ctx, tenant, key, name)
	if errors.Is(err, models.NotFound) {
		return nil, nil
	}
	return user, err
}
