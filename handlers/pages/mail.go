package pages

import (
	"net/http"
	"net/url"

	"authcenter/handlers/router"
	"authcenter/models"
	"authcenter/services/people/account"
)

const forgotPage = "/password/forgot"

func (h Methods) mountMail(site *Site) {
	on := site.Config.MailWorks()
	site.Get(forgotPage, router.Global, whenOn(on, showing("forgot", nil)))
	site.Post(forgotPage, router.Register, whenOn(on, h.forgot))
	// Mail scanners open links, so only the POST spends one.
	for _, method := range []string{http.MethodGet, http.MethodHead} {
		site.Handle(method, account.ResetPasswordPage, router.Global, func(v *Visit) error { return h.showReset(v, v.Query("token"), nil) })
		site.Handle(method, account.VerifyAddressPage, router.Global, func(v *Visit) error { return h.showConfirm(v, v.Query("token"), nil) })
	}
	site.Post(account.ResetPasswordPage, router.Login, h.reset)
	site.Post(account.VerifyAddressPage, router.Login, h.confirm)
}

func (h Methods) forgot(v *Visit) error {
	tenant, err := v.Tenant()
	if err == nil {
		err = h.Accounts.ForgotPassword(v.Context(), tenant, v.Form("email"), v.Journey.kept())
	}
	if err != nil {
		return v.refuse("forgot", nil, err)
	}
	return v.Notify(http.StatusOK, Notice{ID: "reset_sent", Name: v.Form("email"), Link: v.Link("/login"), LinkLabel: "page.start_again"})
}

func (h Methods) showReset(v *Visit, token string, failure error) error {
	user, _, err := h.Accounts.OpenResetLink(v.Context(), token)
	if err != nil {
		return h.deadLink(v, token, err, forgotPage)
	}
	return v.form("new-password", passwordForm{Topic: "reset", Action: account.ResetPasswordPage, Field: "password", Token: token, User: user}, failure)
}

func (h Methods) reset(v *Visit) error {
	user, onward, err := h.Accounts.OpenResetLink(v.Context(), v.Form("token"))
	if err == nil {
		user, err = h.Accounts.ResetForgotten(v.Context(), v.Form("token"), v.Form("password"))
	}
	if err != nil {
		return h.showReset(v, v.Form("token"), err)
	}
	return h.onToSignIn(v, "reset_done", user, onward)
}

// journeyOf leads to a user's own tenant, which a link in a mail does not name.
func (h Methods) journeyOf(v *Visit, user *models.User) (Journey, error) {
	tenant, err := h.Tenants.Get(v.Context(), user.TenantID)
	if err != nil {
		return Journey{}, err
	}
	return Journey{Tenant: tenant.Name, Hint: user.Email, Locale: v.Journey.Locale}, nil
}

// onToSignIn takes up the journey that the link has kept, unless its application has gone meanwhile.
func (h Methods) onToSignIn(v *Visit, notice string, user *models.User, onward string) error {
	journey, err := h.journeyOf(v, user)
	if err != nil {
		return err
	}
	query, _ := url.ParseQuery(onward) // We wrote it.
	kept := JourneyOf(query)
	if app, _ := v.site.Apps.Active(v.Context(), kept.ClientID); kept.ClientID == "" || app != nil && app.TenantID == user.TenantID {
		journey.Next, journey.ClientID = kept.Next, kept.ClientID
	}
	return v.Notify(http.StatusOK, Notice{ID: notice, Link: journey.On(v.Path("/login")), LinkLabel: "page.continue"})
}

// openAddressLink also reports whether the browser is signed in to the link's account.
// If not, the reader has to show in another way that the account is theirs.
func (h Methods) openAddressLink(v *Visit, token string) (link *account.AddressLink, own bool, err error) {
	if link, err = h.Accounts.OpenAddressLink(v.Context(), token); err != nil {
		return nil, false, err
	}
	caller, err := v.SignedIn()
	return link, caller != nil && caller.User.ID == link.User.ID, err
}

func (h Methods) showConfirm(v *Visit, token string, failure error) error {
	link, own, err := h.openAddressLink(v, token)
	if err != nil {
		return h.deadLink(v, token, err, "/login")
	}
	if !own && link.PasswordHash+link.User.PasswordHash == "" {
		journey, err := h.journeyOf(v, link.User)
		if err != nil {
			return err
		}
		journey.Next, journey.Hint, journey.Fresh = models.WithQuery(account.VerifyAddressPage, map[string]string{"token": token}), "", true
		return v.AskToSignIn(journey)
	}
	return v.form("confirm-email", map[string]any{"Token": token, "Email": link.Email, "AsksPassword": !own}, failure)
}

func (h Methods) confirm(v *Visit) error {
	token, password := v.Form("token"), new(v.Form("password"))
	link, own, err := h.openAddressLink(v, token)
	if own {
		password = nil
	}
	var user *models.User
	if err == nil {
		user, err = h.Accounts.ConfirmAddress(v.Context(), token, password)
	}
	if err != nil {
		return h.showConfirm(v, token, err)
	}
	return h.onToSignIn(v, "email_confirmed", user, link.Onward)
}
