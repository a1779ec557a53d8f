package console

import (
	"cmp"

	"authcenter/handlers/pages"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/account"
	"authcenter/services/platform/audit"
	"authcenter/services/tokens/session"
)

func (t *table) account() {
	t.get("", signedIn, (*request).home)
	t.form("/account", signedIn, (*request).profile, (*request).saveProfile)
	sessions := t.get("/account/sessions", signedIn, (*request).ownSessions)
	t.post("/account/sessions/:session/end", signedIn, func(r *request) error {
		return r.done(r.Sessions.End(r.ctx, r.tenant, r.actor.User.ID, models.ID(r.Param("session"))), "session_ended", "/account/sessions")
	}, sessions)
}

func (r *request) profile() error {
	traits, fixed := map[string]string{}, false
	for _, field := range []string{"name", "username", "avatar"} {
		if traits[field] = ""; !r.Config.Account.Editable(field) {
			traits[field], fixed = "readonly", true
		}
	}
	return r.show("profile", data{"Traits": traits, "Fixed": fixed, "Roles": r.actor.Roles(), "Tab": "account.profile"})
}

func (r *request) saveProfile() error {
	_, err := r.Accounts.UpdateOwn(r.ctx, r.caller, r.form.sent("username"), account.ProfilePatch{
		Name: r.form.sent("profile.name"), GivenName: r.form.sent("profile.given_name"), FamilyName: r.form.sent("profile.family_name"), Avatar: r.form.sent("profile.avatar"),
	})
	return r.done(err, "saved", "/account")
}

// Security shows a person's ways to sign in. The hosted pages change them.
func (c *Console) Security(v *pages.Visit, caller *session.Caller, failure error) error {
	v.KeepLocale()
	r := c.request(v, caller)
	user, err := c.Accounts.Get(r.ctx, r.tenant, caller.User.ID)
	if err != nil {
		return err
	}
	pending, err := c.Accounts.PendingAddress(r.ctx, user)
	if err != nil {
		return err
	}
	r.failure = failure
	return r.show("security", data{"User": user, "PendingEmail": pending, "Tab": "account.security"})
}

type sessionRow struct {
	*models.Session
	// Device is empty if the user agent names none that we know.
	Device, Application string
	Current             bool
}

// sessionsOf is a page of a user's sessions. end is the path below which each is ended, or empty if the actor may not.
func (r *request) sessionsOf(user models.ID, end string) (data, error) {
	listed, err := r.Sessions.List(r.ctx, r.tenant, user, r.paging("-last_accessed_at"))
	if err != nil {
		return nil, err
	}
	rows := make([]sessionRow, len(listed.Items))
	for i, live := range listed.Items {
		rows[i] = sessionRow{Session: live, Device: pages.DeviceName(live.DeviceInfo.UserAgent), Application: live.ClientID, Current: live.ID == r.caller.Session.ID}
		if app, err := r.Registry.Active(r.ctx, live.ClientID); err != nil {
			return nil, err
		} else if app != nil {
			rows[i].Application = cmp.Or(app.Name, live.ClientID)
		}
	}
	return data{"Sessions": rows, "Total": listed.Total, "End": end}, nil
}

func (r *request) ownSessions() error {
	shown, err := r.sessionsOf(r.actor.User.ID, "account/sessions")
	if err != nil {
		return err
	}
	filter := repository.AuditFilter{Action: audit.AuthLogin.Name(), TargetID: r.actor.User.ID}
	recent, err := r.Audit.List(r.ctx, r.actor.Tenant, filter, repository.ListQuery{Page: 1, PageSize: 10})
	if err != nil {
		return err
	}
	shown["Tab"], shown["SignIns"] = "account.sessions", recent.Items
	return r.show("sessions", shown)
}
