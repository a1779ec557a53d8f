package session

import (
	"cmp"
	"context"
	"errors"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

const (
	settleJob = "session.settle"
	// LogoutJob tells one application that one of its sessions has ended. See EndedSession.
	LogoutJob = "session.logout"
	// claimTime is how long an owed logout waits after the instance that claimed it dies.
	claimTime = 30 * time.Second
)

// EndedSession is the session that a LogoutJob is about, as far as an application needs
// to know it, and the address at which the application took logouts when that began.
func EndedSession(job *models.Job) (ended *models.Session, address string) {
	return &models.Session{
		Meta:   models.Meta{ID: models.ID(job.Payload["session_id"]), TenantID: cmp.Or(models.ID(job.Payload["tenant_id"]), job.TenantID)},
		UserID: models.ID(job.Payload["user_id"]), ClientID: job.Payload["client_id"],
	}, job.Payload["address"]
}

// oweLogout has an application that takes back-channel logouts told when a new session stops counting.
func (s *Service) oweLogout(ctx context.Context, session *models.Session, app *models.Application) error {
	if app.BackchannelLogoutURI == "" {
		return nil
	}
	// The first review finds out when it is really due, and catches a change that raced with this write.
	return s.store.OwedLogouts.Create(ctx, models.LogoutOwedFor(session, app.BackchannelLogoutURI, session.CreatedAt))
}

// tellingApplications runs a write that may end sessions of a user. Even if the
// instance dies right after it, the applications concerned hear of it.
func (s *Service) tellingApplications(ctx context.Context, tenant, user models.ID, write func() error) error {
	listening, err := s.apps.HearsLogouts(ctx, tenant)
	if err != nil {
		return err
	}
	if !listening {
		return write()
	}
	return s.queue.After(ctx, tenant, settleJob, map[string]string{"user_id": string(user)}, write)
}

// settle queues a logout for each ended session of a user whose application has not had one.
func (s *Service) settle(ctx context.Context, job *models.Job) error {
	return s.eachOwed(ctx, owner{job.TenantID, models.ID(job.Payload["user_id"])}, func(batch []*models.OwedLogout) (failed error) {
		for _, owed := range batch {
			session, err := s.store.Sessions.Get(ctx, owed.TenantID, owed.ID)
			over := errors.Is(err, models.NotFound)
			if err == nil {
				over, err = s.isOver(ctx, session)
			}
			if over {
				err = s.tell(ctx, owed)
			}
			failed = errors.Join(failed, err)
		}
		return failed
	})
}

var errClaimed = errors.New("another instance is queueing the logout")

// tell queues an owed logout. It ends the session for good, since a role that comes back must not revive what the application has dropped.
func (s *Service) tell(ctx context.Context, owed *models.OwedLogout) error {
	now := s.clock.Now()
	_, err := s.store.OwedLogouts.Update(ctx, owed.TenantID, owed.ID, func(stored *models.OwedLogout) error {
		if stored.Claimed && now.Before(stored.DueAt) {
			return errClaimed
		}
		stored.Claimed, stored.DueAt = true, now.Add(claimTime)
		return nil
	})
	if err == nil {
		_, err = s.mark(ctx, owed.TenantID, repository.SessionFilter{UserID: owed.UserID, ID: owed.ID})
	}
	if err == nil {
		err = s.queue.Enqueue(ctx, s.payerOf(ctx, owed), LogoutJob, map[string]string{
			"tenant_id": string(owed.TenantID), "session_id": string(owed.ID), "user_id": string(owed.UserID), "client_id": owed.ClientID, "address": owed.Address,
		})
	}
	if err == nil {
		err = s.store.OwedLogouts.Delete(ctx, owed.TenantID, owed.ID)
	}
	if errors.Is(err, errClaimed) || errors.Is(err, models.NotFound) {
		return nil
	}
	return err
}

// payerOf is the tenant whose job a logout becomes: the installation, if its own is going with all of its jobs.
func (s *Service) payerOf(ctx context.Context, owed *models.OwedLogout) models.ID {
	if tenant, err := s.authz.Tenant(ctx, owed.TenantID); err != nil || tenant.Status == models.Deleting {
		return models.SystemTenant
	}
	return owed.TenantID
}

// isOver reports whether an application's session has ended. It asks the store, since memory may lag.
func (s *Service) isOver(ctx context.Context, session *models.Session) (bool, error) {
	if session.IsRevoked {
		return true, nil
	}
	user, err := s.store.Users.Get(ctx, session.TenantID, session.UserID)
	var parent *models.Session
	if err == nil {
		parent, err = s.store.Sessions.Get(ctx, session.TenantID, session.ParentSessionID)
	}
	if errors.Is(err, models.NotFound) {
		return true, nil
	}
	return err == nil && (parent.IsRevoked || !user.Keeps(parent) || !user.Keeps(session) || user.Status != models.Active), err
}
