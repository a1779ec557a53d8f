package authsdk

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"authcenter/sdk/authhttp"
)

// AuthMiddleware guards Gin routes, and through HTTP those of net/http. Each guard
// checks the token itself, so RequireRole needs no RequireAuth before it.
type AuthMiddleware struct{ *Client }

// NewAuthMiddleware begins to follow the feed, and does not wait for the server.
// With a malformed config it logs why, and answers 503; Ready returns the reason.
func NewAuthMiddleware(config AuthConfig) *AuthMiddleware {
	client := NewClient(config)
	client.HTTP()
	return &AuthMiddleware{client}
}

// RequireAuth demands a good token. Like the other guards it sets "user_id" (string),
// "username" (string) and "roles" ([]string) on the context, and makes UserFrom work.
func (m *AuthMiddleware) RequireAuth() gin.HandlerFunc { return guard(m.Admit, Requirement{}) }

// RequireRole demands any one of the roles. It panics if given none.
func (m *AuthMiddleware) RequireRole(roles ...string) gin.HandlerFunc {
	return guard(m.Admit, Role(roles...))
}

// RequirePermission demands a permission. It panics if either part is empty.
func (m *AuthMiddleware) RequirePermission(resource, action string) gin.HandlerFunc {
	return guard(m.Admit, Can(resource, action))
}

func guard(admit func(http.ResponseWriter, *http.Request, Requirement) (*http.Request, *UserInfo), need Requirement) gin.HandlerFunc {
	return func(c *gin.Context) {
		request, user := admit(c.Writer, c.Request, need)
		if user == nil {
			c.Abort()
			return
		}
		c.Request = request
		c.Set("user_id", user.ID)
		c.Set("username", user.Username)
		c.Set("roles", user.Roles)
	}
}

// HTTP gives the guards for net/http. Handlers find the caller with UserFrom.
func (m *AuthMiddleware) HTTP() HTTPMiddleware { return m.Client.HTTP() }

// UserFrom is whoever a guard let in, or nil. It takes a request's context or a *gin.Context.
func UserFrom(ctx context.Context) *UserInfo {
	user := authhttp.UserFrom(ctx)
	if c, inGin := ctx.Value(gin.ContextKey).(*gin.Context); user == nil && inGin && c.Request != nil {
		return authhttp.UserFrom(c.Request.Context())
	}
	return user
}
