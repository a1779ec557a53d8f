package session

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/models"
)

var (
	noon   = time.Date(2030, 1, 2, 12, 0, 0, 0, time.UTC)
	limits = lifetimes{renewal: time.Hour, maxAge: 24 * time.Hour, idle: time.Hour}
)

func liveSession(id models.ID) *models.Session {
	return &models.Session{
		Meta: models.Meta{ID: id, TenantID: "tenant"}, UserID: "user", Epoch: 3, TenantEpoch: 7, AMR: []string{"pwd"},
		AuthTime: noon.Add(-time.Minute), LastAccessedAt: noon, ExpiresAt: noon.Add(time.Hour),
	}
}

// signedIn are the facts of a sign-in that counts.
func signedIn() *facts {
	return &facts{
		now: noon, session: liveSession("session"),
		user:   &models.User{Meta: models.Meta{ID: "user", TenantID: "tenant"}, Status: models.Active, SessionEpoch: 3},
		tenant: &models.Tenant{Meta: models.Meta{ID: "tenant"}, Status: models.Active, SessionEpoch: 7},
	}
}

// entered are the facts of an application's session that counts.
func entered() *facts {
	f := signedIn()
	f.parent, f.app, f.admitted = liveSession("parent"), &models.Application{Epoch: "first"}, true
	f.session.ParentSessionID, f.session.ClientID, f.session.ClientEpoch = "parent", "wiki", "first"
	return f
}

type rule struct {
	name   string
	change func(*facts)
	counts bool
}

func checkRules(t *testing.T, given func() *facts, rules []rule) {
	for _, rule := range rules {
		t.Run(rule.name, func(t *testing.T) {
			f := given()
			rule.change(f)
			assert.Equal(t, rule.counts, f.counts())
		})
	}
}

var rulesOfEverySession = []rule{
	{"nothing has changed", func(*facts) {}, true},
	{"it is gone", func(f *facts) { f.session = nil }, false},
	{"it is revoked", func(f *facts) { f.session.IsRevoked = true }, false},
	{"it is another user's", func(f *facts) { f.session.UserID = "other" }, false},
	{"it is about to expire", func(f *facts) { f.session.ExpiresAt = noon.Add(time.Millisecond) }, true},
	{"it expires now", func(f *facts) { f.session.ExpiresAt = noon }, false},
	{"the user's epoch rose", func(f *facts) { f.user.EndSessions("") }, false},
	{"the user's epoch rose and spared another", func(f *facts) { f.user.EndSessions("other") }, false},
	{"the user was read before it began", func(f *facts) { f.user.SessionEpoch-- }, true},
	{"the tenant's epoch rose", func(f *facts) { f.tenant.SessionEpoch++ }, false},
	{"the tenant was read before it began", func(f *facts) { f.tenant.SessionEpoch-- }, true},
	{"the user is inactive", func(f *facts) { f.user.Status = models.Inactive }, false},
	{"the user is locked", func(f *facts) { f.user.Status = models.Locked }, false},
	{"the user is pending", func(f *facts) { f.user.Status = models.Pending }, false},
	{"the tenant is suspended", func(f *facts) { f.tenant.Status = models.Suspended }, false},
	{"the tenant is being deleted", func(f *facts) { f.tenant.Status = models.Deleting }, false},
	{"the tenant has expired", func(f *facts) { f.tenant.ExpiresAt = &noon; f.tenant = f.tenant.At(noon) }, false},
	{"a role needs a factor that it lacked", func(f *facts) { f.needsFactor = true }, false},
	{"a new sign-in is demanded, which only stops renewal", func(f *facts) { f.user.SignInDemandedAt = &noon }, true},
}

func TestWhenASignInCounts(t *testing.T) {
	checkRules(t, signedIn, append([]rule{
		{"it was spared", func(f *facts) { f.user.EndSessions("session") }, true},
		{"it was spared only the first time", func(f *facts) { f.user.EndSessions("session"); f.user.EndSessions("") }, false},
		{"it was spared but is revoked", func(f *facts) { f.user.EndSessions("session"); f.session.IsRevoked = true }, false},
		{"it was spared but the tenant's epoch rose", func(f *facts) { f.user.EndSessions("session"); f.tenant.SessionEpoch++ }, false},
		{"a role needs a factor that it had", func(f *facts) { f.needsFactor, f.session.AMR = true, []string{models.MultiFactor} }, true},
	}, rulesOfEverySession...))
}

func TestWhenAnApplicationsSessionCounts(t *testing.T) {
	twoFactors := []string{models.MultiFactor}
	checkRules(t, entered, append([]rule{
		{"the parent is gone", func(f *facts) { f.parent = nil }, false},
		{"the parent is revoked", func(f *facts) { f.parent.IsRevoked = true }, false},
		{"the parent has expired", func(f *facts) { f.parent.ExpiresAt = noon }, false},
		{"the parent is another user's", func(f *facts) { f.parent.UserID = "other" }, false},
		{"the parent is an application's", func(f *facts) { f.parent.ClientID = "wiki" }, false},
		{"only the parent was spared", func(f *facts) { f.user.EndSessions("parent") }, false},
		{"it was spared and the parent was not", func(f *facts) { f.user.EndSessions("session") }, false},
		{"it began after the parent was spared", func(f *facts) { f.user.EndSessions("parent"); f.session.Epoch++ }, true},
		{"only it had the factor that a role needs", func(f *facts) { f.needsFactor, f.session.AMR = true, twoFactors }, false},
		{"both had the factor that a role needs", func(f *facts) { f.needsFactor, f.session.AMR, f.parent.AMR = true, twoFactors, twoFactors }, true},
		{"the application is disabled or gone", func(f *facts) { f.app = nil }, false},
		{"the application was disabled and enabled again", func(f *facts) { f.app.Epoch = "second" }, false},
		{"the application no longer admits the user", func(f *facts) { f.admitted = false }, false},
	}, rulesOfEverySession...))
}

func TestTheLimitsOnASessionsLife(t *testing.T) {
	for _, c := range []struct {
		name            string
		limits          lifetimes
		age, unused     time.Duration
		renewedFor      time.Duration
		tooOld, tooIdle bool
	}{
		{name: "a new one gets a whole renewal", limits: limits, renewedFor: time.Hour},
		{name: "an old one gets what is left of its maximum age", limits: limits, age: 24*time.Hour - time.Second, renewedFor: time.Second},
		{name: "at its maximum age it is too old", limits: limits, age: 24 * time.Hour, tooOld: true},
		{name: "just within the idle limit it goes on", limits: limits, unused: time.Hour - time.Second, renewedFor: time.Hour},
		{name: "at the idle limit it is too idle", limits: limits, unused: time.Hour, renewedFor: time.Hour, tooIdle: true},
		{name: "without an idle limit it is never too idle", limits: lifetimes{renewal: time.Hour, maxAge: 24 * time.Hour}, unused: 20 * time.Hour, renewedFor: time.Hour},
	} {
		t.Run(c.name, func(t *testing.T) {
			session := &models.Session{AuthTime: noon.Add(-c.age), LastAccessedAt: noon.Add(-c.unused)}
			assert.Equal(t, noon.Add(c.renewedFor), c.limits.expiry(session.AuthTime, noon))
			assert.Equal(t, c.tooOld, c.limits.tooOld(session, noon))
			assert.Equal(t, c.tooIdle, c.limits.tooIdle(session, noon))
		})
	}
}

func TestWhichBindingsOutliveWhat(t *testing.T) {
	before := signedIn()
	toTenant, toSession := models.BindToTenant(before.tenant), models.BindToSession(before.user, before.session)
	bindings := []struct {
		name string
		models.Binding
	}{
		{"nothing", models.Unbound()}, {"tenant", toTenant}, {"lasting", toSession.WhileSessionLasts()},
		{"one password", toSession.OverOnePassword()}, {"session", toSession}, {"user", toTenant.AndUser("user", 3)}, {"zero", models.Binding{}},
	}
	anonymous, sessionless := []string{"nothing", "tenant"}, []string{"nothing", "tenant", "user"}
	for _, c := range []struct {
		name   string
		change func(*facts)
		hold   []string
	}{
		{"nothing has changed", func(*facts) {}, []string{"nothing", "tenant", "user", "lasting", "one password", "session"}},
		{"the tenant's epoch rose", func(f *facts) { f.tenant.SessionEpoch++ }, []string{"nothing"}},
		{"the tenant is gone", func(f *facts) { f.tenant = nil }, []string{"nothing"}},
		{"the user's epoch rose", func(f *facts) { f.user.EndSessions("") }, anonymous},
		{"the user is gone", func(f *facts) { f.user = nil }, anonymous},
		{"the user is another", func(f *facts) { f.user.ID = "other" }, anonymous},
		{"another session set a password", func(f *facts) { f.user.EndSessions("other") }, anonymous},
		{"the session set a password", func(f *facts) { f.user.EndSessions("session") }, []string{"nothing", "tenant", "lasting", "one password"}},
		{"the session set two", func(f *facts) { f.user.EndSessions("session"); f.user.EndSessions("session") }, []string{"nothing", "tenant", "lasting"}},
		{"the session is revoked", func(f *facts) { f.session.IsRevoked = true }, sessionless},
		{"the session is gone", func(f *facts) { f.session = nil }, sessionless},
		{"the session is too idle", func(f *facts) { f.session.LastAccessedAt = noon.Add(-limits.idle) }, sessionless},
		{"the session is too old", func(f *facts) { f.session.AuthTime = noon.Add(-limits.maxAge) }, sessionless},
		{"a new sign-in is demanded", func(f *facts) { f.user.SignInDemandedAt = &noon }, sessionless},
		{"a new sign-in was demanded and made", func(f *facts) { f.user.SignInDemandedAt, f.session.AuthTime = new(noon.Add(-time.Second)), noon }, sessionless},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := signedIn()
			c.change(f)
			var hold []string
			for _, binding := range bindings {
				if f.holds(binding.Binding, limits) {
					hold = append(hold, binding.name)
				}
			}
			assert.ElementsMatch(t, c.hold, hold)
		})
	}
}
