// Package mfa holds the second factors: authenticator apps, recovery codes and passkeys.
package mfa

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/people/account"
	"authcenter/services/people/login"
	"authcenter/services/platform/keys"
	"authcenter/services/platform/notify"
	"authcenter/services/tokens/session"
)

// Service enrols and checks factors.
type Service struct {
	Accounts *account.Service
	Login    *login.Service
	Sealer   *keys.Sealer
	// Brand is the name under which apps and passkey managers list the account.
	Brand string
}

var errNoMatch = errors.New("the code matches no factor")

// Verify meets a sign-in's step with a code from the app or a recovery code. If
// the step was an enrolment, it also returns the new recovery codes.
func (s *Service) Verify(ctx context.Context, token, code string) (*login.Proof, []string, error) {
	pending, err := s.Login.Waiting(ctx, token, login.SecondFactor, login.Enrolment)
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
	proof, err := s.Login.Pass(ctx, pending, login.ByOTP, login.MultiFactor)
	return proof, recoveryCodes, err
}

// spendCode checks a code in the write that uses it up, so that none is accepted twice.
func (s *Service) spendCode(ctx context.Context, user *models.User, code string) error {
	fromApp := len(code) == totpDigits
	err := s.Login.GuessFactor(ctx, user, func(ctx context.Context) (bool, error) {
		_, err := s.Accounts.Sessions.UpdateUser(ctx, user.TenantID, user.ID, func(user *models.User) error {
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
		s.Accounts.Mailer.Notify(ctx, user, notify.RecoveryCodeUsed)
	}
	return err
}

// adding is a change that adds a factor. With a user's first it makes recovery codes, and puts them in codes.
func adding(action string, codes *[]string, add func(*models.User) error) account.CredentialChange {
	return account.CredentialChange{Action: action, Notice: notify.FactorsChanged, Apply: func(user *models.User) error {
		if *codes = nil; !user.HasSecondFactor() {
			*codes = renewRecoveryCodes(user)
		}
		return add(user)
	}}
}

// remove takes a factor away, unless it is the last and the caller's role needs one.
func (s *Service) remove(ctx context.Context, caller *session.Caller, action string, drop func(*models.User) error) error {
	_, err := s.Accounts.ChangeOwn(ctx, caller, account.CredentialChange{Action: action, Notice: notify.FactorsChanged, Apply: func(user *models.User) error {
		if err := drop(user); err != nil || user.HasSecondFactor() {
			return err
		}
		if s.Login.NeedsFactor(caller.As(user)) {
			return models.Conflict.New("Your role needs a second factor. Add another before you remove this one.").Because("factor_needed")
		}
		user.RecoveryCodes = nil
		return nil
	}})
	return err
}
