package authhttp

import (
	"context"
	"encoding/hex"
	"net/http"
	"slices"
	"strings"
)

// UserInfo is a user. For a service token, only Roles, TenantID and ClientID are set.
type UserInfo struct {
	ID, Username, Email string
	// Roles are those in force now, inherited ones too, but none that is granted for one category.
	Roles    []string
	TenantID string
	// SessionID and ClientID come from a token: its session, and the application that it was issued to, if any.
	SessionID, ClientID string
}

// HasRole ignores letter case, as the server does.
func (u *UserInfo) HasRole(name string) bool {
	return slices.ContainsFunc(u.Roles, func(role string) bool { return strings.EqualFold(role, name) })
}

// Permission is a right that a user holds.
type Permission struct {
	Name     string `json:"name"`
	Resource string `json:"resource"`
	Action   string `json:"action"`
	// Source is "direct", or "role:" and the granted role.
	Source string `json:"source"`
}

type holdings struct {
	Roles       []string
	Permissions []Permission
}

// checkUserID keeps text that is no id from becoming part of a path.
func checkUserID(id string) error {
	if _, err := hex.DecodeString(id); err != nil || len(id) != 24 {
		return invalidField("userID", "must be an id of 24 hex digits")
	}
	return nil
}

func (c *Client) readUser(ctx context.Context, id, below string, out any) error {
	if err := checkUserID(id); err != nil {
		return err
	}
	return c.asApplication(ctx, func(token string) error {
		return c.call(ctx, http.MethodGet, apiPrefix+"/users/"+id+below, token, nil, out)
	})
}

// GetUserInfo finds a user of the application's tenant. The application needs read_users.
func (c *Client) GetUserInfo(ctx context.Context, userID string) (*UserInfo, error) {
	var user struct {
		ID, Username, Email string
		TenantID            string `json:"tenant_id"`
	}
	if err := c.readUser(ctx, userID, "", &user); err != nil {
		return nil, err
	}
	// The user's own list has expired and scoped grants too.
	var held holdings
	if err := c.readUser(ctx, userID, "/permissions", &held); err != nil {
		return nil, err
	}
	return &UserInfo{ID: user.ID, Username: user.Username, Email: user.Email, Roles: held.Roles, TenantID: user.TenantID}, nil
}

// GetUserPermissions lists what a user holds on every resource. Denials and policies may narrow
// that, so decide with CheckPermission. The application needs read_users.
func (c *Client) GetUserPermissions(ctx context.Context, userID string) ([]Permission, error) {
	var held holdings
	err := c.readUser(ctx, userID, "/permissions", &held)
	return held.Permissions, err
}

// CheckPermission asks the server whether a user may do something. A denial is
// false with no error; an unknown user is ErrNotFound. The application needs read_users.
func (c *Client) CheckPermission(ctx context.Context, userID, resource, action string) (bool, error) {
	asked, err := rightOf(resource, action)
	if err == nil {
		err = checkUserID(userID)
	}
	if err != nil {
		return false, err
	}
	type entity = map[string]string
	question := map[string]entity{"subject": {"type": "user", "id": userID}, "resource": {"type": asked.resource, "id": ""}, "action": {"name": asked.action}}
	var reply struct {
		Decision bool
		Context  struct{ Error struct{ Status int } }
	}
	err = c.asApplication(ctx, func(token string) error {
		return c.call(ctx, http.MethodPost, "/access/v1/evaluation", token, question, &reply)
	})
	if err == nil && reply.Context.Error.Status == http.StatusNotFound {
		err = &Error{Status: http.StatusNotFound, Code: ErrNotFound, Detail: "No such user."}
	}
	return err == nil && reply.Decision, err
}
