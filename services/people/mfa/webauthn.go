package mfa

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"
	"github.com/sirupsen/logrus"

	"authcenter/models"
	"authcenter/services/platform/onetime"
)

const ceremonyLifetime = 5 * time.Minute

// Ceremony is the first half of an exchange with a browser's authenticator.
type Ceremony struct {
	// Token comes back with the authenticator's answer.
	Token string
	// Options are for navigator.credentials, in WebAuthn's JSON form.
	Options any
}

type heldCeremony struct {
	Session webauthn.SessionData
	// For is the session, step or tenant that it was begun for.
	For string
}

func (s *Service) ceremonies() onetime.Kind[heldCeremony] {
	return onetime.Kind[heldCeremony]{Vault: s.vault, Name: "passkey-ceremony", Lifetime: ceremonyLifetime}
}

func (s *Service) relyingParty() (*webauthn.WebAuthn, error) {
	cfg := s.config
	if cfg.PasskeyDomain() == "" {
		return nil, models.PermissionDenied.New("Passkeys are turned off, or the server's public address cannot have them.").Because("method_off")
	}
	timeout := webauthn.TimeoutConfig{Timeout: ceremonyLifetime, TimeoutUVD: ceremonyLifetime}
	return webauthn.New(&webauthn.Config{
		RPID: cfg.PasskeyDomain(), RPDisplayName: s.brand, RPOrigins: slices.Concat([]string{cfg.Server.Origin()}, cfg.CORS.AllowedOrigins),
		Timeouts: webauthn.TimeoutsConfig{Login: timeout, Registration: timeout},
		// Safari and password managers report on extensions that nobody asked for.
		ExtensionsUnsolicitedOutputPolicy: protocol.UnsolicitedOutputPolicyIgnore,
	})
}

// logRefusal gives the operator the library's reason, which the person is not told.
func (s *Service) logRefusal(ctx context.Context, reason error) {
	text := reason.Error()
	if detailed, ok := errors.AsType[*protocol.Error](reason); ok {
		text += ": " + detailed.DevInfo
	}
	s.log.WithFields(logrus.Fields{"request_id": models.OriginOf(ctx).RequestID, "reason": models.Clip(text, 300)}).Warn("a passkey was refused")
}

// begin keeps the challenge that start makes.
func (s *Service) begin(ctx context.Context, purpose string, binding models.Binding, start func(*webauthn.WebAuthn) (any, *webauthn.SessionData, error)) (*Ceremony, error) {
	party, err := s.relyingParty()
	if err != nil {
		return nil, err
	}
	options, data, err := start(party)
	if err != nil {
		return nil, err
	}
	ref, err := s.ceremonies().Issue(ctx, models.SystemTenant, binding, heldCeremony{Session: *data, For: s.vault.Digest(purpose)})
	return &Ceremony{Token: ref.Key, Options: options}, err
}

// finish spends a challenge before its answer is judged, so each is answered once.
func (s *Service) finish(ctx context.Context, purpose, token string) (*webauthn.WebAuthn, webauthn.SessionData, models.Binding, error) {
	held, binding, err := s.ceremonies().Spend(ctx, onetime.Ref{Tenant: models.SystemTenant, Key: token})
	if errors.Is(err, models.NotFound) || err == nil && held.For != s.vault.Digest(purpose) {
		err = models.InvalidToken.New("The passkey request has expired or been used. Try again.").Because("passkey_refused")
	}
	if err != nil {
		return nil, held.Session, binding, err
	}
	party, err := s.relyingParty()
	return party, held.Session, binding, err
}

// keyHolder is a user as the WebAuthn library sees one.
type keyHolder struct{ *models.User }

// WebAuthnID is the user handle. It holds the tenant too, so it finds the user by itself.
func (h keyHolder) WebAuthnID() []byte { return []byte(h.TenantID + h.ID) }

func (h keyHolder) WebAuthnName() string { return h.Label() }

func (h keyHolder) WebAuthnDisplayName() string { return h.Label() }

// WebAuthnCredentials are in the order of Passkeys. A damaged record matches nothing.
func (h keyHolder) WebAuthnCredentials() []webauthn.Credential {
	credentials := make([]webauthn.Credential, len(h.Passkeys))
	for i, passkey := range h.Passkeys {
		_ = json.Unmarshal([]byte(passkey.Record), &credentials[i])
	}
	return credentials
}

func (h keyHolder) indexOf(credentialID []byte) int {
	return slices.IndexFunc(h.WebAuthnCredentials(), func(c webauthn.Credential) bool { return slices.Equal(c.ID, credentialID) })
}

// recordOf leaves out the attestation, which is large and which we do not judge.
func recordOf(credential *webauthn.Credential) (string, error) {
	credential.Attestation = webauthn.CredentialAttestation{}
	record, err := json.Marshal(credential)
	return string(record), err
}
