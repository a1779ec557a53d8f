// Package mfa holds the second factors: authenticator apps, recovery codes and passkeys.
package mfa

import (
	"context"
	"errors"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/account"
	"authcenter/services/people/login"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/keys"
	"authcenter/services/platform/notify"
	"authcenter/services/platform/onetime"
	"authcenter/services/platform/tenant"
	"authcenter/services/tokens/session"
)

// Deps are what a Service is built from.
type Deps struct {
	Accounts *account.Service
	Store    *repository.Store
	Changes  *invalidation.Log
	Sessions *session.Service
	Tenants  *tenant.Service
	Mailer   *notify.Mailer
	Vault    *onetime.Vault
	Config   *config.Config
	Clock    models.Clock
	Login    *login.Service
	Sealer   *keys.Sealer
	Log      logrus.FieldLogger
	// Brand is the name under which apps and passkey managers list the account.
	Brand string
}

// Service enrols and checks factors.
type Service struct {
	accounts *account.Service
	store    *repository.Store
	changes  *invalidation.Log
	sessions *session.Service
	tenants  *tenant.Service
	mailer   *notify.Mailer
	vault    *onetime.Vault
	config   *config.Config
	clock    models.Clock
	login    *login.Service
	sealer   *keys.Sealer
	brand    string
	log      logrus.FieldLogger
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		accounts: deps.Accounts, store: deps.Store, changes: deps.Changes, sessions: deps.Sessions, tenants: deps.Tenants,
		mailer: deps.Mailer, vault: deps.Vault, config: deps.Config, clock: deps.Clock, login: deps.Login,
		sealer: deps.Sealer, brand: deps.Brand, log: deps.Log,
	}
}

var errNoMatch = errors.New("the code matches no factor")

// Verify meets a sign-in's step with a code from the app or a recovery code. If
// the step was an enrolment, it also returns the new recovery codes.
func (s *Service) Verify(ctx context.Context, token, code string) (*login.Proof, []string, error) {
	pending, err := s.login.Waiting(ctx, token, login.SecondFactor, login.Enrolment)
	if err != nil {
		return nil, nil, err
	}
	var recoveryCodes []string
	if pending.Stage == login.Enrolment {
		recoveryCodes, err = s.enrolAtStep(ctx, pending, code)
	} else {
		err = s.spendCode(ctx, pending.User, models.CleanCode(code))
	}
	if err != nil {
		return nil, nil, err
	}
	proof, err := s.login.Pass(ctx, pending, login.ByOTP, login.MultiFactor)
	return proof, recoveryCodes, err
}

// spendCode checks a code in the write that uses it up, so that none is accepted twice.
func (s *Service) spendCode(ctx context.Context, user *models.User, code string) error {
	fromApp := len(code) == totpDigits
	err := s.login.GuessFactor(ctx, user, func(ctx context.Context) (bool, error) {
		_, err := s.sessions.UpdateUser(ctx, user.TenantID, user.ID, func(user *models.User) error {
			if fromApp {
				return s.spendTOTP(user, code)
			}
			return spendRecoveryCode(user, code)
		})
		if errors.Is(err, errNoMatch) {
			return false, nil
		}
		return err == nil, err
	})
	if err == nil && !fromApp {
		s.mailer.Notify(ctx, user, notify.RecoveryCodeUsed)
	}
	return err
}

// adding is a change that adds a factor. With a user's first it makes recovery codes, and puts them in codes.
func adding(action audit.Action, codes *[]string, add func(*models.User) error) account.CredentialChange {
	return account.CredentialChange{Action: action, Notice: notify.FactorsChanged, Apply: func(user *models.User) error {
		if *codes = nil; !user.HasSecondFactor() {
			*codes = renewRecoveryCodes(user)
		}
		return add(user)
	}}
}

// remove takes a factor away, unless it is the last and the caller's role needs one.
func (s *Service) remove(ctx context.Context, caller *session.Caller, action audit.Action, drop func(*models.User) error) error {
	_, err := s.accounts.ChangeOwn(ctx, caller, account.CredentialChange{Action: action, Notice: notify.FactorsChanged, Apply: func(user *models.User) error {
		if err := drop(user); err != nil || user.HasSecondFactor() {
			return err
		}
		if s.login.NeedsFactor(caller.As(user)) {
			return models.Conflict.New("Your role needs a second factor. Add another before you remove this one.").Because("factor_needed")
		}
		user.RecoveryCodes = nil
		return nil
	}})
	return err
}
