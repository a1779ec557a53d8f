package account

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/services/people/login"
	"authcenter/services/people/phonecode"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/notify"
	"authcenter/services/tokens/session"
)

// RequireRecent guards changes to the ways in, so that a stolen or forgotten
// session cannot be made permanent. A sign-in by QR code never counts: the person
// may have been tricked into approving it.
func (s *Service) RequireRecent(caller *session.Caller) error {
	since := caller.Session.AuthTime
	if s.clock.Now().Sub(since) < s.config.SignIn.Recent && !slices.Contains(caller.Session.AMR, login.ByQR) && !caller.User.MustSignInAgain(since) {
		return nil
	}
	return models.RecentSignInRequired.New("Sign in again, other than by QR code, to make this change.")
}

// CredentialChange is a change to a user's ways in.
type CredentialChange struct {
	Action  audit.Action
	Details map[string]string
	Notice  notify.Topic
	// Apply may run more than once.
	Apply func(*models.User) error
}

// ChangeOwn makes a change that a signed-in user asks for.
func (s *Service) ChangeOwn(ctx context.Context, caller *session.Caller, change CredentialChange) (*models.User, error) {
	if err := s.RequireRecent(caller); err != nil {
		return nil, err
	}
	apply := change.Apply
	change.Apply = func(user *models.User) error {
		if !user.Keeps(caller.Session) {
			return models.TokenRevoked.New("The session has ended. Sign in again.")
		}
		return apply(user)
	}
	return s.ChangeCredentials(ctx, caller.User, change)
}

// ChangeCredentials makes, records and notifies a change that its caller has found to be allowed.
// It refuses to take away the last way in.
func (s *Service) ChangeCredentials(ctx context.Context, user *models.User, change CredentialChange) (*models.User, error) {
	user, err := s.sessions.UpdateUser(ctx, user.TenantID, user.ID, func(user *models.User) error {
		had := s.hasWayIn(user)
		if err := change.Apply(user); err != nil {
			return err
		}
		if had && !s.hasWayIn(user) {
			return models.Conflict.New("This is your only way to sign in. Add another first.").Because("only_way")
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.mailer.Notify(ctx, user, change.Notice)
	return user, s.record(ctx, change.Action, user, change.Details)
}

// BindPhone gives the caller a number, in place of any that they have.
func (s *Service) BindPhone(ctx context.Context, caller *session.Caller, phone, code string) (*models.User, error) {
	// Checked first as well, so that a stale session does not cost the code.
	if err := s.RequireRecent(caller); err != nil {
		return nil, err
	}
	phone, _, err := s.codes.Spend(ctx, phonecode.Target{Phone: phone, Purpose: phonecode.Bind}, code)
	if err != nil {
		return nil, err
	}
	return s.setPhone(ctx, caller, audit.UserBindPhone, phone)
}

// UnbindPhone removes the caller's number.
func (s *Service) UnbindPhone(ctx context.Context, caller *session.Caller) error {
	_, err := s.setPhone(ctx, caller, audit.UserUnbindPhone, "")
	return err
}

func (s *Service) setPhone(ctx context.Context, caller *session.Caller, action audit.Action, phone string) (*models.User, error) {
	return s.ChangeOwn(ctx, caller, CredentialChange{
		Action: action, Details: map[string]string{"phone": phone, "previous": caller.User.Phone}, Notice: notify.PhoneChanged,
		Apply: func(user *models.User) error {
			if err := s.mayEditOwn("phone"); err != nil {
				return err
			}
			if user.Phone == "" && phone == "" {
				return models.NotFound.New("The account has no phone number.")
			}
			if user.Phone, user.ProvenPhone = phone, phone; user.Label() == "" {
				return models.Conflict.New("The phone number is the account's only name. Choose a username first.").Because("only_name")
			}
			return nil
		},
	})
}
