package main

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/app"
	authsdk "authcenter/sdk"
)

const benchApp = "http://localhost:3000"

// BenchSDKCookie measures a request that carries the cookie of the SDK's sign-in.
func (r *Run) BenchSDKCookie() {
	const people = 1_000
	here := r.Serve()
	var signIns []string
	r.Seed(func(instance *app.App) {
		for _, grant := range r.SignIn(instance, people, "") {
			signIns = append(signIns, "authcenter_session="+must(instance.Sessions.Cookie(grant.Session, "")))
		}
	})
	registered := here.Call(http.MethodPost, "/applications", here.AdminToken(), map[string]any{
		"name": "Bench", "redirect_uris": []string{benchApp + "/auth/callback"}, "grant_types": []string{"authorization_code", "refresh_token", "client_credentials"},
	})
	asked := &verifyCounter{}
	config := authsdk.AuthConfig{
		AuthServerURL: "http://" + here.Address, ClientID: registered.Get("client_id").Str, ClientSecret: registered.Get("client_secret").Str, Transport: asked,
	}
	instance := func() *authsdk.SignIn {
		return must(r.readyMiddleware(config).SignIn(authsdk.SignInConfig{AppURL: benchApp}))
	}
	routes, cookies := gin.New(), make([]string, people)
	instance().Mount(routes)
	InParallel(people, func(i int) error {
		cookies[i] = here.enter(routes, signIns[i])
		return nil
	})
	// Another instance, which has seen none of them.
	guard, before := instance().RequirePermission("knowledge", "READ"), asked.Load()
	cost := func(cookies []string) time.Duration { return headerCost(guard, "Cookie", "", cookies) }
	r.Report("SDK sign-in, a new cookie", "%s", cost(cookies))
	r.Report("SDK sign-in, one of 1,000 cookies seen", "%s, for a cookie of %d bytes", cost(slices.Repeat(cookies, 50)), len(cookies[0]))
	r.Report("Questions to the server for all of those", "%d", asked.Load()-before)
}

// enter takes a browser that is signed in at the server through an application's sign-in, and gives its cookie there.
func (s *Server) enter(application http.Handler, signIn string) string {
	visit := func(address, cookie string) (next, newCookie string) {
		request, reply := httptest.NewRequest(http.MethodGet, address, nil), httptest.NewRecorder()
		request.Header.Set("Cookie", cookie)
		application.ServeHTTP(reply, request)
		set := reply.Result().Cookies()
		return reply.Header().Get("Location"), set[len(set)-1].Name + "=" + set[len(set)-1].Value
	}
	authorize, pending := visit(benchApp+"/auth/login", "")
	request := must(http.NewRequest(http.MethodGet, authorize, nil))
	// The benchmarks' public URL has no port, so that it is the same for every instance.
	request.URL.Host = s.Address
	request.Header.Set("Cookie", signIn)
	reply := must(http.DefaultTransport.RoundTrip(request))
	check(reply.Body.Close())
	_, cookie := visit(reply.Header.Get("Location"), pending)
	return cookie
}
