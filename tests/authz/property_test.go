package authz_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/tests/harness"
)

// reference decides from the store, as the manual describes it, with no cache and no cleverness.
type reference struct {
	roles       map[models.ID]*models.Role
	permissions map[models.ID]*models.Permission
	policies    []*models.Policy
	now         time.Time
}

type probe struct {
	resource, action string
	own, flagged     bool
	category         models.ID
}

func (p probe) under(resource, action string) bool {
	return (resource == "*" || resource == p.resource) && (action == "*" || action == "MANAGE" || action == p.action)
}

func (r reference) names(permission models.ID, p probe) bool {
	found := r.permissions[permission]
	return found != nil && p.under(found.Resource, found.Action)
}

func (r reference) roleGives(id models.ID, p probe) bool {
	role := r.roles[id]
	return role != nil && role.Status == models.Active &&
		(slices.ContainsFunc(role.Permissions, func(listed models.RolePermission) bool {
			return r.names(listed.PermissionID, p) && (listed.Scope != models.ScopeOwn || p.own)
		}) || slices.ContainsFunc(role.ParentIDs, func(parent models.ID) bool { return r.roleGives(parent, p) }))
}

func (r reference) allows(user *models.User, p probe) bool {
	lasts := func(end *time.Time) bool { return end == nil || end.After(r.now) }
	granted := false
	for _, grant := range user.Permissions {
		if lasts(grant.ExpiresAt) && r.names(grant.PermissionID, p) {
			if grant.Effect == models.Deny {
				return false
			}
			granted = true
		}
	}
	for _, grant := range user.Roles {
		granted = granted || lasts(grant.ExpiresAt) && (grant.CategoryID == "" || grant.CategoryID == p.category) && r.roleGives(grant.RoleID, p)
	}
	needsAllow, allowed := false, false
	for _, policy := range r.policies {
		if !p.under(policy.Resource, policy.Action) {
			continue
		}
		holds := p.flagged == (policy.Condition == "resource.flagged")
		if policy.Effect == models.Deny && holds {
			return false
		}
		needsAllow, allowed = needsAllow || policy.Effect == models.Allow, allowed || holds
	}
	return granted && (!needsAllow || allowed)
}

func byID[T any, P models.Entity[T]](docs []*T, err error) map[models.ID]*T {
	if err != nil {
		panic(err)
	}
	found := map[models.ID]*T{}
	for _, doc := range docs {
		found[P(doc).Base().ID] = doc
	}
	return found
}

func TestCachedDecisionsMatchANaiveReference(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, ctx, tenant, store := s.Admin(), t.Context(), s.App.DefaultTenant, s.App.Store
		random := rand.New(rand.NewPCG(7, 2026))
		pick := func(from ...string) string { return from[random.IntN(len(from))] }
		right := func() JSON {
			return JSON{"resource": pick("a", "a", "b", "b", "*"), "action": pick("X", "X", "Y", "Y", "MANAGE", "*")}
		}
		expiry := func() any {
			if random.IntN(2) == 0 {
				return nil
			}
			return s.Store.Now().Add(time.Duration(random.IntN(4))*time.Hour + 30*time.Minute)
		}
		named := 0
		create := func(path string, body JSON) string {
			named++
			body["name"] = fmt.Sprint("name", named)
			return admin.Post(path, body).Is(201).Str("id")
		}
		var users, roles, permissions, policies []string
		for i := range 6 {
			roles, permissions = append(roles, create("/roles", JSON{})), append(permissions, create("/permissions", right()))
			users = append(users[:min(i, 2)], admin.Post("/users", JSON{"username": fmt.Sprint("user", i)}).Is(201).Str("id"))
		}
		category := create("/categories", JSON{})
		replace := func(path string, ids []string, body JSON) *harness.Reply {
			i := random.IntN(len(ids))
			deleted := admin.Delete(path + "/" + ids[i])
			ids[i] = create(path, body)
			return deleted
		}
		grantRole := func() *harness.Reply {
			return admin.Post("/users/"+pick(users...)+"/roles", JSON{"role_id": pick(roles...), "expires_at": expiry(), "category_id": []any{nil, nil, category}[random.IntN(3)]})
		}
		addPermission := func() *harness.Reply {
			return admin.Post("/roles/"+pick(roles...)+"/permissions", JSON{"permission_id": pick(permissions...), "scope": []any{nil, "own", "all"}[random.IntN(3)]})
		}
		setParents := func() *harness.Reply {
			return inherit(admin, pick(roles...), slices.Compact([]string{pick(roles...), pick(roles...)})...)
		}
		edits := []func() *harness.Reply{
			grantRole, grantRole, grantRole, addPermission, addPermission, addPermission, setParents, setParents,
			func() *harness.Reply { return admin.Delete("/users/" + pick(users...) + "/roles/" + pick(roles...)) },
			func() *harness.Reply {
				return admin.Delete("/roles/" + pick(roles...) + "/permissions/" + pick(permissions...))
			},
			func() *harness.Reply {
				return admin.Delete("/users/" + pick(users...) + "/permissions/" + pick(permissions...))
			},
			func() *harness.Reply {
				return admin.Put("/roles/"+pick(roles...), JSON{"status": pick("active", "active", "inactive")})
			},
			func() *harness.Reply { return admin.Put("/permissions/"+pick(permissions...), right()) },
			func() *harness.Reply { return replace("/roles", roles, JSON{}) },
			func() *harness.Reply { return replace("/permissions", permissions, right()) },
			func() *harness.Reply {
				return admin.Post("/users/"+pick(users...)+"/permissions", JSON{"permission_id": pick(permissions...), "effect": pick("allow", "deny"), "expires_at": expiry()})
			},
			func() *harness.Reply {
				if len(policies) == 2 {
					defer func() { policies = policies[1:] }()
					return admin.Delete("/policies/" + policies[0])
				}
				added := policy(admin, pick("allow", "deny"), pick("a:X", "b:*", "*:Y"), pick("resource.flagged", "!resource.flagged"))
				policies = append(policies, added.Str("id"))
				return added
			},
		}

		outcomes := map[bool]int{}
		for step := range 150 {
			edit := edits[random.IntN(len(edits))]()
			require.Contains(t, []int{200, 201, 204, 404, 409}, edit.Status, edit.Body)
			if step%15 == 14 {
				s.Store.Advance(time.Hour)
			}
			naive := reference{roles: byID(store.Roles.All(ctx, tenant)), permissions: byID(store.Permissions.All(ctx, tenant)), now: s.Store.Now()}
			naive.policies = slices.Collect(maps.Values(byID(store.Policies.All(ctx, tenant))))
			for _, id := range users {
				user, err := store.Users.Get(ctx, tenant, models.ID(id))
				require.NoError(t, err)
				subject, err := s.App.Authz.Subject(ctx, tenant, user.ID)
				require.NoError(t, err)
				for bits := range 32 {
					bit := func(n int) int { return bits >> n & 1 }
					p := probe{"ab"[bit(0):][:1], "XY"[bit(1):][:1], bit(2) == 1, bit(3) == 1, []models.ID{"", models.ID(category)}[bit(4)]}
					attributes := JSON{"owner_id": strings.Repeat(id, bit(2)), "flagged": p.flagged, "category_id": string(p.category)}
					decision := s.App.Authz.Decide(ctx, subject, authz.Relayed(models.NewRight(p.resource, p.action), attributes))
					require.Equal(t, naive.allows(user, p), decision.Allowed, "step %d, %+v: %s", step, p, decision.Reason)
					outcomes[decision.Allowed]++
				}
			}
		}
		require.Greater(t, min(outcomes[true], outcomes[false]), 1000, "the walk must visit both answers: %v", outcomes)
	}, harness.Settings{"jwt.access_token_expire": "24h"})
}
