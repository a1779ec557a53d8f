// This application signs people in and out over OpenID Connect, with the Go SDK.
package main

import (
	"flag"
	"html/template"
	"log"
	"net/http"
	"os"
	"time"

	"authcenter/sdk/authhttp"
)

var page = template.Must(template.New("").Parse(
	`<!doctype html><p>Hello, {{.Username}} {{.Roles}}</p><form method="post" action="/auth/logout"><button>Sign out</button></form>`))

func home(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	_ = page.Execute(w, authhttp.UserFrom(r.Context()))
}

func main() {
	issuer := flag.String("issuer", "http://localhost:8080", "AuthCenter's public URL")
	port := flag.String("port", "9002", "the port to listen on")
	flag.Parse()

	client := authhttp.NewClient(authhttp.AuthConfig{AuthServerURL: *issuer, ClientID: "oidc", ClientSecret: os.Getenv("EXAMPLE_SECRET")})
	signIn, err := client.SignIn(authhttp.SignInConfig{AppURL: "http://oidc.localhost:" + *port})
	if err != nil {
		log.Fatal(err)
	}
	http.Handle("/auth/", signIn)
	http.Handle("GET /{$}", signIn.RequireAuth()(http.HandlerFunc(home)))
	log.Fatal((&http.Server{Addr: "127.0.0.1:" + *port, ReadHeaderTimeout: 10 * time.Second}).ListenAndServe())
}
