// Package authhttp is AuthCenter's SDK for net/http. It links no Gin; package authsdk has the same for Gin.
//
// A web application signs people in with a SignIn:
//
//	client := authhttp.NewClient(authhttp.AuthConfig{AuthServerURL: url, ClientID: id, ClientSecret: secret})
//	signIn, err := client.SignIn(authhttp.SignInConfig{AppURL: "https://wiki.example.com"})
//	mux.Handle("/auth/", signIn)
//	mux.Handle("/", signIn.RequireAuth()(pages))
//
// A service checks bearer tokens with Client.HTTP:
//
//	mux.Handle("/reports", client.HTTP().RequirePermission("report", "READ")(reports))
//
// Both decide in memory, and follow the server's revocation feed, so a logout reaches them within a second.
package authhttp
