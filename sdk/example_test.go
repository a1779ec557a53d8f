package authsdk_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/gin-gonic/gin"

	authsdk "authcenter/sdk"
	"authcenter/sdk/authtest"
)

func get(handler http.Handler, path, token string) *httptest.ResponseRecorder {
	request, reply := httptest.NewRequest(http.MethodGet, path, nil), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer "+token)
	handler.ServeHTTP(reply, request)
	return reply
}

func Example() {
	server := authtest.NewServer()
	// In a real service: authsdk.AuthConfig{AuthServerURL: url, ClientID: id, ClientSecret: secret}
	auth := authsdk.NewAuthMiddleware(server.Config())
	defer auth.Close()

	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	whoami := func(c *gin.Context) {
		c.String(http.StatusOK, "%s %v", c.GetString("user_id"), c.GetStringSlice("roles"))
	}
	router.GET("/reports", auth.RequirePermission("report", "READ"), whoami)
	router.GET("/admin", auth.RequireRole("Admin"), whoami)

	token := server.Token(authtest.User{ID: "42", Roles: []string{"Editor"}, Permissions: []string{"report:MANAGE"}})
	fmt.Println(get(router, "/reports", token).Body)
	fmt.Println(get(router, "/admin", token).Code)
	server.Revoke(token)
	fmt.Println(get(router, "/reports", token).Code)
	// Output:
	// 42 [Editor]
	// 403
	// 401
}

func ExampleAuthMiddleware_HTTP() {
	server := authtest.NewServer()
	auth := authsdk.NewAuthMiddleware(server.Config())
	defer auth.Close()

	hello := auth.HTTP().RequireAuth()(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		fmt.Println("hello,", authsdk.UserFrom(r.Context()).Username)
	}))

	get(hello, "/", server.Token(authtest.User{Username: "李雷"}))
	fmt.Println(get(hello, "/", "nonsense").Header().Get("WWW-Authenticate"))
	// Output:
	// hello, 李雷
	// Bearer realm="authcenter", error="invalid_token"
}

func ExampleClient_Authorize() {
	server := authtest.NewServer()
	client := authsdk.NewClient(server.Config())
	defer client.Close()

	token := server.Token(authtest.User{Permissions: []string{"report:READ"}})
	_, err := client.Authorize(context.Background(), token, authsdk.Requirement{
		Resource: "report", Action: "DELETE", Attributes: map[string]any{"owner_id": "42"},
	})
	fmt.Println(errors.Is(err, authsdk.ErrPermissionDenied), authsdk.AsError(err).Status)
	// Output: true 403
}
