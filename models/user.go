package models

import (
	"cmp"
	"time"
)

// Status is the state of a user, role or tenant.
type Status string

// Only Active admits anyone. Locked is set by an admin; a lockout after wrong
// passwords does not touch the status.
const (
	Active   Status = "active"
	Inactive Status = "inactive"
	Locked   Status = "locked"
	Pending  Status = "pending"
)

// User is an account. An absent username, e-mail or phone is left out of the
// document, which keeps it out of the unique indexes.
type User struct {
	Meta         `bson:",inline"`
	Grants       `bson:",inline"`
	Credentials  `bson:",inline"`
	Username     string       `json:"username,omitempty"`
	UsernameKey  string       `json:"username_key,omitempty"`
	Email        string       `json:"email,omitempty"`
	Phone        string       `json:"phone,omitempty"`
	PasswordHash string       `json:"password_hash,omitempty"`
	Status       Status       `json:"status"`
	Profile      Profile      `json:"profile"`
	LoginHistory LoginHistory `json:"login_history"`
	Search       string       `json:"search"`
	// EmailVerified is set once the person has shown that they read Email.
	EmailVerified bool `json:"email_verified"`
	// UnprovenEmail equals Email while that is only what someone typed when they registered.
	UnprovenEmail string `json:"unproven_email,omitempty"`
	// ProvenPhone equals Phone once the person has entered a code that was sent to it.
	ProvenPhone string `json:"proven_phone,omitempty"`
	// Claim is set while a registration waits for its address to be verified.
	Claim *AddressClaim `json:"claim,omitempty"`
	// Locale is the language in which the person registered.
	Locale string `json:"locale,omitempty"`
	// Raising SessionEpoch ends every session begun before, except SparedSession.
	// It is written with the new password or status, so neither a crash nor a
	// login in flight can leave a session alive.
	SessionEpoch  int64 `json:"session_epoch"`
	SparedSession ID    `json:"spared_session,omitempty"`
	// SignInDemandedAt, if set, keeps the sign-ins until then from being renewed.
	SignInDemandedAt *time.Time `json:"sign_in_demanded_at,omitempty"`
}

// AddressClaim is an address that someone typed. It is kept apart from Email,
// and so out of the unique index: a claim neither blocks nor reveals the owner.
type AddressClaim struct {
	Email string `json:"email"`
	// Until is when the registration is dropped.
	Until time.Time `json:"until"`
}

// Profile describes the person.
type Profile struct {
	Name       string `json:"name"`
	GivenName  string `json:"given_name,omitempty"`
	FamilyName string `json:"family_name,omitempty"`
	Avatar     string `json:"avatar"`
	Department string `json:"department"`
	Position   string `json:"position"`
}

// LoginHistory sums up the sign-ins.
type LoginHistory struct {
	LastLoginAt *time.Time `json:"last_login_at,omitempty"`
	LoginCount  int64      `json:"login_count"`
	LastIP      string     `json:"last_ip,omitempty"`
}

// Derive implements Deriver.
func (u *User) Derive() {
	u.UsernameKey = Fold(u.Username)
	u.Search = searchText(u.Username, u.Address(), u.Phone, u.Profile.Name)
	if u.EmailVerified || u.UnprovenEmail != u.Email {
		u.UnprovenEmail = ""
	}
	if u.ProvenPhone != u.Phone {
		u.ProvenPhone = ""
	}
	u.IdentityKeys = nil
	for _, identity := range u.Identities {
		u.IdentityKeys = append(u.IdentityKeys, identity.Keys...)
	}
}

// SettleClaim makes the claimed address the user's own once they are active.
func (u *User) SettleClaim() {
	if u.Claim != nil && u.Status == Active {
		u.Email, u.Claim = u.Claim.Email, nil
	}
}

// Address is the e-mail address to show: the user's own, or the one that they claim.
func (u *User) Address() string {
	if u.Claim != nil {
		return u.Claim.Email
	}
	return u.Email
}

// Label is the name by which records refer to the user.
func (u *User) Label() string { return cmp.Or(u.Username, u.Address(), u.Phone) }

// EndSessions ends every session but spared, which may be empty.
func (u *User) EndSessions(spared ID) {
	u.SessionEpoch++
	u.SparedSession = spared
}

// MustSignInAgain reports whether a sign-in has been demanded since the one at authTime.
// That one may then lead to no new token, session or way in.
func (u *User) MustSignInAgain(authTime time.Time) bool {
	return u.SignInDemandedAt != nil && !authTime.After(*u.SignInDemandedAt)
}

// Keeps reports whether a session has outlived every call of EndSessions.
func (u *User) Keeps(s *Session) bool { return s.Epoch >= u.SessionEpoch || s.ID == u.SparedSession }
