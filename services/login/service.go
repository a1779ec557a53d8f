// Package login is the one way in. A method such as Password only proves who
// someone is; Admit then applies account and tenant state and starts the session.
package login

import (
	"context"
	"errors"
	"strings"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/audit"
	"authcenter/services/authz"
	"authcenter/services/password"
	"authcenter/services/session"
)

// Service signs people in.
type Service struct {
	store    *repository.Store
	hasher   *password.Hasher
	authz    *authz.Service
	sessions *session.Service
	audit    *audit.Recorder
	lockout  Lockout
	region   string
}

// NewService takes its lockout and phone region from cfg.
func NewService(store *repository.Store, hasher *password.Hasher, decisions *authz.Service, sessions *session.Service, recorder *audit.Recorder, cfg *config.Config, clock models.Clock) *Service {
	return &Service{
		store: store, hasher: hasher, authz: decisions, sessions: sessions, audit: recorder, region: cfg.SMS.DefaultRegion,
		lockout: Lockout{Counters: store.Counters, Clock: clock, Limit: int64(cfg.Security.MaxLoginAttempts), Duration: cfg.Security.LockoutDuration},
	}
}

// Proof is the result of a login method.
type Proof struct {
	// User is as read before the proof was checked.
	User *models.User
	// AMR names the methods used, as in RFC 8176.
	AMR []string
}

// Admit turns a proof into a session, if the account and its tenant allow it.
func (s *Service) Admit(ctx context.Context, proof *Proof) (*session.Grant, error) {
	user, origin := proof.User, models.OriginOf(ctx)
	origin.ActAs(user)
	subject, err := s.authz.SubjectOf(ctx, user)
	if err != nil {
		return nil, err
	}
	if err := refusal(subject); err != nil {
		s.recordFailure(ctx, user.TenantID, user.ID, err)
		return nil, err
	}
	// Before the session, so that a failure here leaves none behind.
	updated, err := s.store.Users.RecordLogin(ctx, user.TenantID, user.ID, origin.IP)
	if errors.Is(err, models.NotFound) || err == nil && updated.SessionEpoch != user.SessionEpoch {
		// The account was deleted, or its password or status changed, during the proof.
		err = wrongCredentials()
		s.recordFailure(ctx, user.TenantID, user.ID, err)
	}
	if err != nil {
		return nil, err
	}
	grant, err := s.sessions.Start(ctx, subject.As(updated), proof.AMR)
	if err != nil {
		return nil, err
	}
	s.audit.Record(ctx, audit.Event{
		Tenant: user.TenantID, Action: "auth.login", TargetType: "user", TargetID: user.ID,
		Details: map[string]string{"session_id": string(grant.Session.ID), "amr": strings.Join(proof.AMR, " ")},
	})
	return grant, nil
}

func refusal(subject *authz.Subject) error {
	switch {
	case subject.Tenant.Status != models.Active:
		return models.TenantInactive.New("This organisation's access is suspended.")
	case subject.User.Status == models.Pending:
		return models.AccountNotVerified.New("The account has not been verified yet.")
	case subject.User.Status != models.Active:
		return models.AccountDisabled.New("The account is disabled. Ask an admin.")
	}
	return nil
}

// recordFailure leaves out the name that was typed: it may be a password in the wrong box.
func (s *Service) recordFailure(ctx context.Context, tenant, user models.ID, failure error) {
	s.audit.Record(ctx, audit.Event{
		Tenant: tenant, Action: "auth.login", Outcome: models.Failure, TargetType: "user", TargetID: user,
		Details: map[string]string{"reason": string(models.CodeOf(failure))},
	})
}
