// This application signs people in and out over OpenID Connect, with coreos/go-oidc and x/oauth2.
package main

import (
	"context"
	"crypto/rand"
	"flag"
	"html/template"
	"log"
	"net/http"
	"net/url"
	"os"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

type app struct {
	url       string
	oauth     oauth2.Config
	verifier  *oidc.IDTokenVerifier
	endpoints struct {
		Logout string `json:"end_session_endpoint"`
	}
	// sessions maps a cookie to a person. A real application keeps them in its store, with an expiry.
	sessions sync.Map
}

type person struct {
	Name    string   `json:"preferred_username"`
	Roles   []string `json:"roles"`
	SID     string   `json:"sid"`
	idToken string
}

func main() {
	issuer := flag.String("issuer", "http://localhost:8080", "AuthCenter's public URL")
	port := flag.String("port", "9002", "the port to listen on")
	flag.Parse()
	provider, err := oidc.NewProvider(context.Background(), *issuer)
	if err != nil {
		log.Fatal(err)
	}
	a := &app{url: "http://oidc.localhost:" + *port + "/", verifier: provider.Verifier(&oidc.Config{ClientID: "oidc"})}
	a.oauth = oauth2.Config{
		ClientID: "oidc", ClientSecret: os.Getenv("EXAMPLE_SECRET"), Endpoint: provider.Endpoint(),
		RedirectURL: a.url + "callback", Scopes: []string{oidc.ScopeOpenID, "profile"},
	}
	if err := provider.Claims(&a.endpoints); err != nil {
		log.Fatal(err)
	}
	http.HandleFunc("GET /{$}", a.home)
	http.HandleFunc("GET /callback", a.callback)
	http.HandleFunc("POST /logout", a.logout)
	http.HandleFunc("POST /backchannel", a.backchannel)
	log.Fatal((&http.Server{Addr: "127.0.0.1:" + *port, ReadHeaderTimeout: 10 * time.Second}).ListenAndServe())
}

var page = template.Must(template.New("").Parse(
	`<!doctype html><p>Hello, {{.Name}} {{.Roles}}</p><form method="post" action="/logout"><button>Sign out</button></form>`))

func (a *app) home(w http.ResponseWriter, r *http.Request) {
	if known, ok := a.sessions.Load(cookie(r, "session")); ok {
		w.Header().Set("Cache-Control", "no-store")
		_ = page.Execute(w, known)
		return
	}
	// The cookie is named by the state, so each tab has its own.
	state, verifier := rand.Text(), oauth2.GenerateVerifier()
	setCookie(w, "login_"+state, verifier, 600)
	http.Redirect(w, r, a.oauth.AuthCodeURL(state, oauth2.S256ChallengeOption(verifier), oidc.Nonce(state)), http.StatusFound)
}

func (a *app) callback(w http.ResponseWriter, r *http.Request) {
	state := r.FormValue("state")
	tokens, err := a.oauth.Exchange(r.Context(), r.FormValue("code"), oauth2.VerifierOption(cookie(r, "login_"+state)))
	if err != nil {
		http.Error(w, "The sign-in failed or was refused.", http.StatusForbidden)
		return
	}
	var who person
	who.idToken, _ = tokens.Extra("id_token").(string)
	id, err := a.verifier.Verify(r.Context(), who.idToken)
	if err != nil || id.Nonce != state || id.VerifyAccessToken(tokens.AccessToken) != nil || id.Claims(&who) != nil {
		http.Error(w, "The ID token is not valid.", http.StatusForbidden)
		return
	}
	session := rand.Text()
	a.sessions.Store(session, who)
	setCookie(w, "login_"+state, "", -1)
	setCookie(w, "session", session, 0)
	http.Redirect(w, r, "/", http.StatusFound)
}

func (a *app) logout(w http.ResponseWriter, r *http.Request) {
	query := url.Values{"client_id": {a.oauth.ClientID}, "post_logout_redirect_uri": {a.url}}
	if known, ok := a.sessions.LoadAndDelete(cookie(r, "session")); ok {
		query.Set("id_token_hint", known.(person).idToken)
	}
	http.Redirect(w, r, a.endpoints.Logout+"?"+query.Encode(), http.StatusSeeOther)
}

// backchannel is called by AuthCenter when the person signs out anywhere else.
func (a *app) backchannel(w http.ResponseWriter, r *http.Request) {
	logout, err := a.verifier.VerifyLogout(r.Context(), r.PostFormValue("logout_token"))
	if err != nil {
		http.Error(w, "The logout token is not valid.", http.StatusBadRequest)
		return
	}
	for session, who := range a.sessions.Range {
		if who.(person).SID == logout.SessionID {
			a.sessions.Delete(session)
		}
	}
}

func cookie(r *http.Request, name string) string {
	if found, err := r.Cookie(name); err == nil {
		return found.Value
	}
	return ""
}

func setCookie(w http.ResponseWriter, name, value string, seconds int) {
	http.SetCookie(w, &http.Cookie{ //nolint:gosec // add Secure under HTTPS
		Name: name, Value: value, Path: "/", MaxAge: seconds, HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
}
