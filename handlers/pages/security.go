package pages

import (
	"html/template"
	"net/http"

	"authcenter/handlers/router"
	"authcenter/models"
	"authcenter/services/people/account"
	"authcenter/services/people/mfa"
	"authcenter/services/tokens/session"
)

const securityPage = "/security"

type ownHandler func(*Visit, *session.Caller) error

func (h Methods) mountSecurity(site *Site) {
	site.Get(securityPage, router.Global, h.signedIn(securityPage, func(v *Visit, caller *session.Caller) error { return h.Overview(v, caller, nil) }))
	site.Post("/security/remove", router.Global, h.recently(securityPage, h.remove))
	site.Post("/security/recovery-codes", router.Global, h.recently(securityPage, h.renewRecoveryCodes))
	for path, handler := range map[string]ownHandler{"/security/password": h.password, "/security/email": h.email, "/security/totp": h.totp} {
		site.Get(path, router.Global, h.recently(path, handler))
		site.Post(path, router.Login, h.recently(path, handler))
	}
}

// signedIn sends anyone else to sign in, and then to back.
func (h Methods) signedIn(back string, handler ownHandler) Handler {
	return func(v *Visit) error {
		caller, err := v.SignedIn()
		if err != nil {
			return err
		}
		if caller == nil {
			return v.AskToSignIn(Journey{Next: back, Tenant: v.Returning().Tenant})
		}
		return handler(v, caller)
	}
}

// recently asks for a new sign-in before a form is filled in, rather than refuse it afterwards.
func (h Methods) recently(back string, handler ownHandler) Handler {
	return h.signedIn(back, func(v *Visit, caller *session.Caller) error {
		if h.Accounts.RequireRecent(caller) != nil {
			return v.AskToSignIn(Journey{Next: back, Tenant: caller.Tenant.Name, Hint: caller.User.Label(), Fresh: true})
		}
		return handler(v, caller)
	})
}

// saved returns to the overview, by way of any new recovery codes.
func saved(v *Visit, recoveryCodes ...string) error {
	overview := v.Link(securityPage + "?done=saved")
	if len(recoveryCodes) > 0 {
		return showRecoveryCodes(v, recoveryCodes, overview)
	}
	return v.Redirect(overview)
}

func (h Methods) afterChange(v *Visit, caller *session.Caller, failure error, recoveryCodes ...string) error {
	if failure != nil {
		return h.Overview(v, caller, failure)
	}
	return saved(v, recoveryCodes...)
}

func (h Methods) remove(v *Visit, caller *session.Caller) error {
	var err error
	switch ctx, form := v.Context(), v.Request.PostForm; {
	case form.Has("phone"):
		err = h.Accounts.UnbindPhone(ctx, caller)
	case form.Has("totp"):
		err = h.MFA.RemoveTOTP(ctx, caller)
	case form.Has("passkey"):
		err = h.MFA.RemovePasskey(ctx, caller, models.ID(form.Get("passkey")))
	default:
		err = h.Federation.Unlink(ctx, caller, form.Get("provider"))
	}
	return h.afterChange(v, caller, err)
}

func (h Methods) renewRecoveryCodes(v *Visit, caller *session.Caller) error {
	codes, err := h.MFA.RenewRecoveryCodes(v.Context(), caller)
	return h.afterChange(v, caller, err, codes...)
}

func (h Methods) password(v *Visit, caller *session.Caller) (failure error) {
	if v.Request.Method == http.MethodPost {
		if failure = h.Accounts.ChangePassword(v.Context(), caller, v.Form("current_password"), v.Form("new_password")); failure == nil {
			return saved(v)
		}
	}
	return v.form("new-password", passwordForm{
		Topic: "change", Action: "/security/password", Field: "new_password", User: caller.User, AsksCurrent: account.NeedsCurrentPassword(caller.User, caller.Session),
	}, failure)
}

func (h Methods) email(v *Visit, caller *session.Caller) (failure error) {
	if v.Request.Method == http.MethodPost {
		if failure = h.Accounts.RequestAddress(v.Context(), caller, v.Form("email")); failure == nil {
			return v.Notify(http.StatusOK, Notice{ID: "check_mail", Name: v.Form("email"), Link: v.Link(securityPage), LinkLabel: "page.continue"})
		}
	}
	return v.form("email", caller.User, failure)
}

type totpForm struct {
	Secret, Action string
	Image          template.URL
	// Required is set when the person cannot sign in without it.
	Required bool
}

func totpFormOf(setup *mfa.Setup, action string, required bool) totpForm {
	return totpForm{Secret: setup.Secret, Image: drawn(setup.Image), Action: action, Required: required}
}

func (h Methods) totp(v *Visit, caller *session.Caller) (failure error) {
	if v.Request.Method == http.MethodPost {
		var codes []string
		if codes, failure = h.MFA.ConfirmTOTP(v.Context(), caller, v.Form("code")); failure == nil {
			return saved(v, codes...)
		}
	}
	setup, err := h.MFA.BeginTOTP(v.Context(), caller)
	if err != nil {
		return err
	}
	return v.form("totp-setup", totpFormOf(setup, "/security/totp", false), failure)
}
