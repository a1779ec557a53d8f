package pages

import (
	"errors"
	"net/http"
	"slices"
	"time"

	"authcenter/handlers/router"
	"authcenter/models"
	"authcenter/services/people/login"
)

// stepCookie holds the token of a sign-in that needs more, which keeps it out of addresses.
const stepCookie = "authcenter_step"

func (h Methods) mountSteps(site *Site) {
	site.Get("/login/step", router.Global, func(v *Visit) error { return h.showStep(v, nil) })
	site.Post("/login/step", router.Login, h.passCode)
	site.Post("/login/step/password", router.Login, h.passPassword)
}

// admit is how every sign-in on the pages ends. Recovery codes, if there are any, are shown on the way.
func (h SignIn) admit(v *Visit, proof *login.Proof, recoveryCodes ...string) error {
	grant, err := h.Login.Admit(v.Context(), proof)
	if step, ok := errors.AsType[*login.Step](err); ok {
		v.SetCookie(stepCookie, step.Token, 0)
		return v.Redirect(v.Link("/login/step"))
	} else if err != nil {
		return v.refuse("login", nil, err)
	}
	if v.Cookie(stepCookie) != "" {
		v.SetCookie(stepCookie, "", -time.Second)
	}
	if len(recoveryCodes) == 0 {
		return v.Finish(grant)
	}
	if err := v.keep(grant); err != nil {
		return err
	}
	return showRecoveryCodes(v, recoveryCodes, v.onward())
}

func showRecoveryCodes(v *Visit, codes []string, onward string) error {
	return v.Render(http.StatusOK, "recovery-codes", map[string]any{"Codes": codes, "Onward": onward})
}

// form shows a form, with what went wrong if anything did.
func (v *Visit) form(name string, data any, failure error) error {
	if failure != nil {
		return v.refuse(name, data, failure)
	}
	return v.Render(http.StatusOK, name, data)
}

func (h Methods) showStep(v *Visit, failure error) error {
	pending, err := h.Login.Waiting(v.Context(), v.Cookie(stepCookie), login.SecondFactor, login.NewPassword, login.Enrolment)
	if err != nil {
		return v.refuse("login", nil, err)
	}
	switch pending.Stage {
	case login.NewPassword:
		return v.form("new-password", passwordForm{Topic: "renew", Action: "/login/step/password", Field: "new_password", User: pending.User}, failure)
	case login.Enrolment:
		setup, err := h.MFA.BeginTOTPAtStep(v.Context(), pending.Token)
		if err != nil {
			return err
		}
		return v.form("totp-setup", totpFormOf(setup, "/login/step", true), failure)
	}
	return v.form("second-factor", map[string]bool{
		"App": slices.Contains(pending.Methods, "totp"), "Passkey": slices.Contains(pending.Methods, "passkey"), "Recovery": slices.Contains(pending.Methods, "recovery_code"),
	}, failure)
}

func (h Methods) passCode(v *Visit) error {
	proof, recoveryCodes, err := h.MFA.Verify(v.Context(), v.Cookie(stepCookie), v.Form("code")+v.Form("recovery_code"))
	if err != nil {
		return h.showStep(v, err)
	}
	return h.admit(v, proof, recoveryCodes...)
}

// passwordForm is a page that asks for a new password.
type passwordForm struct {
	// Topic has the messages TOPIC.title and TOPIC.lead.
	Topic, Action, Field, Token string
	AsksCurrent                 bool
	User                        *models.User
}

func (h Methods) passPassword(v *Visit) error {
	proof, err := h.Accounts.RenewPassword(v.Context(), v.Cookie(stepCookie), v.Form("new_password"))
	if err != nil {
		return h.showStep(v, err)
	}
	return h.admit(v, proof)
}
