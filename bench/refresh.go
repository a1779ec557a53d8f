package main

import (
	"net/http"

	"github.com/tidwall/gjson"

	"authcenter/app"
	"authcenter/services/tokens/session"
)

func refreshRequest(token string) []byte {
	return Request(http.MethodPost, "/api/v1/auth/refresh", `{"refresh_token":"`+token+`"}`, JSONBody)
}

func refreshTokenIn(reply []byte) string { return gjson.GetBytes(reply, "refresh_token").Str }

// rotations has each connection spend the refresh token that it was last given.
func rotations(grants []*session.Grant) Load {
	load := Load{Connections: len(grants), Expect: `"refresh_token"`, Follow: func(_ int, reply []byte) []byte {
		return refreshRequest(refreshTokenIn(reply))
	}}
	for _, grant := range grants {
		load.Requests = append(load.Requests, refreshRequest(grant.RefreshToken))
	}
	return load
}

// BenchRefresh measures refreshing, where each reply follows a durable rotation.
func (r *Run) BenchRefresh() {
	var load Load
	r.Seed(func(instance *app.App) { load = rotations(r.SignIn(instance, 64, "")) })
	r.AgainstEmpty("Refresh with rotation", r.Serve(), load)
}
