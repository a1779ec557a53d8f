package main

import (
	"encoding/base64"
	"net/http"

	"authcenter/app"
)

// BenchOAuth measures introspection and the client-credentials grant.
func (r *Run) BenchOAuth() {
	var tokens []string
	r.Seed(func(instance *app.App) { tokens = r.SignedInUsers(instance, 2000) })
	server := r.Serve()
	client := server.Call(http.MethodPost, "/applications", server.AdminToken(), map[string]any{"name": "Benchmark", "read_users": true})
	credentials := base64.StdEncoding.EncodeToString([]byte(client.Get("client_id").Str + ":" + client.Get("client_secret").Str))
	post := func(path, form string) []byte {
		return Request(http.MethodPost, path, form, "Content-Type: application/x-www-form-urlencoded", "Authorization: Basic "+credentials)
	}

	introspection := Load{Connections: 64, Expect: `"active":true`}
	for _, token := range tokens {
		introspection.Requests = append(introspection.Requests, post("/oauth/introspect", "token="+token))
	}
	introspection.On(server)
	r.AgainstEmpty("Introspection, 2,000 live tokens", server, introspection)

	r.AgainstEmpty("Client-credentials grant", server, Load{
		Connections: 64, Expect: `"access_token"`, Requests: [][]byte{post("/oauth/token", "grant_type=client_credentials")},
	})
}
