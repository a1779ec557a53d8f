package federation

import (
	"context"
	"errors"
	"slices"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/account"
	"authcenter/services/people/login"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/notify"
	"authcenter/services/tokens/session"
)

// SignIn proves an identity by a provider's code. On first use it joins the account
// that has verified the address that the provider has verified, or else creates one.
func (s *Service) SignIn(ctx context.Context, back *Return, code string) (*login.Proof, error) {
	if back.Linking() {
		return nil, strayReturn()
	}
	newcomer, err := s.identify(ctx, back, code)
	var user *models.User
	if err == nil {
		user, err = s.accountOf(ctx, back.Tenant, newcomer)
	}
	if errors.Is(err, models.Conflict) {
		// Another tab may have just created it.
		user, err = s.accountOf(ctx, back.Tenant, newcomer)
	}
	if err != nil {
		s.login.RecordFailure(ctx, back.Tenant, "", err)
		return nil, err
	}
	return &login.Proof{User: user, AMR: []string{login.ByProvider}, From: back.from}, nil
}

func (s *Service) accountOf(ctx context.Context, tenant models.ID, newcomer account.Newcomer) (*models.User, error) {
	for _, key := range newcomer.Identity.Keys {
		user, err := s.store.Users.ByIdentity(ctx, tenant, key)
		if err == nil {
			return user, s.learnKeys(ctx, user, key, newcomer.Identity.Keys)
		}
		if !errors.Is(err, models.NotFound) {
			return nil, err
		}
	}
	user, err := s.accounts.ByVerifiedEmail(ctx, tenant, newcomer.VerifiedEmail)
	switch {
	case err != nil:
		return nil, err
	case user == nil:
		return s.accounts.RegisterOutside(ctx, tenant, newcomer)
	case user.Status != models.Active:
		// Admit refuses them, and nothing is linked meanwhile.
		return user, nil
	}
	return s.accounts.ChangeCredentials(ctx, user, linking(newcomer.Identity, func(stored *models.User) bool {
		return stored.EmailVerified && stored.Email == newcomer.VerifiedEmail
	}))
}

// learnKeys adds ids that the provider did not give before, such as a union id, unless another user has one of them.
func (s *Service) learnKeys(ctx context.Context, user *models.User, known string, keys []string) error {
	unknown := func(user *models.User) []string {
		return slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return slices.Contains(user.IdentityKeys, key) })
	}
	if len(unknown(user)) == 0 {
		return nil
	}
	_, err := s.sessions.UpdateUser(ctx, user.TenantID, user.ID, func(user *models.User) error {
		for i, identity := range user.Identities {
			if slices.Contains(identity.Keys, known) {
				user.Identities[i].Keys = append(identity.Keys, unknown(user)...)
			}
		}
		return nil
	})
	if errors.Is(err, models.Conflict) {
		return nil
	}
	return err
}

var errLinkedAlready = models.Conflict.New("An account at this provider is linked already. Unlink it first.").Because("linked_already")

func linking(identity models.Identity, allowed func(*models.User) bool) account.CredentialChange {
	return account.CredentialChange{
		Action: audit.UserBindIdentity, Details: map[string]string{"provider": identity.Provider}, Notice: notify.IdentitiesChanged,
		Apply: func(user *models.User) error {
			shared := slices.ContainsFunc(identity.Keys, func(key string) bool { return slices.Contains(user.IdentityKeys, key) })
			if shared || user.IdentityAt(identity.Provider) != nil {
				return errLinkedAlready
			}
			if !allowed(user) {
				return strayReturn()
			}
			user.Identities = append(user.Identities, identity)
			return nil
		},
	}
}

// Link adds the identity behind a provider's code to the account of the session that set out.
func (s *Service) Link(ctx context.Context, caller *session.Caller, back *Return, code string) (*models.User, error) {
	if back.Session != caller.Session.ID {
		return nil, strayReturn()
	}
	newcomer, err := s.identify(ctx, back, code)
	if err != nil {
		return nil, err
	}
	// The sign-in was recent at departure; the time spent at the provider is not held against it.
	user, err := s.accounts.ChangeCredentials(ctx, caller.User, linking(newcomer.Identity, func(stored *models.User) bool {
		return stored.Keeps(caller.Session) && !stored.MustSignInAgain(caller.Session.AuthTime)
	}))
	if errors.Is(err, models.Conflict) && !errors.Is(err, errLinkedAlready) {
		return nil, models.Conflict.New("That account is linked to another user.").Because("linked_elsewhere")
	}
	return user, err
}

// Unlink removes the caller's identity at a provider, which need not be configured any more.
func (s *Service) Unlink(ctx context.Context, caller *session.Caller, provider string) error {
	_, err := s.accounts.ChangeOwn(ctx, caller, account.CredentialChange{
		Action: audit.UserUnbindIdentity, Details: map[string]string{"provider": provider}, Notice: notify.IdentitiesChanged,
		Apply: func(user *models.User) error {
			if user.IdentityAt(provider) == nil {
				return repository.Missing("linked account")
			}
			user.Identities = slices.DeleteFunc(user.Identities, func(identity models.Identity) bool { return identity.Provider == provider })
			return nil
		},
	})
	return err
}
