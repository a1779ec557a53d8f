package pages

import (
	"net/http"

	"authcenter/handlers/router"
	"authcenter/services/people/login"
	"authcenter/services/people/mfa"
	"authcenter/services/tokens/session"
)

// Each passkey form is posted twice by the script: to PATH/options, and then with the authenticator's answer to PATH.
func (h Methods) mountPasskeys(site *Site) {
	site.Post("/login/passkey/options", router.Login, func(v *Visit) error { return h.askPasskey(v, "") })
	site.Post("/login/passkey", router.Login, func(v *Visit) error {
		proof, err := h.provePasskey(v, "")
		if err != nil {
			return v.refuse("login", nil, err)
		}
		return h.admit(v, proof)
	})
	site.Post("/login/step/passkey/options", router.Login, func(v *Visit) error { return h.askPasskey(v, v.Cookie(stepCookie)) })
	site.Post("/login/step/passkey", router.Login, func(v *Visit) error {
		proof, err := h.provePasskey(v, v.Cookie(stepCookie))
		if err != nil {
			return h.showStep(v, err)
		}
		return h.admit(v, proof)
	})
	const add = "/security/passkeys"
	on := site.Config.PasskeyDomain() != ""
	site.Get(add, router.Global, whenOn(on, h.recently(add, func(v *Visit, _ *session.Caller) error { return v.form("passkey-setup", nil, nil) })))
	site.Post(add+"/options", router.Global, h.recently(add, func(v *Visit, caller *session.Caller) error {
		return v.sendCeremony(h.MFA.BeginPasskey(v.Context(), caller))
	}))
	site.Post(add, router.Global, h.recently(add, h.addPasskey))
}

func (v *Visit) sendCeremony(ceremony *mfa.Ceremony, err error) error {
	if err == nil {
		v.gin.JSON(http.StatusOK, map[string]any{"token": ceremony.Token, "options": ceremony.Options})
	}
	return err
}

func (h Methods) askPasskey(v *Visit, step string) error {
	tenant, err := v.Tenant()
	if err != nil {
		return err
	}
	return v.sendCeremony(h.MFA.AskPasskey(v.Context(), mfa.PasskeyUse{Tenant: tenant, Step: step}))
}

func (h Methods) provePasskey(v *Visit, step string) (*login.Proof, error) {
	tenant, err := v.Tenant()
	if err != nil {
		return nil, err
	}
	return h.MFA.Passkey(v.Context(), mfa.PasskeyUse{Tenant: tenant, Step: step}, v.Form("passkey_token"), []byte(v.Form("credential")))
}

func (h Methods) addPasskey(v *Visit, caller *session.Caller) error {
	_, codes, err := h.MFA.AddPasskey(v.Context(), caller, v.Form("passkey_token"), v.Form("name"), []byte(v.Form("credential")))
	if err != nil {
		return v.refuse("passkey-setup", nil, err)
	}
	return saved(v, codes...)
}
