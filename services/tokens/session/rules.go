package session

import (
	"time"

	"authcenter/models"
)

// facts are everything that decides whether a session counts. The rules on them read no store and no clock.
type facts struct {
	now    time.Time
	user   *models.User
	tenant *models.Tenant
	// needsFactor is set if one of the user's roles demands a second factor.
	needsFactor bool
	// session, parent and app are nil if they are gone. Only an application's session has the last two.
	session, parent *models.Session
	app             *models.Application
	// admitted is set if the user has a role that may enter app.
	admitted bool
}

func active(user *models.User, tenant *models.Tenant) bool {
	return user.Status == models.Active && tenant.Status == models.Active
}

// counts reports whether the session's tokens are good.
func (f *facts) counts() bool {
	if !active(f.user, f.tenant) || !f.stands(f.session) {
		return false
	}
	if f.session.ClientID != "" && (f.app == nil || f.app.Epoch != f.session.ClientEpoch || !f.admitted) {
		return false
	}
	return f.session.ParentSessionID == "" || f.stands(f.parent) && f.parent.ClientID == ""
}

// stands judges one session by itself.
func (f *facts) stands(session *models.Session) bool {
	switch {
	case session == nil || session.IsRevoked || session.UserID != f.user.ID || !f.now.Before(session.ExpiresAt):
		return false
	case !f.user.Keeps(session) || session.TenantEpoch < f.tenant.SessionEpoch:
		return false
	}
	// A role that needs a second factor is never used without one, even if it was granted after the sign-in.
	return !f.needsFactor || session.HadSecondFactor()
}

// holds reports whether what a pending step is bound to is still there. It reads only the facts that the binding names.
func (f *facts) holds(binding models.Binding, limits lifetimes) bool {
	switch {
	case binding.To == models.ToNothing:
		return true
	case f.tenant == nil || f.tenant.SessionEpoch > binding.TenantEpoch:
		return false
	case binding.To == models.ToTenant:
		return true
	case f.user == nil || !binding.Allows(f.user):
		return false
	}
	return binding.To == models.ToUser || f.counts() && !limits.tooOld(f.session, f.now) && !limits.tooIdle(f.session, f.now)
}

// lifetimes are the limits on a session's life. A session's ExpiresAt has them
// worked in, as they were set when it was last renewed.
type lifetimes struct {
	// renewal is how much time a sign-in or a refresh gives.
	renewal, maxAge time.Duration
	// idle is 0 for no limit.
	idle time.Duration
}

// expiry is when a session that is renewed now will end.
func (l lifetimes) expiry(authTime, now time.Time) time.Time {
	return earlier(now.Add(l.renewal), authTime.Add(l.maxAge))
}

func (l lifetimes) tooOld(session *models.Session, now time.Time) bool {
	return !l.expiry(session.AuthTime, now).After(now)
}

func (l lifetimes) tooIdle(session *models.Session, now time.Time) bool {
	return l.idle > 0 && now.Sub(session.LastAccessedAt) >= l.idle
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}
