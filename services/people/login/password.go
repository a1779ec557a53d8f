package login

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
)

// Identifier names an account by exactly one of Username, Email and Phone.
// A Username with an @ is taken as an e-mail address.
type Identifier struct {
	Tenant                 string
	Username, Email, Phone string
}

// lookup gives the stored form of the name. A malformed name is kept as it is, and finds nobody.
func (id Identifier) lookup(region string) (repository.UserKey, string, error) {
	given := 0
	for _, name := range []string{id.Username, id.Email, id.Phone} {
		if name != "" {
			given++
		}
	}
	if given != 1 {
		return "", "", models.InvalidParams.Field("username", "give exactly one of username, email and phone")
	}
	key, name, clean := repository.ByEmail, id.Username+id.Email, models.CleanEmail
	if id.Phone != "" {
		key, name, clean = repository.ByPhone, id.Phone, models.Phone(region)
	} else if id.Username != "" && !strings.Contains(models.Fold(name), "@") {
		return repository.ByUsername, models.Fold(name), nil
	}
	if cleaned, err := clean(name); err == nil {
		name = cleaned
	}
	return key, name, nil
}

// Find returns the account that an identifier names, or fails with NotFound.
func (s *Service) Find(ctx context.Context, id Identifier) (*models.User, error) {
	_, user, _, err := s.resolve(ctx, id)
	if err == nil && user == nil {
		return nil, repository.Missing("user")
	}
	return user, err
}

// Named reads what was typed into one box for a username, an address or a phone number. A
// possible number is taken as one unless only a username has it, so that a username
// cannot shadow a number, and every spelling of an unknown number locks as one.
func (s *Service) Named(ctx context.Context, tenant, name string) (Identifier, error) {
	byName, byPhone := Identifier{Tenant: tenant, Username: name}, Identifier{Tenant: tenant, Phone: name}
	if _, err := models.Phone(s.config.SMS.DefaultRegion)(name); err != nil {
		return byName, nil
	}
	_, holder, _, phoneErr := s.resolve(ctx, byPhone)
	_, namesake, _, nameErr := s.resolve(ctx, byName)
	if holder == nil && namesake != nil {
		return byName, phoneErr
	}
	return byPhone, cmp.Or(phoneErr, nameErr)
}

// resolve finds the account, which may be nil, and the key that its failures
// are counted under. An unknown name has a key too, so it locks like a known one.
func (s *Service) resolve(ctx context.Context, id Identifier) (tenantID models.ID, user *models.User, lockKey string, err error) {
	key, name, err := id.lookup(s.config.SMS.DefaultRegion)
	if err != nil {
		return "", nil, "", err
	}
	tenantName := models.TenantName(id.Tenant)
	tenantID = models.SystemTenant
	tenant, err := s.store.Tenants.ByName(ctx, tenantName)
	if err == nil {
		tenantID = tenant.ID
		user, err = s.store.Users.Find(ctx, tenantID, key, name)
	}
	switch {
	case errors.Is(err, models.NotFound):
		return tenantID, nil, strings.Join([]string{"password-unknown", tenantName, string(key), name}, "\x00"), nil
	case err != nil:
		return "", nil, "", err
	}
	return tenantID, user, passwordKey(user), nil
}

func (s *Service) lockout() Lockout {
	security := s.config.Security
	return Lockout{Counters: s.store.Counters, Clock: s.clock, Limit: int64(security.MaxLoginAttempts), Duration: security.LockoutDuration}
}

func passwordKey(user *models.User) string { return "password:" + string(user.ID) }

func wrongCredentials() error {
	return models.InvalidCredentials.New("The name or the password is wrong.")
}

// Password proves an identity by its password. An unknown name gets the same
// replies as a known one, after the same work.
func (s *Service) Password(ctx context.Context, id Identifier, password string) (*Proof, error) {
	tenant, user, lockKey, err := s.resolve(ctx, id)
	if err != nil {
		return nil, err
	}
	if user == nil {
		user = &models.User{Meta: models.Meta{TenantID: tenant}}
	}
	release, err := s.hasher.Admit(ctx, tenant, user.PasswordHash)
	if err != nil {
		return nil, err
	}
	defer release()
	if err := s.guess(ctx, user, lockKey, password); errors.Is(err, models.InvalidCredentials) {
		return nil, cmp.Or(s.refuseUnverified(ctx, tenant, id, password), err)
	} else if err != nil {
		return nil, err
	}
	if s.hasher.Lapsed(user, s.clock.Now()) {
		err := models.AccountDisabled.New("The temporary password was not changed in time. Reset it, or ask an admin for a new one.").Because("password_lapsed")
		s.RecordFailure(ctx, tenant, user.ID, err)
		return nil, err
	}
	s.upgradeHash(ctx, user, password)
	return &Proof{User: user, AMR: []string{ByPassword}}, nil
}

// ConfirmPassword checks the password of a signed-in user. Failures count
// towards the lockout, so a stolen token is no way to guess it.
func (s *Service) ConfirmPassword(ctx context.Context, user *models.User, password string) error {
	return s.guess(ctx, user, passwordKey(user), password)
}

// Unlock ends a user's lockout from wrong passwords.
func (s *Service) Unlock(ctx context.Context, user *models.User) error {
	return s.lockout().Clear(ctx, user.TenantID, passwordKey(user))
}

func (s *Service) guess(ctx context.Context, user *models.User, lockKey, password string) error {
	return s.limited(ctx, user, lockKey, wrongCredentials(), func(ctx context.Context) (bool, error) {
		return s.hasher.Matches(ctx, user.TenantID, user.PasswordHash, password)
	})
}

// limited tries a guess under the lockout, and fails with wrong if it is.
func (s *Service) limited(ctx context.Context, user *models.User, lockKey string, wrong error, guess func(context.Context) (bool, error)) error {
	verdict, err := s.lockout().Try(ctx, user.TenantID, lockKey, guess)
	if err == nil && !verdict.Right {
		err = wrong
	}
	if errors.Is(err, models.InvalidCredentials) || errors.Is(err, models.AccountLocked) {
		s.recordFailure(ctx, user.TenantID, user.ID, lockKey, err)
	}
	if verdict.Locked {
		s.audit.Record(ctx, audit.Event{Tenant: user.TenantID, Action: audit.AuthLockout, Outcome: models.Failure, TargetID: user.ID, TargetName: user.Label()})
	}
	return err
}

// upgradeHash moves a hash to the current scheme and cost. If that fails, the next login tries again.
func (s *Service) upgradeHash(ctx context.Context, user *models.User, password string) {
	if !s.hasher.Outdated(user.PasswordHash) {
		return
	}
	hash, err := s.hasher.Hash(ctx, user.TenantID, password)
	if err != nil {
		return
	}
	_, _ = s.sessions.UpdateUser(ctx, user.TenantID, user.ID, func(stored *models.User) error {
		if stored.PasswordHash != user.PasswordHash {
			return models.Conflict
		}
		stored.PasswordHash = hash
		return nil
	})
}
