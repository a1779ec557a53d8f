package pages

import (
	"errors"
	"net/http"
	"strings"

	"authcenter/config"
	"authcenter/handlers/router"
	"authcenter/models"
	"authcenter/services/people/account"
	"authcenter/services/people/login"
	"authcenter/services/tokens/session"
)

const maxState = 2048

// SignIn is the pages for signing in with a password, and for registering.
type SignIn struct {
	Login    *login.Service
	Accounts *account.Service
}

// Mount adds the pages.
func (h SignIn) Mount(site *Site) {
	site.Get("/home", router.Global, func(v *Visit) error { return v.Redirect(v.Link(HomePage)) })
	site.Get("/login", router.Global, showLogin)
	site.Post("/login", router.Login, h.login)
	site.Get("/register", router.Global, whileOpen(func(v *Visit) error { return v.Render(http.StatusOK, "register", nil) }))
	site.Post("/register", router.Register, whileOpen(h.register))
}

func showLogin(v *Visit) error {
	if v.Request.Form.Has("redirect_uri") {
		return returnToken(v)
	}
	tenant, err := v.Tenant()
	if err != nil {
		return err
	}
	caller, err := v.SignedIn()
	if err != nil {
		return err
	}
	if caller != nil && caller.Tenant.Name == tenant && !v.Journey.Fresh {
		return v.proceed()
	}
	return v.Render(http.StatusOK, "login", nil)
}

// returnToken is the plain redirect: the callback names the application, and gets an access token.
func returnToken(v *Visit) error {
	callback, state := v.Query("redirect_uri"), v.Query("state")
	app, err := v.site.Apps.ByCallback(v.Context(), callback)
	switch {
	case err != nil:
		return err
	case app == nil || len(v.Request.Form["redirect_uri"]) > 1:
		return v.RefuseLink("redirect_uri is not registered for an active application with token_redirect.")
	case len(state) > maxState:
		return v.RefuseLink("state is longer than 2048 bytes.")
	}
	v.Journey.ClientID, v.Journey.Next = app.ClientID, models.WithQuery("/login", map[string]string{"redirect_uri": callback, "state": state})
	caller, err := v.SignedIn()
	if err != nil {
		return err
	}
	if caller == nil || caller.Tenant.ID != app.TenantID || v.Journey.Fresh {
		return v.Render(http.StatusOK, "login", nil)
	}
	grant, err := v.site.Sessions.Delegate(v.Context(), caller, session.Delegation{App: app, Brief: true})
	if errors.Is(err, models.PermissionDenied) {
		return v.RefuseEntry(app.Name, caller.User, v.Journey)
	} else if err != nil {
		return err
	}
	return v.Redirect(models.WithQuery(callback, map[string]string{"token": grant.AccessToken, "state": state}))
}

func (h SignIn) login(v *Visit) error {
	tenant, err := v.Tenant()
	if err != nil {
		return err
	}
	name, password := strings.TrimSpace(v.Form("username")), v.Form("password")
	if name == "" || len(name) > 320 || password == "" || len(password) > 4*config.MaxPasswordLength {
		return v.Retry("login", nil, models.InvalidCredentials.New("Give a name and a password."))
	}
	id, err := h.Login.Named(v.Context(), tenant, name)
	if err != nil {
		return err
	}
	proof, err := h.Login.Password(v.Context(), id, password)
	if err != nil {
		return v.refuse("login", nil, err)
	}
	return h.admit(v, proof)
}

func whileOpen(handler Handler) Handler {
	return func(v *Visit) error {
		if v.site.Config.Registration.Mode == config.RegistrationClosed {
			return v.Notify(http.StatusForbidden, Notice{ID: "closed", Link: v.Link("/login"), LinkLabel: "page.start_again"})
		}
		return handler(v)
	}
}

func (h SignIn) register(v *Visit) error {
	tenant, err := v.Tenant()
	if err != nil {
		return err
	}
	user, err := h.Accounts.Register(v.Context(), account.Registration{
		Tenant: tenant, Username: v.Form("username"), Email: v.Form("email"), Password: v.Form("password"), Onward: v.Journey.kept(),
	})
	switch {
	case err != nil:
		return v.refuse("register", nil, err)
	case user == nil && v.site.Config.MailWorks():
		return v.Notify(http.StatusOK, Notice{ID: "check_mail", Name: v.Form("email"), Link: v.Link("/login"), LinkLabel: "page.start_again"})
	case user == nil:
		return v.Notify(http.StatusOK, Notice{ID: "registered", Name: v.Form("email"), Link: v.Link("/login"), LinkLabel: "page.start_again"})
	}
	return h.admit(v, &login.Proof{User: user, AMR: []string{login.ByPassword}})
}
