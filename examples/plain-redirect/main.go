// This application gets an access token by plain redirect, and has it verified on every request.
package main

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"flag"
	"fmt"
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

func main() {
	flag.Parse()
	http.HandleFunc("GET /{$}", home)
	http.HandleFunc("GET /callback", callback)
	log.Fatal((&http.Server{Addr: "127.0.0.1:" + *port, ReadHeaderTimeout: 10 * time.Second}).ListenAndServe())
}

func home(w http.ResponseWriter, r *http.Request) {
	// The audience refuses a token that was given to another application.
	question, _ := json.Marshal(map[string]string{"token": cookie(r, "token"), "audience": "plain"})
	reply, err := client.Post(*issuer+"/api/v1/auth/verify", "application/json", bytes.NewReader(question))
	if err != nil {
		http.Error(w, "AuthCenter cannot be reached.", http.StatusBadGateway)
		return
	}
	defer func() { _ = reply.Body.Close() }()
	var user struct{ Username string }
	switch {
	case reply.StatusCode == http.StatusUnauthorized:
		state := rand.Text()
		setCookie(w, "state", state)
		query := url.Values{"redirect_uri": {"http://plain.localhost:" + *port + "/callback"}, "state": {state}}
		http.Redirect(w, r, *issuer+"/login?"+query.Encode(), http.StatusFound)
	case reply.StatusCode == http.StatusOK && json.NewDecoder(reply.Body).Decode(&user) == nil:
		w.Header().Set("Cache-Control", "no-store")
		_, _ = fmt.Fprintln(w, "Hello,", user.Username)
	default:
		http.Error(w, "AuthCenter is unavailable.", http.StatusBadGateway)
	}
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
