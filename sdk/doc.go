// Package authsdk protects a Go service with AuthCenter.
//
//	auth := authsdk.NewAuthMiddleware(authsdk.AuthConfig{AuthServerURL: url, ClientID: id, ClientSecret: secret})
//	defer auth.Close()
//	router.GET("/reports", auth.RequirePermission("report", "READ"), listReports)
//
// With an application's credentials it follows the server's revocation feed and decides
// in memory, yet a logout reaches it within a second. Whatever memory cannot settle it asks
// the server. Without credentials it always asks, and keeps an answer for under a second.
//
// AuthMiddleware.SignIn adds single sign-on to a web application. A program without Gin imports package authhttp instead.
// Package authgrpc has the same checks for gRPC, and package authtest mints tokens for unit tests.
package authsdk
