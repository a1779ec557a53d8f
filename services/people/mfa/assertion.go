package mfa

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"authcenter/models"
	"authcenter/services/people/login"
)

// PasskeyUse says what a passkey is asked for: as the second factor of the
// sign-in behind Step, or else as the whole of a sign-in to Tenant.
type PasskeyUse struct{ Tenant, Step string }

func (u PasskeyUse) purpose() string {
	if u.Step != "" {
		return "step " + u.Step
	}
	return "login " + models.TenantName(u.Tenant)
}

func wrongPasskey() error {
	return models.InvalidCredentials.New("The passkey was not accepted. Try another, or sign in another way.").Because("passkey_refused")
}

// AskPasskey begins a sign-in by passkey. Without a step it names no user, so it reveals none.
func (s *Service) AskPasskey(ctx context.Context, use PasskeyUse) (*Ceremony, error) {
	if use.Step == "" {
		return s.askAlone(ctx, use)
	}
	pending, err := s.login.Waiting(ctx, use.Step, login.SecondFactor)
	if err != nil {
		return nil, err
	}
	if len(pending.User.Passkeys) == 0 {
		return nil, models.InvalidParams.New("The account has no passkey.")
	}
	return s.begin(ctx, use.purpose(), pending.From, func(party *webauthn.WebAuthn) (any, *webauthn.SessionData, error) {
		return requestOf(party.BeginLogin(keyHolder{pending.User}, webauthn.WithUserVerification(protocol.VerificationPreferred),
			// A PIN that is shown after another factor is the owner's. An approval by QR code may have been got by a trick.
			webauthn.WithLoginAuthorizeUVInitialization(!slices.Contains(pending.AMR, login.ByQR))))
	})
}

func (s *Service) askAlone(ctx context.Context, use PasskeyUse) (*Ceremony, error) {
	binding := models.Unbound()
	if tenant, err := s.tenants.Named(ctx, use.Tenant); err == nil {
		binding = models.BindToTenant(tenant)
	} else if !errors.Is(err, models.NotFound) {
		return nil, err
	}
	return s.begin(ctx, use.purpose(), binding, func(party *webauthn.WebAuthn) (any, *webauthn.SessionData, error) {
		// The device's PIN or fingerprint is the second factor, so it is required.
		return requestOf(party.BeginDiscoverableLogin(webauthn.WithUserVerification(protocol.VerificationRequired)))
	})
}

func requestOf(assertion *protocol.CredentialAssertion, data *webauthn.SessionData, err error) (any, *webauthn.SessionData, error) {
	return cmp.Or(assertion, &protocol.CredentialAssertion{}).Response, data, err
}

// Passkey proves an identity by the authenticator's answer to AskPasskey.
func (s *Service) Passkey(ctx context.Context, use PasskeyUse, token string, answer []byte) (*login.Proof, error) {
	party, data, from, err := s.finish(ctx, use.purpose(), token)
	if err != nil {
		return nil, err
	}
	parsed, err := protocol.ParseCredentialRequestResponseBytes(answer)
	if err != nil {
		s.logRefusal(ctx, err)
		return nil, models.InvalidParams.Field("credential", "is not an answer from an authenticator").Because("passkey_refused")
	}
	if use.Step != "" {
		pending, err := s.login.Waiting(ctx, use.Step, login.SecondFactor)
		if err == nil {
			err = s.checkAssertion(ctx, pending.User, party, data, parsed)
		}
		if err != nil {
			return nil, err
		}
		return s.login.Pass(ctx, pending, login.ByPasskey, login.MultiFactor)
	}
	user, err := s.byHandle(ctx, use.Tenant, string(parsed.Response.UserHandle))
	if err != nil {
		return nil, err
	}
	data.UserID = keyHolder{user}.WebAuthnID()
	if err := s.checkAssertion(ctx, user, party, data, parsed); err != nil {
		return nil, err
	}
	return &login.Proof{User: user, AMR: []string{login.ByPasskey, login.MultiFactor}, From: from}, nil
}

func (s *Service) byHandle(ctx context.Context, tenantName, handle string) (user *models.User, err error) {
	tenant, err := s.tenants.Named(ctx, tenantName)
	if err == nil {
		// The library then checks the whole handle, and with it the tenant.
		user, err = s.accounts.Get(ctx, tenant.ID, models.ID(handle[len(handle)/2:]))
	}
	if errors.Is(err, models.NotFound) {
		return nil, wrongPasskey()
	}
	return user, err
}

// checkAssertion judges the signature in the write that stores its counter. A
// counter that does not grow means that the key has been copied.
func (s *Service) checkAssertion(ctx context.Context, user *models.User, party *webauthn.WebAuthn, data webauthn.SessionData, answer *protocol.ParsedCredentialAssertionData) error {
	_, err := s.sessions.UpdateUser(ctx, user.TenantID, user.ID, func(user *models.User) error {
		holder := keyHolder{user}
		credential, err := party.ValidateLogin(holder, data, answer)
		if err == nil && credential.Authenticator.CloneWarning {
			err = errors.New("its counter has not grown, so it may have been copied")
		}
		if err != nil {
			s.logRefusal(ctx, err)
			return wrongPasskey()
		}
		// Whoever finds a key that has no PIN can give it one (uvInitialized, in section 7.2 of WebAuthn).
		if data.UserVerification == protocol.VerificationRequired && !credential.Flags.UserVerified {
			return models.InvalidCredentials.New("This key cannot sign you in by itself yet. Sign in another way, and use the key with its PIN as the second factor.").Because("passkey_not_alone")
		}
		passkey := &user.Passkeys[holder.indexOf(credential.ID)]
		passkey.LastUsedAt, passkey.Domain = new(s.clock.Now()), party.Config.RPID
		passkey.Record, err = recordOf(credential)
		return err
	})
	if errors.Is(err, models.InvalidCredentials) {
		s.login.RecordFailure(ctx, user.TenantID, user.ID, err)
	}
	return err
}
