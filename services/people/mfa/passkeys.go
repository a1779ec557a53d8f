package mfa

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
	"authcenter/services/tokens/session"
)

// These keep a user's document small.
const (
	maxPasskeys    = 20
	maxRecordBytes = 8 << 10
)

// BeginPasskey asks the caller's authenticator for a new passkey.
func (s *Service) BeginPasskey(ctx context.Context, caller *session.Caller) (*Ceremony, error) {
	if err := s.accounts.RequireRecent(caller); err != nil {
		return nil, err
	}
	holder := keyHolder{caller.User}
	return s.begin(ctx, "add "+string(caller.Session.ID), caller.Binding().WhileSessionLasts(), func(party *webauthn.WebAuthn) (any, *webauthn.SessionData, error) {
		creation, data, err := party.BeginRegistration(holder,
			// Preferred, not required: a plain security key still makes a good second factor.
			webauthn.WithAuthenticatorSelection(protocol.AuthenticatorSelection{ResidentKey: protocol.ResidentKeyRequirementPreferred, UserVerification: protocol.VerificationPreferred}),
			// The browser then says whether the key can be found without a username.
			webauthn.WithExtensions(webauthn.WithExtensionCredProps()),
			webauthn.WithExclusions(webauthn.Credentials(holder.WebAuthnCredentials()).CredentialDescriptors()))
		return cmp.Or(creation, &protocol.CredentialCreation{}).Response, data, err
	})
}

// AddPasskey stores the authenticator's answer. With the caller's first factor it returns recovery codes.
func (s *Service) AddPasskey(ctx context.Context, caller *session.Caller, token, name string, answer []byte) (*models.Passkey, []string, error) {
	var checks models.Checks
	if checks.Clean("name", &name, models.Optional(models.Name(1, 64))); checks.Err() != nil {
		return nil, nil, checks.Err()
	}
	party, data, _, err := s.finish(ctx, "add "+string(caller.Session.ID), token)
	if err != nil {
		return nil, nil, err
	}
	passkey := models.Passkey{ID: models.NewID(), Name: cmp.Or(name, "Passkey"), Domain: party.Config.RPID, CreatedAt: s.clock.Now()}
	var credential *webauthn.Credential
	parsed, err := protocol.ParseCredentialCreationResponseBytes(answer)
	if err == nil {
		credential, err = party.CreateCredential(keyHolder{caller.User}, data, parsed)
	}
	if err == nil {
		passkey.Record, err = recordOf(credential)
	}
	if len(passkey.Record) > maxRecordBytes {
		err = errors.New("the credential is too large")
	}
	if err != nil {
		s.logRefusal(ctx, err)
		return nil, nil, models.InvalidParams.Field("credential", "is not a passkey made for this request and this site").Because("passkey_refused")
	}
	var codes []string
	_, err = s.accounts.ChangeOwn(ctx, caller, adding(audit.UserAddPasskey, &codes, func(user *models.User) error {
		switch {
		case (keyHolder{user}).indexOf(credential.ID) >= 0:
			return models.Conflict.New("This passkey has been added already.").Because("passkey_known")
		case len(user.Passkeys) >= maxPasskeys:
			return models.Conflict.New("An account can have at most %d passkeys. Remove one first.", maxPasskeys).Because("too_many_passkeys")
		}
		user.Passkeys = append(user.Passkeys, passkey)
		return nil
	}))
	return &passkey, codes, err
}

// RemovePasskey removes one of the caller's passkeys.
func (s *Service) RemovePasskey(ctx context.Context, caller *session.Caller, id models.ID) error {
	return s.remove(ctx, caller, audit.UserRemovePasskey, func(user *models.User) error {
		at := slices.IndexFunc(user.Passkeys, func(passkey models.Passkey) bool { return passkey.ID == id })
		if at < 0 {
			return repository.Missing("passkey")
		}
		user.Passkeys = slices.Delete(user.Passkeys, at, at+1)
		return nil
	})
}
