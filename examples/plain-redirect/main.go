// This application gets an access token by plain redirect, and has it verified on every request.
package main

import (
	"bytes"
	"crypto/rand"
	_ "embed"
	"encoding/json"
	"flag"
	"fmt"
	"html/template"
	"log"
	"net/http"
	"net/url"
	"time"
)

var (
	issuer = flag.String("issuer", "http://localhost:8080", "AuthCenter's public URL")
	port   = flag.String("port", "9001", "the port to listen on")
	client = &http.Client{Timeout: 5 * time.Second}
)

//go:embed page.html
var source string

var page = template.Must(template.New("page").Parse(source))

func main() {
	flag.Parse()
	http.HandleFunc("GET /{$}", home)
	http.HandleFunc("POST /notes", save)
	http.HandleFunc("GET /callback", callback)
	log.Fatal((&http.Server{Addr: "127.0.0.1:" + *port, ReadHeaderTimeout: 10 * time.Second}).ListenAndServe())
}

type user struct {
	ID       string `json:"user_id"`
	Username string `json:"username"`
}

// verify gives 200 and the user, 401 if a new token is needed, or 502.
func verify(r *http.Request) (who user, status int) {
	// The audience refuses a token that was given to another application.
	question, _ := json.Marshal(map[string]string{"token": cookie(r, "token"), "audience": "plain"})
	reply, err := client.Post(*issuer+"/api/v1/auth/verify", "application/json", bytes.NewReader(question))
	if err != nil {
		return who, http.StatusBadGateway
	}
	defer func() { _ = reply.Body.Close() }()
	if reply.StatusCode == http.StatusUnauthorized || reply.StatusCode == http.StatusOK && json.NewDecoder(reply.Body).Decode(&who) == nil {
		return who, reply.StatusCode
	}
	return who, http.StatusBadGateway
}

func home(w http.ResponseWriter, r *http.Request) {
	switch who, status := verify(r); status {
	case http.StatusOK:
		w.Header().Set("Cache-Control", "no-store")
		_ = page.Execute(w, who)
	case http.StatusUnauthorized:
		state := rand.Text()
		setCookie(w, "state", state)
		query := url.Values{"redirect_uri": {"http://plain.localhost:" + *port + "/callback"}, "state": {state}}
		http.Redirect(w, r, *issuer+"/login?"+query.Encode(), http.StatusFound)
	default:
		http.Error(w, "AuthCenter is unavailable.", status)
	}
}

// save answers 401 and does not redirect, which would lose the body. page.html then renews the token.
func save(w http.ResponseWriter, r *http.Request) {
	who, status := verify(r)
	if status != http.StatusOK {
		http.Error(w, http.StatusText(status), status)
		return
	}
	r.Body = http.MaxBytesReader(w, r.Body, 64<<10)
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = fmt.Fprintf(w, "Saved for %s: %s", who.Username, r.PostFormValue("note")) //nolint:gosec // plain text
}

func callback(w http.ResponseWriter, r *http.Request) {
	// Without this check, a link could sign a visitor in as someone else.
	if state := cookie(r, "state"); state == "" || state != r.FormValue("state") {
		http.Error(w, "This sign-in was not begun in this browser.", http.StatusBadRequest)
		return
	}
	setCookie(w, "token", r.FormValue("token"))
	// Leave at once, so that the token does not stay in the address bar.
	http.Redirect(w, r, "/", http.StatusFound)
}

func cookie(r *http.Request, name string) string {
	if found, err := r.Cookie(name); err == nil {
		return found.Value
	}
	return ""
}

func setCookie(w http.ResponseWriter, name, value string) {
	http.SetCookie(w, &http.Cookie{Name: name, Value: value, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}) //nolint:gosec // add Secure under HTTPS
}
