package harness

import (
	"context"
	"encoding/base64"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/models"
	"authcenter/services/platform/tenant"
)

// Person is a signed-in user. Their Client sends the access token.
type Person struct {
	*Client
	ID, Name, Token, RefreshToken, SessionID string
}

// PersonOf is whoever a successful login or refresh signed in.
func (c *Client) PersonOf(tokens *Reply) *Person {
	c.T.Helper()
	token := tokens.Is(http.StatusOK).Str("access_token")
	return &Person{
		Client: c.As(token), ID: tokens.Str("user.id"), Name: tokens.Str("user.username"),
		Token: token, RefreshToken: tokens.Str("refresh_token"), SessionID: tokens.Str("session_id"),
	}
}

// TryLogin posts a name and a password.
func (c *Client) TryLogin(name, password string) *Reply {
	return c.Post("/auth/login", JSON{"username": name, "password": password})
}

// Login signs someone in.
func (c *Client) Login(name, password string) *Person {
	c.T.Helper()
	return c.PersonOf(c.TryLogin(name, password))
}

// Admin signs the first admin in.
func (c *Client) Admin() *Person {
	c.T.Helper()
	return c.Login("admin", AdminPassword)
}

// Refresh posts a refresh token.
func (c *Client) Refresh(refreshToken string) *Reply {
	return c.Post("/auth/refresh", JSON{"refresh_token": refreshToken})
}

// Verify asks about a token and, unless it is empty, a right such as "knowledge:READ".
func (c *Client) Verify(token, right string) *Reply {
	question := JSON{"token": token}
	if resource, action, ok := strings.Cut(right, ":"); ok {
		question["resource"], question["action"] = resource, action
	}
	return c.Post("/auth/verify", question)
}

// NewUser has an admin create NAME@example.com with Password and the given roles beside User, and signs them in.
func (admin *Person) NewUser(name string, roles ...string) *Person {
	admin.T.Helper()
	id := admin.Post("/users", JSON{"username": name, "email": name + "@example.com", "password": Password}).Is(http.StatusCreated).Str("id")
	for _, role := range roles {
		admin.Grant(id, admin.RoleID(role)).Is(http.StatusCreated)
	}
	home := Claims(admin.T, admin.Token).Get("tenant").String()
	return admin.PersonOf(admin.Post("/auth/login", JSON{"username": name, "password": Password, "tenant": home}))
}

// Grant posts a role grant.
func (admin *Person) Grant(userID, roleID string) *Reply {
	return admin.Post("/users/"+userID+"/roles", JSON{"role_id": roleID})
}

// RoleID finds a role by name.
func (admin *Person) RoleID(name string) string { return admin.idOf("/roles", name) }

// PermissionID finds a permission by name.
func (admin *Person) PermissionID(name string) string { return admin.idOf("/permissions", name) }

func (admin *Person) idOf(list, name string) string {
	admin.T.Helper()
	id := admin.Get(list + "?page_size=200&q=" + url.QueryEscape(name)).Is(http.StatusOK).Str(`items.#(name=="` + name + `").id`)
	require.NotEmpty(admin.T, id, "%s has no %s", list, name)
	return id
}

// NewRole creates a role with the named permissions and returns its id.
func (admin *Person) NewRole(name string, level int, permissions ...string) string {
	admin.T.Helper()
	id := admin.Post("/roles", JSON{"name": name, "level": level}).Is(http.StatusCreated).Str("id")
	for _, permission := range permissions {
		admin.Post("/roles/"+id+"/permissions", JSON{"permission_id": admin.PermissionID(permission)}).Is(http.StatusCreated)
	}
	return id
}

// NewTenant sets up another tenant and signs in its Admin, who is also called admin.
func (s *Server) NewTenant(name string) *Person {
	s.T.Helper()
	_, err := s.App.Tenants.Create(s.T.Context(), s.App.DefaultTenant, name, tenant.Patch{Plan: new(models.Enterprise)}, func(ctx context.Context, id models.ID) error {
		_, err := s.App.Accounts.EnsureFirstAdmin(ctx, id, "admin", "", AdminPassword)
		return err
	})
	require.NoError(s.T, err)
	return s.PersonOf(s.Post("/auth/login", JSON{"username": "admin", "password": AdminPassword, "tenant": name}))
}

// Claims is the payload of a JWT, unchecked.
func Claims(t *testing.T, token string) gjson.Result { return tokenPart(t, token, 1) }

// TokenHeader is the header of a JWT.
func TokenHeader(t *testing.T, token string) gjson.Result { return tokenPart(t, token, 0) }

func tokenPart(t *testing.T, token string, index int) gjson.Result {
	t.Helper()
	parts := strings.Split(token, ".")
	require.Len(t, parts, 3)
	decoded, err := base64.RawURLEncoding.DecodeString(parts[index])
	require.NoError(t, err)
	return gjson.ParseBytes(decoded)
}

// BeginImport starts a background import, and returns its id.
func (admin *Person) BeginImport(file string) string {
	admin.T.Helper()
	return admin.With("Content-Type", "application/octet-stream").Post("/users/imports", file).Is(202).Str("id")
}

// AwaitImport returns an import once it has ended.
func (admin *Person) AwaitImport(id string) (ended *Reply) {
	admin.T.Helper()
	Eventually(admin.T, "the import has ended", func() bool {
		ended = admin.Get("/users/imports/" + id).Is(200)
		return slices.Contains([]string{"done", "failed", "stopped"}, ended.Str("status"))
	})
	return ended
}
