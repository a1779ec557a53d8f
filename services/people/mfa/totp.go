package mfa

import (
	"context"
	"crypto/rand"
	"encoding/base32"
	"errors"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/pquerna/otp/hotp"
	"github.com/pquerna/otp/totp"

	"authcenter/internal/qrimage"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/account"
	"authcenter/services/people/login"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
)

// The parameters of RFC 6238 that every authenticator app supports.
const (
	totpDigits      = 6
	totpSeconds     = 30
	totpSecretBytes = 20
)

// Setup is what an authenticator app needs, in three forms.
type Setup struct{ Secret, URL, Image string }

// offers are sealed secrets that wait for their first code. Each is kept under the
// session or step that asked, so nobody else's sign-in can read or replace it.
func (s *Service) offers() onetime.Kind[[]byte] {
	return onetime.Kind[[]byte]{Vault: s.vault, Name: "totp-offer", Lifetime: 15 * time.Minute}
}

// BeginTOTP offers the caller a secret. Nothing changes until ConfirmTOTP.
func (s *Service) BeginTOTP(ctx context.Context, caller *session.Caller) (*Setup, error) {
	if err := s.accounts.RequireRecent(caller); err != nil {
		return nil, err
	}
	return s.offer(ctx, caller.User, string(caller.Session.ID), caller.Binding().WhileSessionLasts())
}

// BeginTOTPAtStep is BeginTOTP for a sign-in that waits for an enrolment; Verify confirms it.
func (s *Service) BeginTOTPAtStep(ctx context.Context, token string) (*Setup, error) {
	pending, err := s.login.Waiting(ctx, token, login.Enrolment)
	if err != nil {
		return nil, err
	}
	return s.offer(ctx, pending.User, token, pending.From)
}

// offer repeats an offer that is open, so that reloading a page does not undo a scan.
func (s *Service) offer(ctx context.Context, user *models.User, asker string, binding models.Binding) (*Setup, error) {
	ref := onetime.Ref{Tenant: user.TenantID, Key: asker}
	sealed, _, err := s.offers().Peek(ctx, ref)
	if errors.Is(err, models.NotFound) {
		secret := make([]byte, totpSecretBytes)
		_, _ = rand.Read(secret)
		sealed = s.sealer.Seal(secret, string(user.ID))
		err = s.offers().Put(ctx, ref, binding, sealed)
	}
	if err != nil {
		return nil, err
	}
	secret, _, err := s.sealer.Open(sealed, string(user.ID))
	if err != nil {
		return nil, err
	}
	// A colon separates the two names in the address.
	plain := strings.NewReplacer(":", " ")
	key, err := totp.Generate(totp.GenerateOpts{Issuer: plain.Replace(s.brand), AccountName: plain.Replace(user.Label()), Secret: secret})
	if err != nil {
		return nil, err
	}
	// The library escapes the issuer as a path, which leaves & and + as they are. Apps do not all read + as a space.
	label, _, _ := strings.Cut(key.URL(), "?")
	query := url.Values{
		"secret": {key.Secret()}, "issuer": {plain.Replace(s.brand)},
		"algorithm": {key.Algorithm().String()}, "digits": {key.Digits().String()}, "period": {strconv.FormatUint(key.Period(), 10)},
	}
	address := label + "?" + strings.ReplaceAll(query.Encode(), "+", "%20")
	image, err := qrimage.DataURL(address)
	return &Setup{Secret: key.Secret(), URL: address, Image: image}, err
}

// ConfirmTOTP enrols the offered secret, in place of any other, once the app
// shows a right code. With the caller's first factor it returns recovery codes.
func (s *Service) ConfirmTOTP(ctx context.Context, caller *session.Caller, code string) ([]string, error) {
	return s.enrol(ctx, caller.User, string(caller.Session.ID), code, func(change account.CredentialChange) (*models.User, error) {
		return s.accounts.ChangeOwn(ctx, caller, change)
	})
}

func (s *Service) enrolAtStep(ctx context.Context, pending *login.Pending, code string) ([]string, error) {
	return s.enrol(ctx, pending.User, pending.Token, code, func(change account.CredentialChange) (*models.User, error) {
		add := change.Apply
		change.Apply = func(user *models.User) error {
			// One factor never replaces another on the strength of a first factor alone.
			if user.HasSecondFactor() || !pending.From.Allows(user) {
				return login.StepEnded()
			}
			return add(user)
		}
		return s.accounts.ChangeCredentials(ctx, pending.User, change)
	})
}

func (s *Service) enrol(ctx context.Context, user *models.User, asker, code string, write func(account.CredentialChange) (*models.User, error)) ([]string, error) {
	ref := onetime.Ref{Tenant: user.TenantID, Key: asker}
	var enrolled models.User
	_, _, err := s.offers().Update(ctx, ref, func(sealed *[]byte) (bool, error) {
		enrolled = models.User{Meta: user.Meta, Credentials: models.Credentials{TOTP: &models.TOTP{SealedSecret: *sealed}}}
		return true, s.spendTOTP(&enrolled, models.CleanCode(code))
	})
	switch {
	case errors.Is(err, models.NotFound):
		return nil, models.InvalidParams.New("No authenticator app is being set up, or it took too long. Start again.").Because("setup_ended")
	case errors.Is(err, errNoMatch):
		return nil, models.InvalidCredentials.Field("code", "is wrong; check it and try again").Because("code_wrong")
	case err != nil:
		return nil, err
	}
	var codes []string
	_, err = write(adding(audit.UserEnrollTOTP, &codes, func(user *models.User) error {
		user.TOTP = enrolled.TOTP
		return nil
	}))
	return codes, err
}

// RemoveTOTP removes the caller's authenticator app.
func (s *Service) RemoveTOTP(ctx context.Context, caller *session.Caller) error {
	return s.remove(ctx, caller, audit.UserRemoveTOTP, func(user *models.User) error {
		if user.TOTP == nil {
			return repository.Missing("authenticator app")
		}
		user.TOTP = nil
		return nil
	})
}

// spendTOTP accepts the code of the present step or of one beside it, if that is later than the last accepted.
func (s *Service) spendTOTP(user *models.User, code string) error {
	if user.TOTP == nil {
		return errNoMatch
	}
	secret, outdated, err := s.sealer.Open(user.TOTP.SealedSecret, string(user.ID))
	if err != nil {
		return models.InvalidCredentials.New("Your authenticator app no longer works here. Use a recovery code, or ask an admin.").Because("app_unreadable")
	}
	if outdated {
		user.TOTP.SealedSecret = s.sealer.Seal(secret, string(user.ID))
	}
	present := s.clock.Now().Unix() / totpSeconds
	for step := present + 1; step >= present-1 && step > user.TOTP.LastStep; step-- {
		if hotp.Validate(code, uint64(step), base32.StdEncoding.EncodeToString(secret)) { //nolint:gosec // a time after 1970
			user.TOTP.LastStep = step
			return nil
		}
	}
	return errNoMatch
}
