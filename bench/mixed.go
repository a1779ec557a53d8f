package main

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/tidwall/gjson"

	"authcenter/app"
	"authcenter/services/tokens/session"
)

// mixed gives each connection a user, who of every 20 calls makes 14 verifications, two reads of
// their profile, one each of their permissions, their sessions and the documents, and a refresh.
func mixed(grants []*session.Grant) Load {
	calls := make([]int, len(grants))
	load := Load{Connections: len(grants), Expect: `id"`}
	load.Follow = func(connection int, reply []byte) []byte {
		grant := grants[connection]
		if renewed := gjson.GetBytes(reply, "refresh_token"); renewed.Exists() {
			grant.RefreshToken, grant.AccessToken = renewed.String(), gjson.GetBytes(reply, "access_token").String()
		}
		get := func(path string) []byte {
			return Request(http.MethodGet, "/api/v1"+path, "", "Authorization: Bearer "+grant.AccessToken)
		}
		switch calls[connection]++; (calls[connection] + connection) % 20 {
		case 0:
			return refreshRequest(grant.RefreshToken)
		case 3, 13:
			return get("/me")
		case 6:
			return get("/users/" + string(grant.User.ID) + "/permissions")
		case 10:
			return get("/me/sessions")
		case 16:
			return get("/documents?page_size=5")
		}
		return verifications([]string{grant.AccessToken}).Requests[0]
	}
	for connection := range grants {
		load.Requests = append(load.Requests, load.Follow(connection, nil))
	}
	return load
}

// serveMixed starts a server with some published documents.
func (r *Run) serveMixed(users int) (*Server, []*session.Grant) {
	var grants []*session.Grant
	r.Seed(func(instance *app.App) { grants = r.SignIn(instance, users, "") })
	server := r.Serve()
	admin := server.AdminToken()
	for i := range 50 {
		id := server.Call(http.MethodPost, "/documents", admin, map[string]string{"title": fmt.Sprint("Guide ", i), "content": "How it is done."}).Get("id").Str
		server.Call(http.MethodPost, "/documents/"+id+"/publish", admin, nil)
	}
	return server, grants
}

// BenchMixed measures 1,000 connections that each make a mix of calls, with and without a pause between them.
func (r *Run) BenchMixed() {
	server, grants := r.serveMixed(1000)
	load := mixed(grants)
	load.Duration, load.Pause = 3*time.Second, time.Second
	load.On(server)
	for _, pause := range []time.Duration{250 * time.Millisecond, 0} {
		load.Duration, load.Pause = 8*time.Second, pause
		r.Report(fmt.Sprintf("1,000 connections of mixed calls, %s between calls", pause), "%s, no errors", load.On(server))
	}
	r.Report("Memory after that", "%s", server.Memory())
	r.profile("mixed", server, load)
}

// BenchSoak watches memory through ten minutes of mixed calls, in which tokens are renewed all the time.
// They last two minutes, so that the run covers several of their lifetimes.
func (r *Run) BenchSoak() {
	r.Settings["jwt.access_token_expire"] = "2m"
	server, grants := r.serveMixed(1000)
	load := mixed(grants)
	load.Duration, load.Pause = 20*time.Second, time.Second
	var peaks []string
	var calls float64
	for range 10 {
		var resident []float64
		for range 3 {
			calls += load.On(server).PerSecond * load.Duration.Seconds()
			resident = append(resident, server.ResidentMB())
		}
		peaks = append(peaks, fmt.Sprintf("%.0f", slices.Max(resident)))
	}
	r.Report("Resident in each minute of a soak, MB", "%s, over %.0f calls", peaks, calls)
}
