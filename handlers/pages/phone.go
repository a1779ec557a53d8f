package pages

import (
	"context"

	"authcenter/handlers/router"
	"authcenter/models"
	"authcenter/services/people/account"
	"authcenter/services/people/login"
	"authcenter/services/people/phonecode"
	"authcenter/services/tokens/session"
)

// phoneForm asks for a number, and once Sent for its code.
type phoneForm struct {
	Purpose    phonecode.Purpose
	Path, Back string
	Sent       bool
}

func (h Methods) mountPhone(site *Site) {
	on := site.Config.SMSWorks()
	signIn := phoneForm{Purpose: phonecode.Login, Path: "/login/sms", Back: "/login"}
	site.Get(signIn.Path, router.Global, whenOn(on, showing("phone", signIn)))
	site.Post(signIn.Path, router.Login, whenOn(on, h.withCode(signIn, h.Login.SendCode, h.loginByCode)))

	register, open := phoneForm{Purpose: phonecode.Register, Path: "/register/phone", Back: "/register"}, on && site.Config.Registration.TakesPhones()
	site.Get(register.Path, router.Global, whenOn(open, showing("phone", register)))
	site.Post(register.Path, router.Register, whenOn(open, h.withCode(register, h.Login.SendCode, h.registerByCode)))

	bind := phoneForm{Purpose: phonecode.Bind, Path: "/security/phone", Back: securityPage}
	site.Get(bind.Path, router.Global, whenOn(on, h.recently(bind.Path, func(v *Visit, _ *session.Caller) error { return showing("phone", bind)(v) })))
	site.Post(bind.Path, router.Login, whenOn(on, h.recently(bind.Path, func(v *Visit, caller *session.Caller) error {
		send := func(ctx context.Context, target phonecode.Target) error {
			return h.Codes.Send(ctx, target, caller.Binding().WhileSessionLasts())
		}
		return h.withCode(bind, send, func(v *Visit, _ string) error {
			if _, err := h.Accounts.BindPhone(v.Context(), caller, v.Form("phone"), v.Form("code")); err != nil {
				return err
			}
			return saved(v)
		})(v)
	})))
}

// withCode sends a code, or if the form has one calls use. If that fails, the form comes back.
func (h Methods) withCode(blank phoneForm, send func(context.Context, phonecode.Target) error, use func(v *Visit, tenant string) error) Handler {
	return func(v *Visit) error {
		tenant, err := v.Tenant()
		if err != nil {
			return err
		}
		form := blank
		if v.Request.PostForm.Has("code") {
			if err = use(v, tenant); err == nil {
				return nil
			}
			form.Sent = true
			return v.form("phone", form, err)
		}
		err = send(v.Context(), phonecode.Target{Tenant: tenant, Phone: v.Form("phone"), Purpose: form.Purpose})
		// A refused resend leaves the earlier code working, so there must be a box for it.
		form.Sent = err == nil || v.Request.PostForm.Has("resend") || models.ReasonOf(err) == "resend_wait"
		return v.form("phone", form, err)
	}
}

func (h Methods) loginByCode(v *Visit, tenant string) error {
	proof, err := h.Login.Code(v.Context(), tenant, v.Form("phone"), v.Form("code"))
	if err != nil {
		return err
	}
	return h.admit(v, proof)
}

func (h Methods) registerByCode(v *Visit, tenant string) error {
	user, err := h.Accounts.Register(v.Context(), account.Registration{Tenant: tenant, Username: v.Form("username"), Phone: v.Form("phone"), Code: v.Form("code")})
	if err != nil {
		return err
	}
	return h.admit(v, &login.Proof{User: user, AMR: []string{login.BySMS}})
}
