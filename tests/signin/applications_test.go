package signin_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

const wikiCallback = "https://wiki.example/cb"

// wiki is an application that signs people in with OpenID Connect.
type wiki struct {
	site
	id, clientID, secret string
}

func (s site) newWiki(admin *harness.Person) wiki {
	app := admin.Post("/applications", JSON{"name": "Wiki", "redirect_uris": []string{wikiCallback}}).Is(201)
	return wiki{s, app.Str("id"), app.Str("client_id"), app.Str("client_secret")}
}

func (w wiki) request(more string) string {
	return "/oauth/authorize?response_type=code&scope=openid+profile+phone&state=the-state&client_id=" + w.clientID + "&redirect_uri=" + wikiCallback + more
}

func (w wiki) tokens(page *visitor.Page) *harness.Reply {
	w.T.Helper()
	answer := page.LeavesFor(wikiCallback)
	assert.Equal(w.T, "the-state", answer.Get("state"))
	form := url.Values{"grant_type": {"authorization_code"}, "code": {answer.Get("code")}, "redirect_uri": {wikiCallback}, "client_id": {w.clientID}, "client_secret": {w.secret}}
	return w.With("Content-Type", "application/x-www-form-urlencoded").Post("//oauth/token", form.Encode()).Is(200)
}

func (w wiki) claim(page *visitor.Page, path string) string {
	w.T.Helper()
	return harness.Claims(w.T, w.tokens(page).Str("id_token")).Get(path).Raw
}

func TestAMailedLinkLeadsBackToTheApplication(t *testing.T) {
	const address = "li@example.com"
	each(t, func(t *testing.T, s site) {
		admin := s.NewTenant("acme")
		w, b := s.newWiki(admin), s.browser()
		b.Open(w.request("")).Follow("Create an account").Submit("email", address, "password", password).Shows(200, "We have written to")
		link := s.outbox.Link(address, "/email/verify")
		assert.NotContains(t, link, "the-state")
		w.tokens(b.Open(link).Submit("password", password).Follow("Continue").Shows(200, "Wiki").SignIn(address, password))

		reset := func(meanwhile func(), chosen string) *visitor.Page {
			b = s.browser()
			b.Open(w.request("")).Follow("Forgot password?").Submit("email", address)
			link := s.outbox.Link(address, "/password/reset")
			meanwhile()
			return b.Open(link).Submit("password", "12345678").Shows(400).Submit("password", chosen).Follow("Continue").SignIn(address, chosen)
		}
		w.tokens(reset(func() {}, newPassword))
		reset(func() { admin.Delete("/applications/" + w.id).Is(204) }, harness.AdminPassword).Shows(200, "You are signed in")
	}, Settings{"registration.mode": "verified"})
}

func TestAnApplicationGetsTheStandardClaims(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		file := "username,first_name,last_name,phone,password\nann,Ann,van Dyke," + phone + "," + password
		admin.With("Content-Type", "application/octet-stream").Post("/users/import", file).Is(200)
		w, b := s.newWiki(admin), s.browser()
		tokens := w.tokens(b.Open(w.request("")).SignIn("ann", password))
		info := s.As(tokens.Str("access_token")).Get("//oauth/userinfo").Is(200)
		const names = "[name,given_name,family_name,phone_number_verified]"
		assert.Equal(t, `["Ann van Dyke","Ann","van Dyke",false]`, info.At(names).Raw)
		assert.Equal(t, info.At(names).Raw, harness.Claims(t, tokens.Str("id_token")).Get(names).Raw)
		assert.InDelta(t, s.Store.Now().Unix(), info.Int("updated_at"), 3600)
		assert.NotContains(t, admin.Get("/me").Body, "given_name")

		ann := s.PersonOf(s.codeLogin(phone))
		ann.Put("/me", JSON{"profile": JSON{"given_name": "Anne"}}).Is(200)
		assert.Equal(t, `["Ann van Dyke","Anne","van Dyke",true]`, w.claim(b.Open(w.request("")), names))
		for _, number := range []string{"+8613800138001", phone} {
			admin.Put("/users/"+ann.ID, JSON{"phone": number}).Is(200)
			assert.Equal(t, "false", w.claim(b.Open(w.request("")), "phone_number_verified"))
		}
		admin.Put("/applications/"+w.id, JSON{"allowed_scopes": []string{"openid"}}).Is(200)
		assert.Equal(t, "[]", w.claim(b.Open(w.request("")), "[given_name,family_name,updated_at,phone_number_verified]"))
	})
}

func TestThePartsOfANameAreAsFixedAsTheWhole(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		s.Admin().NewUser("ann").Put("/me", JSON{"profile": JSON{"family_name": "Helpdesk"}}).Fails(400, "INVALID_PARAMS", "profile.family_name")
	}, Settings{"account.editable_fields": "avatar"})
}

func TestACRSaysHowThePersonSignedIn(t *testing.T) {
	const single, multi = "urn:authcenter:acr:single-factor", "urn:authcenter:acr:multi-factor"
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		ann, w, b := admin.NewUser("ann"), s.newWiki(admin), s.browser()
		strong := w.request("&acr_values=" + multi)
		assert.Equal(t, `"`+single+`"`, w.claim(b.Open(strong).SignIn("ann", password), "acr"), "she has no second factor")

		app := s.enrol(ann)
		assert.Equal(t, `"`+single+`"`, w.claim(b.Open(w.request("&acr_values="+single+"+"+multi)), "acr"))
		assert.Equal(t, "login_required", b.Open(strong+"&prompt=none").LeavesFor(wikiCallback).Get("error"))
		assert.Equal(t, `"`+multi+`"`, w.claim(b.Open(strong).SignIn("ann", password).Submit("code", app.next()), "acr"))
		assert.Equal(t, `"`+multi+`"`, w.claim(b.Open(strong), "acr"))
	})
}
