package console

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/people/account"
)

func (t *table) users() {
	list := t.get("/admin/users", readUsers, (*request).listUsers)
	t.post("/admin/users/sign-out", manageUsers, func(r *request) error {
		if err := r.Accounts.EndEveryonesSessions(r.ctx, r.actor); err != nil {
			return err
		}
		return r.askToSignIn()
	}, list)
	t.form("/admin/users/new", createUsers, func(r *request) error { return r.show("user-new", nil) }, (*request).createUser)

	details := t.get("/admin/users/:id", readUsers, userPage("user", "user.details", nil))
	t.post("/admin/users/:id", manageUsers, (*request).updateUser, details)
	t.post("/admin/users/:id/password", manageUsers, func(r *request) error {
		return r.patchUser("password_set", account.Patch{Password: new(r.form.text("password")), MustChangePassword: r.form.checked("must_change_password")})
	}, details)
	t.post("/admin/users/:id/disable", manageUsers, func(r *request) error { return r.patchUser("disabled", account.Patch{Status: new(models.Inactive)}) }, details)
	t.post("/admin/users/:id/enable", manageUsers, func(r *request) error { return r.patchUser("enabled", account.Patch{Status: new(models.Active)}) }, details)
	t.post("/admin/users/:id/unlock", manageUsers, onUser("unlocked", "", (*account.Service).Unlock), details)
	t.post("/admin/users/:id/reset-mfa", manageUsers, onUser("mfa_reset", "", (*account.Service).ResetFactors), details)
	t.post("/admin/users/:id/delete", deleteUsers, func(r *request) error {
		return r.done(r.Accounts.Delete(r.ctx, r.actor, r.id()), "deleted", "/admin/users")
	}, details)

	sessions := t.get("/admin/users/:id/sessions", readUsers, userPage("user-sessions", "account.sessions", func(r *request, user *models.User) (data, error) {
		if !r.may(manageUsers) {
			return r.sessionsOf(user.ID, "")
		}
		return r.sessionsOf(user.ID, "admin/users/"+string(user.ID)+"/sessions")
	}))
	t.post("/admin/users/:id/sessions/end", manageUsers, onUser("sessions_ended", "/sessions", (*account.Service).EndSessions), sessions)
	t.post("/admin/users/:id/sessions/:session/end", manageUsers, func(r *request) error {
		return r.done(r.Accounts.EndSession(r.ctx, r.actor, r.id(), models.ID(r.Param("session"))), "session_ended", r.userPath()+"/sessions")
	}, sessions)
	t.grants()
}

func (r *request) userPath() string { return "/admin/users/" + string(r.id()) }

func (r *request) listUsers() error {
	filter := repository.UserFilter{Status: choice(r.query, "status", "", models.Active, models.Inactive, models.Locked, models.Pending), RoleID: r.query.id("role")}
	users, err := r.Accounts.List(r.ctx, r.tenant, filter, r.paging(choice(r.query, "sort", "-created_at", "created_at", "username")))
	if err != nil {
		return err
	}
	return r.show("users", data{
		"Users": users, "Roles": r.roleOptions(""), "Manages": r.may(manageUsers),
		"Creates": r.may(createUsers), "Exports": r.may(exportUsers), "Role": filter.RoleID, "Admin": r.actor.IsAdmin(),
	})
}

// userPage is one of the tabs about a user.
func userPage(name, tab string, more func(*request, *models.User) (data, error)) handler {
	return func(r *request) error {
		user, err := r.Accounts.Get(r.ctx, r.tenant, r.id())
		shown := data{}
		if err == nil && more != nil {
			shown, err = more(r, user)
		}
		if err != nil {
			return err
		}
		shown["User"], shown["Tab"], shown["Manages"], shown["Audits"] = user, tab, r.may(manageUsers), r.may(configure)
		shown["Deletes"] = r.may(deleteUsers)
		return r.show(name, shown)
	}
}

func (r *request) userPatch() account.Patch {
	in := r.form
	return account.Patch{
		Username: in.sent("username"), Email: in.sent("email"), Phone: in.sent("phone"), EmailVerified: in.checked("email_verified"),
		Profile: account.ProfilePatch{
			Name: in.sent("profile.name"), GivenName: in.sent("profile.given_name"), FamilyName: in.sent("profile.family_name"),
			Department: in.sent("profile.department"), Position: in.sent("profile.position"),
		},
	}
}

func (r *request) createUser() error {
	patch := r.userPatch()
	if r.form.text("password") != "" {
		patch.Password, patch.MustChangePassword = r.form.sent("password"), r.form.checked("must_change_password")
	}
	user, err := r.Accounts.Create(r.ctx, r.actor, patch)
	if err != nil {
		return err
	}
	return r.done(nil, "created", "/admin/users/"+string(user.ID))
}

func (r *request) updateUser() error {
	patch := r.userPatch()
	// A new tick vouches for the address in the form, whichever is stored by now.
	if patch.EmailVerified != nil && *patch.EmailVerified {
		patch.Email = new(r.form.text("email"))
	}
	return r.patchUser("saved", patch)
}

func (r *request) patchUser(done string, patch account.Patch) error {
	_, err := r.Accounts.Update(r.ctx, r.actor, r.id(), patch)
	return r.done(err, done, r.userPath())
}

func onUser(done, tab string, act func(*account.Service, context.Context, *authz.Subject, models.ID) error) handler {
	return func(r *request) error { return r.done(act(r.Accounts, r.ctx, r.actor, r.id()), done, r.userPath()+tab) }
}
