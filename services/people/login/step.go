package login

import (
	"context"
	"errors"
	"slices"
	"time"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/onetime"
)

// stepLifetime leaves time to install an authenticator app.
const stepLifetime = 10 * time.Minute

// Stage is what a sign-in still needs.
type Stage string

// The stages, in their order.
const (
	SecondFactor Stage = "second_factor"
	NewPassword  Stage = "new_password"
	// Enrolment is for someone whose role demands a second factor, and who has none.
	// It comes last, so that its recovery codes arrive with the session.
	Enrolment Stage = "enrolment"
)

// Step is the error by which Admit asks for more. Its code is MFARequired or PasswordExpired.
type Step struct {
	Stage Stage
	// Token carries the proof so far to the next request.
	Token string
	// Methods are the second factors that would do.
	Methods []string
}

func (s *Step) Error() string { return s.Unwrap().Error() }

// Unwrap is the public side of the error.
func (s *Step) Unwrap() error {
	switch s.Stage {
	case SecondFactor:
		return models.MFARequired.New("A second factor is needed to finish signing in.")
	case Enrolment:
		return models.MFARequired.New("Your role needs a second factor. Set up an authenticator app to finish signing in.")
	}
	return models.PasswordExpired.New("The password must be changed to finish signing in.")
}

// heldProof is a proof between requests.
type heldProof struct {
	User  models.ID
	Epoch int64
	AMR   []string
	Since time.Time
	Stage Stage
}

func (s *Service) steps() onetime.Kind[heldProof] {
	return onetime.Kind[heldProof]{
		Vault: s.vault, Name: "login-step", Lifetime: stepLifetime,
		Infer: func(_ context.Context, held heldProof, known models.Binding, _ time.Time) (models.Binding, error) {
			return known.AndUser(held.User, held.Epoch), nil
		},
	}
}

// NeedsFactor reports whether one of the subject's roles demands a second factor.
func (s *Service) NeedsFactor(subject *authz.Subject) bool { return s.sessions.NeedsFactor(subject) }

func (s *Service) due(subject *authz.Subject, proof *Proof) Stage {
	user := subject.User
	switch {
	case !proof.used(MultiFactor) && user.HasSecondFactor():
		return SecondFactor
	case user.MustChangePassword && user.PasswordHash != "", proof.used(ByPassword) && s.hasher.Expired(user, s.clock.Now()):
		return NewPassword
	case !proof.used(MultiFactor) && s.NeedsFactor(subject):
		return Enrolment
	}
	return ""
}

func (s *Service) interrupt(ctx context.Context, stage Stage, proof *Proof) error {
	user := proof.User
	if stage != SecondFactor && proof.used(ByQR) {
		// Otherwise a stolen session could approve itself a new password or factor.
		return models.PermissionDenied.New("Your account needs attention first. Sign in another way than by QR code.").Because("not_by_qr")
	}
	binding, err := s.bindingOf(ctx, proof)
	if err != nil {
		return err
	}
	ref, err := s.steps().Issue(ctx, user.TenantID, binding, heldProof{User: user.ID, Epoch: user.SessionEpoch, AMR: proof.AMR, Since: proof.Since, Stage: stage})
	if err != nil {
		return err
	}
	return s.step(stage, ref.Token(), user)
}

// bindingOf never takes a later epoch than the proof's, or one step would carry a sign-in past a sign-out to the next.
func (s *Service) bindingOf(ctx context.Context, proof *Proof) (models.Binding, error) {
	switch proof.From.To {
	case models.ToSession, models.ToUser:
		return proof.From, nil
	case models.ToTenant:
		return proof.From.AndUser(proof.User.ID, proof.User.SessionEpoch), nil
	default:
		return s.sessions.BindToUser(ctx, proof.User)
	}
}

func (s *Service) step(stage Stage, token string, user *models.User) *Step {
	step := &Step{Stage: stage, Token: token}
	if stage == Enrolment {
		step.Methods = []string{"totp_enrollment"}
	}
	if stage != SecondFactor {
		return step
	}
	if user.TOTP != nil {
		step.Methods = append(step.Methods, "totp")
	}
	if len(user.Passkeys) > 0 && s.config.PasskeyDomain() != "" {
		step.Methods = append(step.Methods, "passkey")
	}
	if len(user.RecoveryCodes) > 0 {
		step.Methods = append(step.Methods, "recovery_code")
	}
	return step
}

// StepEnded is the error for a step's token that no longer works.
func StepEnded() error {
	return models.InvalidToken.New("This sign-in has expired or is finished. Sign in again.").Because("sign_in_ended")
}

// Pending is a sign-in that waits at a step.
type Pending struct {
	*Step
	Proof
}

// Waiting finds the sign-in behind a step's token, without spending it. It fails
// unless the sign-in is at one of the stages, and the account still needs just that.
func (s *Service) Waiting(ctx context.Context, token string, stages ...Stage) (*Pending, error) {
	ref := onetime.ParseToken(token)
	held, binding, err := s.steps().Peek(ctx, ref)
	var user *models.User
	if err == nil {
		user, err = s.store.Users.Get(ctx, ref.Tenant, held.User)
	}
	var subject *authz.Subject
	if err == nil {
		subject, err = s.authz.SubjectOf(ctx, user)
	}
	if errors.Is(err, models.NotFound) {
		return nil, StepEnded()
	} else if err != nil {
		return nil, err
	}
	proof := Proof{User: user, AMR: held.AMR, Since: held.Since, From: binding}
	outdated := !binding.Allows(user) || !held.Since.IsZero() && user.MustSignInAgain(held.Since)
	if outdated || !slices.Contains(stages, held.Stage) || s.due(subject, &proof) != held.Stage {
		return nil, StepEnded()
	}
	models.OriginOf(ctx).ActAs(user)
	return &Pending{Step: s.step(held.Stage, token, user), Proof: proof}, refusal(subject)
}

// Pass spends a step whose demand has been met by the given methods, and returns the proof for Admit.
func (s *Service) Pass(ctx context.Context, pending *Pending, methods ...string) (*Proof, error) {
	if _, _, err := s.steps().Spend(ctx, onetime.ParseToken(pending.Token)); errors.Is(err, models.NotFound) {
		return nil, StepEnded()
	} else if err != nil {
		return nil, err
	}
	return &Proof{User: pending.User, AMR: slices.Concat(pending.AMR, methods), Since: pending.Since, From: pending.From}, nil
}

func factorKey(user *models.User) string { return "factor:" + string(user.ID) }

// GuessFactor tries a second factor under a lockout of its own, which is per
// user: neither a new sign-in nor a password reset brings new guesses.
func (s *Service) GuessFactor(ctx context.Context, user *models.User, guess func(context.Context) (bool, error)) error {
	return s.limited(ctx, user, factorKey(user), models.InvalidCredentials.Field("code", "is wrong or has been used; wait for the next one").Because("factor_wrong"), guess)
}

// UnlockFactors ends a user's lockout from wrong second factors.
func (s *Service) UnlockFactors(ctx context.Context, user *models.User) error {
	return s.lockout().Clear(ctx, user.TenantID, factorKey(user))
}
