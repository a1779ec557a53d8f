package authhttp

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// HTTPMiddleware guards net/http routes by their bearer token. Each guard checks the token itself.
type HTTPMiddleware struct{ client *Client }

// HTTP gives the guards for net/http, and begins to follow the feed. Handlers find the caller with UserFrom.
func (c *Client) HTTP() HTTPMiddleware {
	c.startFollowing()
	return HTTPMiddleware{c}
}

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
	return guard(m.client.Admit, need)
}

func guard(admit func(http.ResponseWriter, *http.Request, Requirement) (*http.Request, *UserInfo), need Requirement) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if request, user := admit(w, r, need); user != nil {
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

func (c *Client) withAttributes(r *http.Request, need Requirement) Requirement {
	if c.config.Attributes != nil && need.Resource != "" && need.Attributes == nil {
		need.Attributes = c.config.Attributes(r)
	}
	return need
}

// Admit is the guard for any other router. It returns the request with the user of its bearer token, or answers it and returns nil.
func (c *Client) Admit(w http.ResponseWriter, r *http.Request, need Requirement) (*http.Request, *UserInfo) {
	token := BearerToken(r.Header.Get("Authorization"))
	user, err := c.Authorize(r.Context(), token, c.withAttributes(r, need))
	if err == nil {
		return r.WithContext(WithUser(r.Context(), user)), user
	}
	failure := AsError(err)
	if failure.Status == http.StatusUnauthorized && token == "" {
		// No error is named to a caller who did not try (RFC 6750, section 3.1).
		w.Header().Set("WWW-Authenticate", `Bearer realm="authcenter"`)
	} else if failure.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer realm="authcenter", error="invalid_token"`)
	}
	writeProblem(w, failure)
	return nil, nil
}

func writeProblem(w http.ResponseWriter, failure *Error) {
	if failure.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(int(failure.RetryAfter.Seconds())))
	}
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(failure.Status)
	// A client that has gone needs no reply.
	_ = json.NewEncoder(w).Encode(map[string]any{"status": failure.Status, "title": http.StatusText(failure.Status), "code": failure.Code, "detail": failure.Detail})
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

// UserFrom is whoever a guard let in, or nil. It takes a request's context.
func UserFrom(ctx context.Context) *UserInfo {
	user, _ := ctx.Value(userKey{}).(*UserInfo)
	return user
}
