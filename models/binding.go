package models

import (
	"math"
	"time"
)

// BoundTo names the narrowest thing that a Binding dies with.
type BoundTo string

// Each dies with everything that the one before it does.
const (
	ToNothing BoundTo = "nothing"
	ToTenant  BoundTo = "tenant"
	ToUser    BoundTo = "user"
	ToSession BoundTo = "session"
)

// Binding says what a pending step, such as a link or a code, came from. The step
// dies with that. The zero Binding says nothing, and no step can be stored with it.
type Binding struct {
	To     BoundTo `json:"to"`
	Tenant ID      `json:"tenant,omitempty"`
	// TenantEpoch and Epoch are the SessionEpoch of the tenant and of the user when the step began.
	TenantEpoch int64 `json:"tenant_epoch,omitempty"`
	User        ID    `json:"user,omitempty"`
	Epoch       int64 `json:"epoch,omitempty"`
	Session     ID    `json:"session,omitempty"`
	// AuthTime is the session's, in Unix milliseconds. Signing in again changes that, and must not revive the step.
	AuthTime int64 `json:"auth_time,omitempty"`
	// Spares is how many rises of the user's epoch the step outlives, if its session does.
	Spares int64 `json:"spares,omitempty"`
}

// Unbound is for a step that comes from no account or tenant, and only expires.
func Unbound() Binding { return Binding{To: ToNothing} }

// BindToTenant is for a step of someone who is not known yet. It dies when the tenant's sessions are ended.
func BindToTenant(tenant *Tenant) Binding {
	return Binding{To: ToTenant, Tenant: tenant.ID, TenantEpoch: tenant.SessionEpoch}
}

// BindToSession is for a step that a signed-in user takes. It dies with their session, and
// when they change their password in it, since that is how one shuts out whoever else has got in.
func BindToSession(user *User, session *Session) Binding {
	return Binding{
		To: ToSession, Tenant: session.TenantID, TenantEpoch: session.TenantEpoch,
		// A user who was read from memory can be older than the session.
		User: user.ID, Epoch: max(user.SessionEpoch, session.Epoch),
		Session: session.ID, AuthTime: session.AuthTime.UnixMilli(),
	}
}

// AndUser narrows a tenant's or a user's binding to the user's sessions as they are now.
func (b Binding) AndUser(user ID, epoch int64) Binding {
	return Binding{To: ToUser, Tenant: b.Tenant, TenantEpoch: b.TenantEpoch, User: user, Epoch: epoch}
}

// WhileSessionLasts lets a session's step outlive a change of password in that session.
// It is for steps that give nothing to anyone outside it.
func (b Binding) WhileSessionLasts() Binding {
	b.Spares = math.MaxInt32
	return b
}

// OverOnePassword lets a session's step outlive the next password that is set in that session, and no later one.
func (b Binding) OverOnePassword() Binding {
	b.Spares = 1
	return b
}

// Allows is the part of the rule that a user's document decides. A write to that
// document checks it again, so that the step cannot win a race against its own end.
func (b Binding) Allows(user *User) bool {
	switch b.To {
	case ToNothing:
		return true
	case ToTenant:
		return user.TenantID == b.Tenant
	case ToUser:
		return user.ID == b.User && user.SessionEpoch <= b.Epoch
	case ToSession:
		kept := user.SessionEpoch <= b.Epoch || user.SessionEpoch <= b.Epoch+b.Spares && user.SparedSession == b.Session
		return user.ID == b.User && kept && !user.MustSignInAgain(time.UnixMilli(b.AuthTime))
	}
	return false
}
