package pages

import (
	"cmp"
	"errors"
	"html/template"
	"net/http"

	"authcenter/handlers/router"
	"authcenter/models"
	"authcenter/services/tokens/session"
	"authcenter/services/tokens/token"
)

// EndSessionPath is where applications send a browser to sign it out.
const EndSessionPath = "/oauth/logout"

// SignOut is the sign-out page, and OpenID Connect's RP-initiated logout.
type SignOut struct{ Tokens *token.Service }

// Mount adds the pages.
func (h SignOut) Mount(site *Site) {
	site.Get("/logout", router.Global, h.ask)
	site.Post("/logout", router.Global, h.confirmed)
	site.Get(EndSessionPath, router.Global, h.ask)
	site.Handle(http.MethodPost, EndSessionPath, router.Global, AsGet(EndSessionPath))
}

// AsGet turns another site's POST into a GET, with which the browser sends its cookies.
func AsGet(path string) Handler {
	return func(v *Visit) error { return v.Redirect(v.Path(path) + "?" + v.Request.Form.Encode()) }
}

// departure is a checked request to sign out.
type departure struct {
	hint                      *token.Hint
	clientID, returnTo, state string
}

func (h SignOut) read(v *Visit) (d departure, err error) {
	d = departure{clientID: v.Query("client_id"), returnTo: v.Query("post_logout_redirect_uri"), state: v.Query("state")}
	if raw := v.Query("id_token_hint"); raw != "" {
		if d.hint, err = h.Tokens.CheckHint(v.Context(), raw); err != nil {
			return d, err
		}
		if d.clientID = cmp.Or(d.clientID, d.hint.ClientID); d.clientID != d.hint.ClientID {
			return d, models.InvalidParams.Field("client_id", "is not the audience of id_token_hint")
		}
	}
	if d.returnTo == "" {
		return d, nil
	}
	if d.clientID == "" {
		// No application is named that could be blamed, so an unknown address only loses the way back.
		if !v.site.Apps.ReturnsAfterLogout(v.Context(), d.returnTo) {
			d.returnTo = ""
		}
		return d, nil
	}
	app, err := v.site.Apps.Active(v.Context(), d.clientID)
	if err == nil && (app == nil || !models.Registered(app.PostLogoutRedirectURIs, d.returnTo) && !models.Registered(app.RedirectURIs, d.returnTo)) {
		err = models.InvalidParams.Field("post_logout_redirect_uri", "is not among the post_logout_redirect_uris of the application that client_id or id_token_hint names")
	}
	return d, err
}

// refuseDeparture still offers to sign out: the person should not pay for the application's mistake.
func refuseDeparture(v *Visit, err error) error {
	if !errors.Is(err, models.InvalidParams) {
		return err
	}
	return v.Notify(http.StatusBadRequest, Notice{ID: "bad_link", Detail: v.Detail(err), Link: v.Path("/logout"), LinkLabel: "logout.submit"})
}

// ask signs out at once if an ID token shows that one of this sign-in's applications is asking.
// Any site can link here, so otherwise the person has to confirm.
func (h SignOut) ask(v *Visit) error {
	d, err := h.read(v)
	if err != nil {
		return refuseDeparture(v, err)
	}
	caller, err := v.SignedIn()
	switch {
	case err != nil:
		return err
	case caller != nil && (d.hint == nil || d.hint.ParentSessionID != caller.Session.ID):
		action := models.WithQuery(v.Path("/logout"), map[string]string{
			"client_id": d.clientID, "post_logout_redirect_uri": d.returnTo, "state": d.state, "ui_locales": v.Journey.Locale,
		})
		return v.Render(http.StatusOK, "logout", map[string]any{"User": caller.User, "Action": action})
	}
	return d.leave(v)
}

func (h SignOut) confirmed(v *Visit) error {
	d, err := h.read(v)
	if err != nil {
		return refuseDeparture(v, err)
	}
	return d.leave(v)
}

func (d departure) leave(v *Visit) error {
	frames, err := d.end(v)
	if err != nil {
		return err
	}
	onward := models.WithQuery(d.returnTo, map[string]string{"state": d.state})
	switch {
	case len(frames) > 0:
		if d.returnTo == "" {
			// With the sign-in gone, that page says so.
			onward = Journey{Locale: v.Journey.Locale}.On(v.Path("/logout"))
		}
		v.framesOthers = true
		return v.Render(http.StatusOK, "signing-out", map[string]any{"Frames": frames, "Onward": template.URL(onward)}) //nolint:gosec // a registered address, which may have an app's scheme
	case d.returnTo != "":
		return v.Redirect(onward)
	}
	return v.Notify(http.StatusOK, Notice{ID: "signed_out", Link: v.Returning().On(v.Path("/login")), LinkLabel: "signed_out.again"})
}

// end ends the browser's sign-in or, if it has none, the hint's. It returns the front-channel logouts to load.
func (d departure) end(v *Visit) (frames []string, err error) {
	var signIn session.Ref
	caller, err := v.SignedIn()
	switch {
	case err != nil:
		return nil, err
	case caller != nil:
		signIn = session.RefOf(caller.Session)
	case d.hint != nil:
		signIn = session.Ref{Tenant: d.hint.TenantID, User: models.ID(d.hint.Subject), ID: d.hint.ParentSessionID}
	}
	// Failing to list them must not keep anyone signed in.
	frames, _ = v.site.Sessions.FrontChannelLogouts(v.Context(), signIn, v.site.Config.Server.URL())
	if caller == nil && d.hint != nil {
		if err := v.site.Sessions.SignOut(v.Context(), signIn); err != nil {
			return nil, err
		}
	}
	return frames, v.SignOut()
}
