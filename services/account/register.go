package account

import (
	"context"
	"errors"
	"slices"
	"strings"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/audit"
)

// Registration is a person's request for an account.
type Registration struct {
	Tenant                    string
	Username, Email, Password string
	Profile                   ProfilePatch
}

// Register creates an account with the role User. In verified mode the account
// is pending and the result is nil, whether or not the address was taken.
func (s *Service) Register(ctx context.Context, request Registration) (*models.User, error) {
	patch := Patch{Username: &request.Username, Email: &request.Email, Password: &request.Password, Profile: request.Profile}
	if err := s.checkRegistration(patch); err != nil {
		return nil, err
	}
	release, err := s.Hasher.Admit()
	if err != nil {
		return nil, err
	}
	defer release()
	tenant, err := s.Store.Tenants.ByName(ctx, models.TenantName(request.Tenant))
	if errors.Is(err, models.NotFound) || err == nil && tenant.Status != models.Active {
		return nil, models.InvalidParams.Field("tenant", "is not a tenant that takes registrations")
	} else if err != nil {
		return nil, err
	}
	user, err := s.draft(ctx, tenant.ID, patch, models.RoleUser, "")
	if err != nil {
		return nil, err
	}
	if s.Config.Registration.Mode == config.RegistrationVerified {
		return nil, s.registerPending(ctx, user)
	}
	return user, s.insert(ctx, "user.register", user)
}

func (s *Service) checkRegistration(patch Patch) error {
	rules := s.Config.Registration
	if rules.Mode == config.RegistrationClosed {
		return models.PermissionDenied.New("Registration is closed. Ask an admin for an account.")
	}
	if err := patch.clean(s.Config.SMS.DefaultRegion); err != nil {
		return err
	}
	if *patch.Email == "" {
		return models.InvalidParams.Field("email", "is required")
	}
	domain := (*patch.Email)[strings.LastIndex(*patch.Email, "@")+1:]
	if len(rules.EmailDomains) > 0 && !slices.Contains(rules.EmailDomains, domain) {
		return models.InvalidParams.Field("email", "must be an address at %s", strings.Join(rules.EmailDomains, " or "))
	}
	return patch.Profile.refuseOwnStanding(models.Profile{})
}

func (s *Service) registerPending(ctx context.Context, user *models.User) error {
	user.Status = models.Pending
	err := s.insert(ctx, "user.register", user)
	if !errors.Is(err, models.Conflict) {
		return err
	}
	// The reply may depend on the username, but not on which index refused first.
	if _, err := s.Store.Users.Find(ctx, user.TenantID, repository.ByUsername, user.UsernameKey); err == nil {
		return repository.Taken("user", "username")
	} else if !errors.Is(err, models.NotFound) {
		return err
	}
	return s.Audit.Commit(ctx, audit.Event{
		Tenant: user.TenantID, Action: "user.register", Outcome: models.Failure, Details: map[string]string{"reason": "the address is taken"},
	})
}
