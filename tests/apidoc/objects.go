package apidoc

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/harness"
)

// Unknown is the id of nothing.
const Unknown = "ffffffffffffffffffffffff"

// Objects makes things for an operation to work on. Each is new, and has its optional fields filled, so that losing one shows.
type Objects struct {
	Server *harness.Server
	Admin  *harness.Person
	made   atomic.Int64
}

// Name is one that nothing has yet.
func (o *Objects) Name() string { return fmt.Sprint("sample", o.made.Add(1)) }

// Body is a request that creates something of a kind, which is the last segment of the list's path. It is nil for another kind.
func (o *Objects) Body(kind string) harness.JSON {
	name := o.Name()
	switch kind {
	case "users":
		return harness.JSON{
			"username": name, "email": name + "@example.com", "phone": fmt.Sprint("+", 8613800100000+o.made.Add(1)), "password": harness.Password,
			"profile": harness.JSON{"name": "李雷", "department": "Research", "position": "Engineer"},
		}
	case "roles":
		return harness.JSON{"name": name, "display_name": "A role", "description": "Kept", "level": 2, "parent_ids": []string{o.Admin.RoleID("User")}}
	case "permissions":
		return harness.JSON{"name": strings.ToUpper(name), "resource": name, "action": "READ", "description": "Kept", "category": "samples"}
	case "policies":
		return harness.JSON{"name": name, "description": "Kept", "effect": "deny", "resource": name, "action": "READ", "condition": "false"}
	case "applications":
		home := "https://" + name + ".example.com/"
		return harness.JSON{
			"name": name, "home_url": home, "redirect_uris": []string{home + "in"}, "post_logout_redirect_uris": []string{home},
			"grant_types": []string{"authorization_code", "client_credentials"}, "allowed_scopes": []string{"openid", "email"},
			"allowed_role_ids": []string{o.Admin.RoleID("Editor")}, "role_ids": []string{o.Admin.RoleID("User")}, "read_users": true,
		}
	case "tenants":
		return harness.JSON{
			"name": name, "display_name": "A tenant", "plan": "basic", "expires_at": "2099-01-01T00:00:00Z",
			"limits": harness.JSON{"users": 7, "documents": 7, "assistant_messages_per_day": 7, "model_tokens_per_month": 7},
			"admin":  harness.JSON{"username": "admin", "password": harness.Password},
		}
	case "categories":
		parent := o.Admin.Post("/categories", harness.JSON{"name": o.Name()}).Is(http.StatusCreated).Str("id")
		return harness.JSON{"name": name, "description": "Kept", "sort_order": 3, "parent_id": parent, "role_ids": []string{o.Admin.RoleID("Editor")}}
	case "tags":
		return harness.JSON{"name": name, "description": "Kept", "color": "#336699", "related_tags": []string{"kept"}}
	case "documents":
		return harness.JSON{
			"title": name, "content": "Kept", "summary": "Kept", "category_id": o.New("categories"), "tag_ids": []string{o.New("tags")},
			"attachments": []harness.JSON{{"filename": "kept.pdf", "url": "https://files.example.com/kept.pdf", "size": 1}},
		}
	case "comments":
		return harness.JSON{"content": name}
	}
	return nil
}

// New makes something that stands alone, and gives its id. That is empty for a kind which it does not know.
func (o *Objects) New(kind string) string {
	s := o.Server
	switch kind {
	case "incidents":
		incident := &models.Incident{Meta: models.Meta{TenantID: s.App.DefaultTenant}, Rule: models.NewDevice, Severity: models.Low, Status: models.Open}
		require.NoError(s.T, s.App.Store.Incidents.Create(s.T.Context(), incident))
		return string(incident.ID)
	case "comments":
		return ""
	}
	if body := o.Body(kind); body != nil {
		return o.Admin.Post("/"+kind, body).Is(http.StatusCreated).Str("id")
	}
	return ""
}

// Fill makes what each placeholder of an operation's path stands for, each inside the one before. The caller owns
// what is personal. It reports false if it does not know a kind, which then gets an id of nothing.
func (o *Objects) Fill(operation Operation, caller *harness.Person) (values map[string]any, known bool) {
	values, known = map[string]any{}, true
	var owner string
	for _, match := range placeholder.FindAllStringSubmatch(operation.Path, -1) {
		kind, list := match[1], strings.TrimSuffix(operation.Path[:strings.Index(operation.Path, "{"+match[2]+"}")], "/")
		id := o.inside(Operation{Path: list}.With(values), kind, owner, caller)
		if owner = kind; id == "" {
			id, known = Unknown, false
		}
		values[match[2]] = id
	}
	return values, known
}

func (o *Objects) inside(list, kind, owner string, caller *harness.Person) string {
	s := o.Server
	switch owner + " " + kind {
	case "documents comments":
		return caller.Post(list, o.Body(kind)).Is(http.StatusCreated).Str("id")
	case "users roles", "users permissions", "roles permissions":
		id := o.New(kind)
		grant := harness.JSON{strings.TrimSuffix(kind, "s") + "_id": id}
		if owner == "users" && kind == "permissions" {
			grant["effect"] = "allow"
		}
		o.Admin.Post(list, grant).Is(http.StatusCreated)
		return id
	case " ai/sessions":
		return caller.Post("/ai/chat", harness.JSON{"message": "Hello"}).Is(http.StatusOK).Str("session_id")
	case " me/sessions":
		return caller.SessionID
	case " me/passkeys":
		passkey := models.Passkey{ID: models.NewID(), Name: "Laptop"}
		_, err := s.App.Store.Users.Update(s.T.Context(), s.App.DefaultTenant, models.ID(caller.ID), func(user *models.User) error {
			user.Passkeys = append(user.Passkeys, passkey)
			return nil
		})
		require.NoError(s.T, err)
		return string(passkey.ID)
	}
	return o.New(kind)
}
