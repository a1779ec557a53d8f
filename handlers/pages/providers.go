package pages

import (
	"cmp"
	"net/url"
	"strings"

	"authcenter/handlers/router"
	"authcenter/services/people/federation"
	"authcenter/services/tokens/session"
)

func (h Methods) mountProviders(site *Site) {
	site.Get("/login/providers/:name", router.Login, func(v *Visit) error {
		if err := h.depart(v, nil); err != nil {
			return v.refuse("login", nil, err)
		}
		return nil
	})
	site.Get(federation.CallbackPath(":name"), router.Login, h.arrive)
	site.Post("/security/providers/:name", router.Login, h.recently(securityPage, func(v *Visit, caller *session.Caller) error {
		if err := h.depart(v, caller); err != nil {
			return h.Overview(v, caller, err)
		}
		return nil
	}))
}

func (h Methods) depart(v *Visit, linking *session.Caller) error {
	tenant, err := v.Tenant()
	if err != nil {
		return err
	}
	address, _, err := h.Federation.Depart(v.Context(), federation.Departure{
		Provider: v.Param("name"), Tenant: tenant, Binding: v.Browser(), Memo: strings.TrimPrefix(v.Journey.On(""), "?"), Linking: linking,
	})
	if err != nil {
		return err
	}
	return v.Redirect(address)
}

func (h Methods) arrive(v *Visit) error {
	back, err := h.Federation.Arrive(v.Context(), v.Param("name"), v.Query("state"), v.Browser())
	if err != nil {
		return v.refuse("login", nil, err)
	}
	journey, _ := url.ParseQuery(back.Memo) // We wrote it.
	v.Journey = JourneyOf(journey)
	code := cmp.Or(v.Query("authCode"), v.Query("code"))
	if back.Linking() {
		return h.signedIn(securityPage, func(v *Visit, caller *session.Caller) error {
			_, err := h.Federation.Link(v.Context(), caller, back, code)
			return h.afterChange(v, caller, err)
		})(v)
	}
	proof, err := h.Federation.SignIn(v.Context(), back, code)
	if err != nil {
		return v.refuse("login", nil, err)
	}
	return h.admit(v, proof)
}
