package authsdk

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"
)

// AuthMiddleware guards Gin routes, and through HTTP those of net/http. Each guard
// checks the token itself, so RequireRole needs no RequireAuth before it.
type AuthMiddleware struct{ *Client }

// NewAuthMiddleware begins to follow the feed, and does not wait for the server.
// With a malformed config it logs why, and answers 503; Ready returns the reason.
func NewAuthMiddleware(config AuthConfig) *AuthMiddleware {
	client := NewClient(config)
	client.startFollowing()
	return &AuthMiddleware{client}
}

// RequireAuth demands a good token. Like the other guards it sets "user_id" (string),
// "username" (string) and "roles" ([]string) on the context, and makes UserFrom work.
func (m *AuthMiddleware) RequireAuth() gin.HandlerFunc { return m.guard(Requirement{}) }

// RequireRole demands any one of the roles. It panics if given none.
func (m *AuthMiddleware) RequireRole(roles ...string) gin.HandlerFunc { return m.guard(Role(roles...)) }

// RequirePermission demands a permission. It panics if either part is empty.
func (m *AuthMiddleware) RequirePermission(resource, action string) gin.HandlerFunc {
	return m.guard(Can(resource, action))
}

func (m *AuthMiddleware) guard(need Requirement) gin.HandlerFunc {
	return func(c *gin.Context) {
		request, user := m.admit(c.Writer, c.Request, need)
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

// HTTPMiddleware has the same guards for net/http.
type HTTPMiddleware struct{ client *Client }

// HTTP gives the guards for net/http. Handlers find the caller with UserFrom.
func (m *AuthMiddleware) HTTP() HTTPMiddleware { return HTTPMiddleware{m.Client} }

// RequireAuth demands a good token.
func (m HTTPMiddleware) RequireAuth() func(http.Handler) http.Handler { return m.guard(Requirement{}) }

// RequireRole demands any one of the roles. It panics if given none.
func (m HTTPMiddleware) RequireRole(roles ...string) func(http.Handler) http.Handler {
	return m.guard(Role(roles...))
}

// RequirePermission demands a permission. It panics if either part is empty.
func (m HTTPMiddleware) RequirePermission(resource, action string) func(http.Handler) http.Handler {
	return m.guard(Can(resource, action))
}

func (m HTTPMiddleware) guard(need Requirement) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if request, user := m.client.admit(w, r, need); user != nil {
				next.ServeHTTP(w, request)
			}
		})
	}
}

// Role is the requirement of any one of some roles. It panics if given none.
func Role(roles ...string) Requirement {
	if len(roles) == 0 {
		panic("authsdk: name at least one role")
	}
	return Requirement{Roles: slices.Clone(roles)}
}

// Can is the requirement of a permission. It panics if either part is empty.
func Can(resource, action string) Requirement {
	asked, err := rightOf(resource, action)
	if err != nil {
		panic(err)
	}
	return Requirement{Resource: asked.resource, Action: asked.action}
}

// admit returns the request with its user, or answers it and returns nil.
func (c *Client) admit(w http.ResponseWriter, r *http.Request, need Requirement) (*http.Request, *UserInfo) {
	if c.config.Attributes != nil && need.Resource != "" {
		need.Attributes = c.config.Attributes(r)
	}
	token := BearerToken(r.Header.Get("Authorization"))
	user, err := c.Authorize(r.Context(), token, need)
	if err == nil {
		return r.WithContext(WithUser(r.Context(), user)), user
	}
	failure := AsError(err)
	if failure.Status == http.StatusUnauthorized && token == "" {
		// No error is named to a caller who did not try (RFC 6750, section 3.1).
		w.Header().Set("WWW-Authenticate", `Bearer realm="authcenter"`)
	} else if failure.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer realm="authcenter", error="invalid_token"`)
	} else if failure.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(int(failure.RetryAfter.Seconds())))
	}
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(failure.Status)
	// A client that has gone needs no reply.
	_ = json.NewEncoder(w).Encode(map[string]any{"status": failure.Status, "title": http.StatusText(failure.Status), "code": failure.Code, "detail": failure.Detail})
	return nil, nil
}

// BearerToken is the token in the value of an Authorization header, or empty.
func BearerToken(header string) string {
	scheme, token, _ := strings.Cut(header, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

type userKey struct{}

// WithUser returns a context in which UserFrom finds a user.
func WithUser(ctx context.Context, user *UserInfo) context.Context {
	return context.WithValue(ctx, userKey{}, user)
}

// UserFrom is whoever a guard let in, or nil. It takes a request's context or a *gin.Context.
func UserFrom(ctx context.Context) *UserInfo {
	user, found := ctx.Value(userKey{}).(*UserInfo)
	if c, inGin := ctx.Value(gin.ContextKey).(*gin.Context); !found && inGin && c.Request != nil {
		user, _ = c.Request.Context().Value(userKey{}).(*UserInfo)
	}
	return user
}
