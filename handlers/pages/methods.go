package pages

import (
	"cmp"
	"errors"
	"math"
	"net/http"

	"authcenter/config"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/services/people/federation"
	"authcenter/services/people/mfa"
	"authcenter/services/people/phonecode"
	"authcenter/services/people/qrlogin"
	"authcenter/services/platform/tenant"
	"authcenter/services/tokens/session"
)

// Methods is the pages of the ways to sign in beside a password, and of their upkeep.
type Methods struct {
	Codes   *phonecode.Service
	Tenants *tenant.Service
	SignIn
	MFA        *mfa.Service
	Federation *federation.Service
	QR         *qrlogin.Service
	// Overview shows a person's ways to sign in, with what went wrong if a change to them did.
	Overview func(v *Visit, caller *session.Caller, failure error) error
}

// Mount adds the pages.
func (h Methods) Mount(site *Site) {
	h.mountSteps(site)
	h.mountPhone(site)
	h.mountMail(site)
	h.mountPasskeys(site)
	h.mountProviders(site)
	h.mountQR(site)
	h.mountSecurity(site)
}

type offers struct {
	SMS, PhoneRegistration, Mail, QR, Passkeys bool
	Providers                                  []config.Provider
}

// Offers are the methods that are set up.
func (p *Page) Offers() offers {
	cfg := p.site.Config
	offered := offers{
		SMS: cfg.SMSWorks(), PhoneRegistration: cfg.SMSWorks() && cfg.Registration.TakesPhones(), Mail: cfg.MailWorks(),
		// An approval from another session is no fresh proof.
		QR: cfg.SignIn.QR && !p.Journey.Fresh, Passkeys: cfg.PasskeyDomain() != "",
	}
	for _, provider := range cfg.Providers {
		translated, _ := p.T("provider." + provider.DisplayName)
		offered.Providers = append(offered.Providers, config.Provider{Name: provider.Name, DisplayName: cmp.Or(translated, provider.DisplayName)})
	}
	return offered
}

// whenOn hides the pages of a method that is not set up.
func whenOn(on bool, handler Handler) Handler {
	if on {
		return handler
	}
	return func(v *Visit) error {
		return v.deadEnd(models.NotFound.New("This way to sign in is not set up.").Because("method_off"), "/login")
	}
}

// showing is a page that needs no work.
func showing(name string, data any) Handler {
	return func(v *Visit) error { return v.Render(http.StatusOK, name, data) }
}

// worded is the message reason.REASON for an error that has a reason, or empty.
func (v *Visit) worded(err error) string {
	public, known := errors.AsType[*models.Error](err)
	if !known {
		return ""
	}
	text, _ := v.T("reason."+models.ReasonOf(err), append([]any{"Seconds", math.Ceil(public.RetryAfter.Seconds())}, models.ValuesOf(err)...)...)
	return text
}

// refuse is Retry with the finer wording of an error's reason, if it has one.
func (v *Visit) refuse(name string, data any, err error) error {
	shown := &Page{Visit: v, Data: data, Alert: v.worded(err)}
	if shown.Alert == "" {
		return v.Retry(name, data, err)
	}
	return v.render(problem.From(v.gin, err).Status, name, shown)
}

// deadEnd is refuse where there is no form to show again, only a page to start over at.
func (v *Visit) deadEnd(err error, restart string) error {
	text := v.worded(err)
	if text == "" {
		return err
	}
	return v.Notify(problem.From(v.gin, err).Status, Notice{ID: "failed", Name: text, Link: v.Link(restart), LinkLabel: "page.continue"})
}

func (p *Page) RequiredClasses() []string { return p.site.Config.Password.RequiredClasses }
