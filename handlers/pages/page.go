package pages

import (
	"net/http"
	"net/url"
	"strings"

	"authcenter/config"
	"authcenter/models"
	"authcenter/web"
)

// Page is what a template sees: the methods of Visit, and these.
type Page struct {
	*Visit
	Data        any
	Alert       string
	fieldErrors map[string]string
}

func (p *Page) Brand() string { return p.site.Config.Branding.Name }

func (p *Page) Logo() string {
	logo := p.site.Config.Branding.Logo
	if _, remote := config.OriginOf(logo); remote || logo == "" {
		return logo
	}
	return p.Path("/assets/logo")
}

func (p *Page) Asset(name string) string {
	return p.Path("/assets/" + name + "?v=" + web.AssetVersion())
}

func (p *Page) RequestID() string { return models.OriginOf(p.Context()).RequestID }

func (p *Page) PasswordMinLength() int { return p.site.Config.Security.PasswordMinLength }

func (p *Page) MayRegister() bool {
	return p.site.Config.Registration.Mode != config.RegistrationClosed
}

func (p *Page) FieldError(name string) string { return p.fieldErrors[name] }

// Focuses puts the cursor in a bad field if there is one, and otherwise where the page wants it.
func (p *Page) Focuses(name string, usually bool) bool {
	return p.fieldErrors[name] != "" || usually && len(p.fieldErrors) == 0
}

// Destination names where the journey leads. It is never text from the address, which anyone could write.
func (p *Page) Destination() string {
	if app, _ := p.site.Apps.Active(p.Context(), p.Journey.ClientID); app != nil {
		return app.Name
	}
	_, query, _ := strings.Cut(p.Journey.Next, "?")
	next, _ := url.ParseQuery(query)
	for _, rule := range p.site.Config.ForwardAuth.Rules {
		if strings.HasSuffix(next.Get("origin"), "://"+rule.Host) {
			return rule.Host
		}
	}
	return ""
}

// OtherTenant is the journey's tenant, unless that is the default one.
func (p *Page) OtherTenant() string {
	if name, _ := p.Tenant(); name != models.DefaultTenant {
		return models.Clip(name, 64)
	}
	return ""
}

type language struct{ Locale, Name, Link string }

// Languages links to this page in each language, where a link can show it again.
func (p *Page) Languages() []language {
	if p.Request.Method != http.MethodGet || p.Elsewhere {
		return nil
	}
	languages := []language{{Locale: "en", Name: "English"}, {Locale: models.Chinese, Name: "简体中文"}}
	query := p.Request.URL.Query()
	for i, choice := range languages {
		query.Set("ui_locales", choice.Locale)
		languages[i].Link = "?" + query.Encode()
	}
	return languages
}
