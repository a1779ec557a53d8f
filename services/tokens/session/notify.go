package session

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/platform/invalidation"
)

const (
	settleJob = "session.settle"
	// LogoutJob tells one application that one of its sessions has ended. See EndedSession.
	LogoutJob = "session.logout"
)

// EndedSession is the session that a LogoutJob is about, as far as an application needs to know it.
func EndedSession(job *models.Job) *models.Session {
	return &models.Session{
		Meta:   models.Meta{ID: models.ID(job.Payload["session_id"]), TenantID: job.TenantID},
		UserID: models.ID(job.Payload["user_id"]), ClientID: job.Payload["client_id"],
	}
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
	owed, err := s.store.Sessions.OwedLogout(ctx, job.TenantID, models.ID(job.Payload["user_id"]))
	for _, session := range owed {
		err = errors.Join(err, s.settleOne(ctx, session))
	}
	return err
}

func (s *Service) settleOne(ctx context.Context, session *models.Session) error {
	if over, err := s.isOver(ctx, session); !over {
		return err
	}
	err := s.queue.Enqueue(ctx, session.TenantID, LogoutJob, map[string]string{
		"session_id": string(session.ID), "user_id": string(session.UserID), "client_id": session.ClientID,
	})
	if err != nil {
		return err
	}
	_, err = invalidation.Update(ctx, s.changes, models.SessionChanged, s.store.Sessions, session.TenantID, session.ID, func(stored *models.Session) error {
		stored.IsRevoked, stored.LogoutOwed = true, false
		return nil
	})
	if errors.Is(err, models.NotFound) {
		return nil
	}
	return err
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
