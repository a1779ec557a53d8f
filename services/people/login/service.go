// Package login is the one way in. A method such as Password only proves who
// someone is; Admit then applies account and tenant state, MFA and password
// expiry, and starts the session.
package login

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/people/password"
	"authcenter/services/people/phonecode"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
)

// Deps are what a Service is built from.
type Deps struct {
	Store    *repository.Store
	Hasher   *password.Hasher
	Authz    *authz.Service
	Sessions *session.Service
	Codes    *phonecode.Service
	Vault    *onetime.Vault
	Audit    *audit.Recorder
	Config   *config.Config
	Clock    models.Clock
}

// Service signs people in.
type Service struct {
	store    *repository.Store
	hasher   *password.Hasher
	authz    *authz.Service
	sessions *session.Service
	codes    *phonecode.Service
	vault    *onetime.Vault
	audit    *audit.Recorder
	config   *config.Config
	clock    models.Clock
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		store: deps.Store, hasher: deps.Hasher, authz: deps.Authz, sessions: deps.Sessions, codes: deps.Codes,
		vault: deps.Vault, audit: deps.Audit, config: deps.Config, clock: deps.Clock,
	}
}

// The ways to prove an identity, by their names in RFC 8176 where it has one.
const (
	ByPassword = "pwd"
	BySMS      = "sms"
	ByProvider = "fed"
	// ByQR is an approval from another device.
	ByQR      = "mca"
	ByOTP     = "otp"
	ByPasskey = "hwk"
	// MultiFactor is added to a proof that has a second factor.
	MultiFactor = models.MultiFactor
)

// Proof is the result of a login method.
type Proof struct {
	// User is as read before the proof was checked.
	User *models.User
	// AMR names the methods used, as in RFC 8176.
	AMR []string
	// Since is set if the proof only passes on an earlier sign-in, and is the time of that.
	Since time.Time
	// From is the binding of the pending step that the proof came through. It is zero if one request proved all.
	From models.Binding
}

func (p *Proof) used(method string) bool { return slices.Contains(p.AMR, method) }

// Admit turns a proof into a session, if the account and its tenant allow it.
// If more is needed first, the error is a *Step.
func (s *Service) Admit(ctx context.Context, proof *Proof) (*session.Grant, error) {
	user, origin := proof.User, models.OriginOf(ctx)
	origin.ActAs(user)
	subject, err := s.authz.SubjectOf(ctx, user)
	if err != nil {
		return nil, err
	}
	if err := refusal(subject); err != nil {
		s.RecordFailure(ctx, user.TenantID, user.ID, err)
		return nil, err
	}
	from := cmp.Or(proof.From, models.Unbound())
	if !from.Allows(user) {
		return nil, StepEnded()
	}
	origin.Proved = user.ID
	if stage := s.due(subject, proof); stage != "" {
		return nil, s.interrupt(ctx, stage, proof)
	}
	// Before the session, so that a failure here leaves none behind.
	updated, err := s.store.Users.RecordLogin(ctx, user.TenantID, user.ID, origin.IP)
	if errors.Is(err, models.NotFound) || err == nil && updated.SessionEpoch != user.SessionEpoch {
		// The account was deleted, or its password or status changed, during the proof.
		err = wrongCredentials()
		s.RecordFailure(ctx, user.TenantID, user.ID, err)
	}
	if err != nil {
		return nil, err
	}
	grant, err := s.sessions.StartFrom(ctx, subject.As(updated), proof.AMR, proof.Since, from)
	if errors.Is(err, session.ErrEnded) {
		return nil, StepEnded()
	} else if err != nil {
		return nil, err
	}
	s.audit.Record(ctx, audit.Event{
		Tenant: user.TenantID, Action: audit.AuthLogin, TargetID: user.ID,
		Details: map[string]string{"session_id": string(grant.Session.ID), "amr": strings.Join(proof.AMR, " ")},
	})
	return grant, nil
}

func refusal(subject *authz.Subject) error {
	switch {
	case subject.Tenant.Status != models.Active:
		return models.TenantInactive.New("This organisation's access is suspended.")
	case subject.User.Status == models.Pending:
		return notVerified()
	case subject.User.Status != models.Active:
		return models.AccountDisabled.New("The account is disabled. Ask an admin.")
	}
	return nil
}

// RecordFailure audits a sign-in that failed. It leaves out the name that was
// typed: it may be a password in the wrong box.
func (s *Service) RecordFailure(ctx context.Context, tenant, user models.ID, failure error) {
	s.recordFailure(ctx, tenant, user, "", failure)
}

func (s *Service) recordFailure(ctx context.Context, tenant, user models.ID, tried string, failure error) {
	s.audit.Record(ctx, audit.Event{
		Tenant: tenant, Action: audit.AuthLogin, Outcome: models.Failure, TargetID: user, Tried: tried,
		Details: map[string]string{"reason": string(models.CodeOf(failure))},
	})
}
