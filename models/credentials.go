package models

import (
	"slices"
	"time"
)

// Credentials are a user's ways in beside the current password. They live in the
// user's document, so that one write can check and change them together.
type Credentials struct {
	// PasswordChangedAt is nil for a password that is as old as the account.
	PasswordChangedAt *time.Time `json:"password_changed_at,omitempty"`
	// PasswordHistory holds earlier hashes, the latest first.
	PasswordHistory    []string `json:"password_history,omitempty"`
	MustChangePassword bool     `json:"must_change_password,omitempty"`
	// ChangeDemandedAt is when MustChangePassword was last set on an existing account.
	ChangeDemandedAt *time.Time `json:"change_demanded_at,omitempty"`
	TOTP             *TOTP      `json:"totp,omitempty"`
	// RecoveryCodes are the hashes of the unused codes.
	RecoveryCodes []string   `json:"recovery_codes,omitempty"`
	Passkeys      []Passkey  `json:"passkeys,omitempty"`
	Identities    []Identity `json:"identities,omitempty"`
	// IdentityKeys is derived from Identities, for the unique index.
	IdentityKeys []string `json:"identity_keys,omitempty"`
}

// TOTP is an enrolled authenticator app.
type TOTP struct {
	SealedSecret []byte `json:"sealed_secret"`
	// LastStep is the time step of the latest accepted code; only later ones are accepted.
	LastStep int64 `json:"last_step"`
}

// Identity is an account at an outside provider.
type Identity struct {
	Provider string `json:"provider"`
	// Keys are the ids under which the provider knows the person. Each belongs to one user in a tenant.
	Keys []string `json:"keys"`
	// Name is for display.
	Name    string    `json:"name"`
	BoundAt time.Time `json:"bound_at"`
}

// HasSecondFactor reports whether signing in takes a second step.
func (c *Credentials) HasSecondFactor() bool { return c.TOTP != nil || len(c.Passkeys) > 0 }

// IdentityAt finds the identity at a provider, or gives nil.
func (c *Credentials) IdentityAt(provider string) *Identity {
	if i := slices.IndexFunc(c.Identities, func(identity Identity) bool { return identity.Provider == provider }); i >= 0 {
		return &c.Identities[i]
	}
	return nil
}

// PasswordAge is the time since the password was chosen.
func (u *User) PasswordAge(now time.Time) time.Duration {
	if u.PasswordChangedAt != nil {
		return now.Sub(*u.PasswordChangedAt)
	}
	return now.Sub(u.CreatedAt)
}
