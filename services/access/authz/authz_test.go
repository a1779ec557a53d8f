package authz

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/models"
)

// These tests need no store. Every id is the name of what it stands for.

var now = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func rightOf(text string) models.Right {
	resource, action, _ := strings.Cut(text, ":")
	return models.NewRight(resource, action)
}

// world is one tenant, and the surroundings of its changes.
type world struct {
	roles    []*models.Role
	policies []*models.Policy
	rights   map[string]bool
	users    []*models.User
	tree     *models.CategoryTree
}

func newWorld() *world {
	w := &world{rights: map[string]bool{}, tree: models.NewCategoryTree([]*models.Category{
		{Meta: models.Meta{ID: "Board"}, Name: "Board", RoleIDs: []models.ID{"Director"}},
	})}
	w.role("User", 1, "wiki:READ").BuiltIn = true
	w.role("Admin", 4, "user:MANAGE", "role:MANAGE").BuiltIn = true
	w.role("Manager", 3, "user:MANAGE", "role:MANAGE")
	w.role("Payer", 1, "invoice:PAY")
	w.role("Heir", 1).ParentIDs = []models.ID{"Payer"}
	w.role("Asleep", 1, "invoice:PAY").Status = models.Inactive
	w.role("Clerk", 1, "invoice:MANAGE")
	w.role("Team", 1, "invoice:PAY team")
	w.role("Own", 1, "invoice:PAY own")
	w.role("Director", 1)
	w.role("Temp", 1)
	w.role("Chief", 9)
	return w
}

// role takes rights such as "invoice:PAY team".
func (w *world) role(name string, level int, rights ...string) *models.Role {
	role := &models.Role{Meta: models.Meta{ID: models.ID(name)}, Name: name, NameKey: models.Fold(name), Level: level, Status: models.Active}
	for _, text := range rights {
		right, scope, _ := strings.Cut(text, " ")
		w.rights[right] = true
		role.Permissions = append(role.Permissions, models.RolePermission{PermissionID: models.ID(right), Scope: models.Scope(scope)})
	}
	w.roles = append(w.roles, role)
	return role
}

// policy takes "EFFECT RIGHT CONDITION", or nothing.
func (w *world) policy(text string) {
	if parts := strings.SplitN(text, " ", 3); len(parts) == 3 {
		target := rightOf(parts[1])
		w.policies = append(w.policies, &models.Policy{
			Meta: models.Meta{ID: "Rule"}, Name: "Rule", Effect: models.Effect(parts[0]),
			Resource: target.Resource, Action: target.Action, Condition: parts[2], Status: models.Active,
		})
	}
}

// person reads words: a role, +RIGHT or -RIGHT, each perhaps with /HOURS until it ends; @DEPARTMENT; and "disabled".
func person(id models.ID, words string) *models.User {
	user := &models.User{Meta: models.Meta{ID: id}, Status: models.Active}
	for word := range strings.FieldsSeq(words) {
		word, hours, ends := strings.Cut(word, "/")
		var end *time.Time
		if span, _ := time.ParseDuration(hours + "h"); ends {
			end = new(now.Add(span))
		}
		switch effect := map[byte]models.Effect{'+': models.Allow, '-': models.Deny}[word[0]]; {
		case word == "disabled":
			user.Status = models.Inactive
		case word[0] == '@':
			user.Profile.Department = word[1:]
		case effect != "":
			user.Permissions = append(user.Permissions, models.DirectGrant{PermissionID: models.ID(word[1:]), Effect: effect, ExpiresAt: end})
		default:
			user.Roles = append(user.Roles, models.RoleGrant{RoleID: models.ID(word), ExpiresAt: end})
		}
	}
	return user
}

func (w *world) subject(user *models.User) *Subject {
	var permissions []*models.Permission
	for text := range w.rights {
		right := rightOf(text)
		permissions = append(permissions, &models.Permission{Meta: models.Meta{ID: models.ID(text)}, Name: text, Resource: right.Resource, Action: right.Action})
	}
	rules := newCatalog(w.roles, permissions, w.policies)
	return &Subject{User: user, Tenant: &models.Tenant{Status: models.Active}, catalog: rules, policies: rules.policies, now: now, at: now}
}

func (w *world) approve(ctx context.Context, caller string, change Change) string {
	subject := w.subject(person("caller", caller))
	authority := &Authority{caller: subject, unbounded: subject.At(forever).IsAdmin(), around: w}
	err := authority.Approve(ctx, change)
	if reason := models.ReasonOf(err); reason != "" || err == nil {
		return reason
	}
	return string(models.CodeOf(err))
}

func (w *world) Gates(context.Context) (*Gates, error) { return NewGates(w.tree, nil), nil }
func (*world) Settings(string) []Setting               { return nil }

func (*world) OtherHoldsForGood(context.Context, models.ID, models.ID) (bool, error) {
	return false, nil
}

func (w *world) EachHolder(_ context.Context, _ map[models.ID]bool, visit func(*models.User) error) error {
	for _, user := range w.users {
		if err := visit(user); err != nil {
			return err
		}
	}
	return nil
}

func TestADecisionAndItsCause(t *testing.T) {
	for _, c := range []struct {
		name, user, policy, right string
		want                      Cause
	}{
		{"a role", "Payer", "", "invoice:PAY", ""},
		{"a parent role", "Heir", "", "invoice:PAY", ""},
		{"MANAGE", "Clerk", "", "invoice:PAY", ""},
		{"a direct grant", "+invoice:PAY", "", "invoice:PAY", ""},
		{"no grant", "User", "", "invoice:PAY", NoGrant},
		{"one action is not MANAGE", "Payer", "", "invoice:MANAGE", NoGrant},
		{"a disabled account", "Payer disabled", "", "invoice:PAY", InactiveAccount},
		{"a grant at its very end", "Payer/0", "", "invoice:PAY", ExpiredGrant},
		{"an inactive role", "Asleep", "", "invoice:PAY", InactiveRole},
		{"a denial", "Payer -invoice:PAY", "", "invoice:PAY", DirectDenial},
		{"a denial that has ended", "Payer -invoice:PAY/0", "", "invoice:PAY", ""},
		{"a denial of a part", "Clerk -invoice:PAY", "", "invoice:MANAGE", DirectDenial},
		{"one's own team", "Team @IT", "", "invoice:PAY", ""},
		{"another team", "Team @Finance", "", "invoice:PAY", OutOfScope},
		{"another's resource", "Own", "", "invoice:PAY", OutOfScope},
		{"a deny policy on an inherited role", "Heir", "deny invoice:* 'Payer' in subject.roles", "invoice:PAY", DenyPolicy},
		{"a deny policy on a part", "Clerk", "deny invoice:PAY true", "invoice:MANAGE", DenyPolicy},
		{"a deny policy that fails", "Payer", "deny invoice:PAY resource.missing", "invoice:PAY", DenyPolicy},
		{"an unmet allow policy", "Payer", "allow invoice:PAY subject.mfa", "invoice:PAY", NoAllowPolicy},
		{"a policy gives nothing", "User", "allow invoice:PAY true", "invoice:PAY", NoGrant},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld()
			w.policy(c.policy)
			request := Relayed(rightOf(c.right), map[string]any{"department": "IT", "owner_id": "other"})
			decision := new(Service).Decide(t.Context(), w.subject(person("user", c.user)), request)
			assert.Equal(t, c.want, decision.Cause)
			assert.Equal(t, c.want == "", decision.Allowed)
		})
	}
}

func TestAChangeToAUserIsWeighed(t *testing.T) {
	const finance, ownTeam = "allow invoice:PAY subject.department == 'Finance'", "allow invoice:PAY resource.department == subject.department"
	for _, c := range []struct{ name, caller, before, after, policy, want string }{
		{"a right that the caller holds", "Manager Payer", "", "Heir", "", ""},
		{"one that they lack", "Manager", "", "Heir", "", "lacks_right"},
		{"one that the user has by another grant", "Manager", "Payer", "Payer Heir", "", "lacks_right"},
		{"one of an inactive role", "Manager", "", "Asleep", "", "lacks_right"},
		{"MANAGE, with a part denied", "Manager Clerk -invoice:PAY", "", "Clerk", "", "lacks_right"},
		{"for as long", "Manager Payer/2", "", "Payer/2", "", ""},
		{"for longer", "Manager Payer/2", "", "Payer/3", "", "outlasts"},
		{"for longer, by a second grant of the caller's", "Manager Payer/2 +invoice:PAY/3", "", "Payer/3", "", ""},
		{"a shorter time", "Manager", "Payer", "Payer/1", "", ""},
		{"a longer time", "Manager", "Payer/1", "Payer/2", "", "lacks_right"},
		{"a shorter denial", "Manager", "-invoice:PAY", "-invoice:PAY/1", "", "lacks_right"},
		{"a longer denial", "Manager", "-invoice:PAY/1", "-invoice:PAY", "", ""},
		{"a revocation", "Manager", "Payer", "", "", ""},
		{"a higher role", "Manager", "", "Chief", "", "role_above"},
		{"a higher user", "Manager", "Chief", "", "", "user_above"},
		{"the caller's team", "Manager Team @IT", "@IT", "Team @IT", "", ""},
		{"another team", "Manager Team @IT", "@Finance", "Team @Finance", "", "other_team"},
		{"a wider scope", "Manager Own", "", "Payer", "", "lacks_right"},
		{"admission", "Manager", "", "Director", "", "category_closed"},
		{"enabling a plain user", "Manager", "User disabled", "User", "", ""},
		{"enabling more", "Manager", "Payer disabled", "Payer", "", "account_has_more"},
		{"a move that a policy favours", "Manager Payer @IT", "Payer @IT", "Payer @Finance", finance, "policy_in_the_way"},
		{"the same, for someone without the right", "Manager @IT", "@IT", "@Finance", finance, ""},
		{"the same, out of favour", "Manager @IT", "Payer @Finance", "Payer @IT", finance, ""},
		{"a right that a policy keeps to the caller's team", "Manager Payer @IT", "@IT", "Payer @IT", ownTeam, ""},
		{"and to another team", "Manager Payer @IT", "@Sales", "Payer @Sales", ownTeam, "policy_in_the_way"},
		{"a policy that treats all alike", "Manager Payer", "", "Payer", "deny invoice:PAY resource.amount > 9", ""},
		{"losing a role that a policy stops", "Manager", "Payer Temp", "Payer", "deny invoice:PAY 'Temp' in subject.roles", "lacks_right"},
		{"an Admin hands out anything", "Admin", "", "Payer Director Chief", "", ""},
		{"a passing Admin equips others", "Admin/1", "", "Payer Director", "", ""},
		{"but makes no lasting manager", "Admin/1", "", "Manager", "", "outlasts"},
		{"the last Admin", "Admin", "Admin", "Admin/1", "", string(models.LastAdmin)},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld()
			w.policy(c.policy)
			assert.Equal(t, c.want, w.approve(t.Context(), c.caller, UserChange{Before: person("user", c.before), After: person("user", c.after)}))
		})
	}
}

func TestAChangeToARoleIsWeighedForItsHolders(t *testing.T) {
	for _, c := range []struct{ name, caller, holder, parent, policy, want string }{
		{"a parent that the caller holds", "Manager Payer", "Temp", "Payer", "", ""},
		{"one that they lack, though nobody holds the role", "Manager", "", "Payer", "", "lacks_right"},
		{"a passing right for a lasting holder", "Manager Payer/1", "Temp", "Payer", "", "outlasts"},
		{"for a holder who leaves in time", "Manager Payer/1", "Temp/1", "Payer", "", ""},
		{"a team scope for the caller's team", "Manager Team @IT", "Temp @IT", "Team", "", ""},
		{"for another team", "Manager Team @IT", "Temp @Sales", "Team", "", "other_team"},
		{"admission", "Manager", "", "Director", "", "category_closed"},
		{"a parent that a policy favours", "Manager", "Temp Payer", "User", "allow invoice:PAY 'User' in subject.roles", "policy_in_the_way"},
		{"a cycle", "Admin", "", "Temp", "", string(models.Conflict)},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld()
			w.policy(c.policy)
			w.role("Manager", 3, "role:MANAGE", "wiki:READ")
			w.users = []*models.User{person("holder", c.holder)}
			before := w.role("Temp", 1)
			after := *before
			after.ParentIDs = []models.ID{models.ID(c.parent)}
			assert.Equal(t, c.want, w.approve(t.Context(), c.caller, RoleChange{Before: before, After: &after}))
		})
	}
}

func TestAPatchedCatalogHasTheVersionOfOneReadWhole(t *testing.T) {
	w := newWorld()
	old := w.subject(person("user", "")).catalog
	changed := *w.roles[3]
	changed.Rev++
	patched := old.with(map[models.ID]*models.Role{changed.ID: &changed, "Chief": nil}, map[models.ID]*models.Permission{"wiki:READ": nil})
	w.roles[3], w.roles = &changed, w.roles[:len(w.roles)-1]
	delete(w.rights, "wiki:READ")
	assert.Equal(t, w.subject(person("user", "")).catalog.version, patched.version)
	assert.NotEqual(t, old.version, patched.version)
	assert.Nil(t, patched.role("Chief"))
	assert.NotNil(t, old.role("Chief"))
	again := patched.with(map[models.ID]*models.Role{"User": nil, "Chief": old.role("Chief").Role}, nil)
	for _, role := range append(w.roles[1:], old.role("Chief").Role) {
		assert.Same(t, role, again.role(role.ID).Role)
	}
	assert.Len(t, again.roles, len(w.roles))
}
