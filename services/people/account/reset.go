package account

import (
	"cmp"
	"context"
	"errors"
	"time"

	"authcenter/models"
	"authcenter/services/people/login"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/notify"
	"authcenter/services/platform/onetime"
)

const resetJob = "password.forgot"

// resetLink dies with the user's sessions, which a reset ends: so it works once,
// and using one link kills the others.
type resetLink struct {
	User  models.ID
	Email string
	Epoch int64
	// Onward is where the person was going when they asked, in the pages' own form.
	Onward  string `json:",omitempty"`
	binding models.Binding
}

func (l resetLink) holdsFor(user *models.User) bool {
	return user.Status == models.Active && user.Email == l.Email && l.binding.Allows(user)
}

func (s *Service) resetLinks() onetime.Kind[resetLink] {
	return onetime.Kind[resetLink]{
		Vault: s.vault, Name: "reset-link", Lifetime: s.config.Mail.ResetExpire,
		Infer: func(_ context.Context, link resetLink, known models.Binding, _ time.Time) (models.Binding, error) {
			return known.AndUser(link.User, link.Epoch), nil
		},
	}
}

// ForgotPassword has a reset link sent to an address, if it has an account. The
// account is looked for in the background, so not even the reply's time tells.
func (s *Service) ForgotPassword(ctx context.Context, tenant, address, onward string) error {
	var checks models.Checks
	checks.Clean("email", &address, models.CleanEmail)
	if err := checks.Err(); err != nil {
		return err
	}
	if err := s.mailer.Allow(ctx, address); err != nil {
		return err
	}
	return s.jobs.Enqueue(ctx, models.SystemTenant, resetJob, map[string]string{
		"tenant": tenant, "email": address, "locale": notify.Language(ctx), "ip": models.OriginOf(ctx).IP, "onward": onward,
	})
}

func (s *Service) sendResetLink(ctx context.Context, job *models.Job) error {
	user, err := s.login.Find(ctx, login.Identifier{Tenant: job.Payload["tenant"], Email: job.Payload["email"]})
	if errors.Is(err, models.NotFound) || err == nil && user.Status != models.Active {
		return nil
	} else if err != nil {
		return err
	}
	binding, err := s.sessions.BindToUser(ctx, user)
	if err != nil {
		return err
	}
	ref, err := s.resetLinks().Issue(ctx, user.TenantID, binding, resetLink{User: user.ID, Email: user.Email, Epoch: user.SessionEpoch, Onward: job.Payload["onward"]})
	if err != nil {
		return err
	}
	if err := s.record(models.WithOrigin(ctx, &models.Origin{IP: job.Payload["ip"]}), audit.UserForgotPassword, user, nil); err != nil {
		return err
	}
	return s.mailer.Send(ctx, user.TenantID, notify.Letter{
		To: user.Email, Topic: notify.ResetPassword, Locale: cmp.Or(job.Payload["locale"], user.Locale),
		Link: s.config.Server.URL() + ResetPasswordPage + "?token=" + ref.Token(), Lifetime: s.config.Mail.ResetExpire,
	})
}

// OpenResetLink finds the user of a link that still works, without spending it. onward is what ForgotPassword was given.
func (s *Service) OpenResetLink(ctx context.Context, token string) (user *models.User, onward string, err error) {
	user, link, err := s.openResetLink(ctx, token)
	return user, link.Onward, err
}

func (s *Service) openResetLink(ctx context.Context, token string) (user *models.User, link resetLink, err error) {
	ref := onetime.ParseToken(token)
	link, binding, err := s.resetLinks().Peek(ctx, ref)
	if link.binding = binding; err == nil {
		user, err = s.Get(ctx, ref.Tenant, link.User)
	}
	if errors.Is(err, models.NotFound) || err == nil && !link.holdsFor(user) {
		return nil, link, deadLink()
	}
	return user, link, err
}

// ResetForgotten sets a password by a link, and ends every session. It starts
// none, so the person still has to pass their second factor.
func (s *Service) ResetForgotten(ctx context.Context, token, password string) (*models.User, error) {
	user, link, err := s.openResetLink(ctx, token)
	if err != nil {
		return nil, err
	}
	models.OriginOf(ctx).ActAs(user)
	var reclaimed bool
	user, err = s.replacePassword(ctx, audit.UserResetPassword, user, "password", password, func(stored *models.User) error {
		if !link.holdsFor(stored) {
			return deadLink()
		}
		reclaimed = reclaim(stored)
		stored.EmailVerified = true
		stored.EndSessions("")
		return nil
	})
	if err != nil {
		return nil, err
	}
	if reclaimed {
		s.mailer.Notify(ctx, user, notify.IdentitiesChanged)
		err = s.record(ctx, audit.UserReclaim, user, nil)
	}
	return user, err
}

// reclaim removes the other ways in of whoever registered an address without showing that it
// is theirs, and reports whether there were any. An account with a second factor keeps them:
// the mailbox alone never gets past one, so its reader does not come to share that account.
func reclaim(user *models.User) bool {
	if user.UnprovenEmail == "" || user.HasSecondFactor() {
		return false
	}
	had := user.Phone != "" || len(user.Identities) > 0
	user.Identities, user.Phone = nil, ""
	return had
}
