package authsdk

import (
	"path"

	"github.com/gin-gonic/gin"

	"authcenter/sdk/authhttp"
)

// SignIn is authhttp.SignIn for Gin: single sign-on for a web application, kept in a cookie.
type SignIn struct{ web *authhttp.SignIn }

// SignIn fails only for a malformed config. It does not wait for the server.
func (m *AuthMiddleware) SignIn(config SignInConfig) (*SignIn, error) {
	web, err := m.Client.SignIn(config)
	if err != nil {
		return nil, err
	}
	return &SignIn{web}, nil
}

// Mount adds the login, callback and logout routes below SignInConfig.Path. They need no guard.
func (s *SignIn) Mount(router gin.IRoutes) {
	handler := gin.WrapH(s.web)
	router.GET(path.Join(s.web.Path(), "login"), handler)
	router.GET(path.Join(s.web.Path(), "callback"), handler)
	router.POST(path.Join(s.web.Path(), "logout"), handler)
}

// RequireAuth sends whoever is not signed in to do so. It sets the same values as AuthMiddleware's guards.
func (s *SignIn) RequireAuth() gin.HandlerFunc { return guard(s.web.Admit, Requirement{}) }

// RequireRole also demands any one of the roles. It panics if given none.
func (s *SignIn) RequireRole(roles ...string) gin.HandlerFunc {
	return guard(s.web.Admit, Role(roles...))
}

// RequirePermission also demands a permission. It panics if either part is empty.
func (s *SignIn) RequirePermission(resource, action string) gin.HandlerFunc {
	return guard(s.web.Admit, Can(resource, action))
}

// User is whoever is signed in, for a page that anyone may see. It is nil, with no error, for nobody.
func (s *SignIn) User(c *gin.Context) (*UserInfo, error) { return s.web.User(c.Writer, c.Request) }

// AccessToken is that of the person whom one of these guards let in, for calling other services on their behalf.
func (*SignIn) AccessToken(c *gin.Context) string {
	return authhttp.AccessTokenFrom(c.Request.Context())
}
