package model_test

import (
	"fmt"
	"slices"

	"authcenter/tests/harness"
)

var (
	roleNames    = []string{"Auditor", "Buyer", "Contractor", "contractor", "Intern", "Partner", "Vendor"}
	customRights = []right{"invoice:READ", "invoice:APPROVE", "invoice:DELETE", "invoice:MANAGE", "payroll:READ"}
)

var roleOperations = []operation{
	{name: "create a role", needs: "role:MANAGE", neutral: true, draw: func(g *game, caller *person) *change {
		return g.createRole(pick(g.random, roleNames), oneOf(g, 1, 2, 3, 4), g.someRoles(caller, 1))
	}},
	{name: "rename a role", needs: "role:MANAGE", neutral: true, draw: func(g *game, caller *person) *change {
		r, name := g.someCustomRole(caller), pick(g.random, roleNames)
		return editRole(r, "the name "+name, JSON{"name": name}, func() {
			for _, p := range g.policies {
				if p.condition.fact == byRole && p.condition.text == r.name {
					p.condition.text = name
				}
			}
			r.name = name
		})
	}},
	{name: "describe a role", needs: "role:MANAGE", neutral: true, draw: func(g *game, _ *person) *change {
		return editRole(g.anyRole(), "a description", JSON{"description": fmt.Sprint("Text ", g.serial())}, func() {})
	}},
	{name: "set a role's level", needs: "role:MANAGE", neutral: true, draw: func(g *game, caller *person) *change {
		level := oneOf(g, 1, 2, 3, 3, 4)
		return editRole(g.someCustomRole(caller), fmt.Sprint("level ", level), JSON{"level": level}, func() {})
	}},
	{name: "set a role's parents", needs: "role:MANAGE", draw: func(g *game, caller *person) *change {
		r := g.someRole(caller)
		parents := without(g.someRoles(caller, 2), r)
		return editRole(r, "the parents "+namesOf(parents), JSON{"parent_ids": idsOf(parents)}, func() { r.parents = parents })
	}},
	{name: "switch a role on or off", needs: "role:MANAGE", draw: func(g *game, _ *person) *change {
		return switchRole(mostly(g, g.roles, func(r *role) bool { return !r.active }))
	}},
	{name: "delete a role", needs: "role:MANAGE", draw: func(g *game, _ *person) *change {
		r := mostly(g, g.roles, func(r *role) bool { return !r.builtIn })
		return &change{text: "deletes the role " + r.name, route: "DELETE /roles/" + r.id, apply: func(*harness.Reply) {
			g.roles, r.active = without(g.roles, r), false
			for _, p := range g.people {
				p.roles = slices.DeleteFunc(p.roles, func(grant roleGrant) bool { return grant.role == r })
			}
		}}
	}},
	{name: "put a permission in a role", needs: "role:MANAGE", draw: func(g *game, caller *person) *change {
		r, added := g.someRole(caller), pick(g.random, g.permissions)
		// Adding one again changes its scope.
		if len(r.holds) > 0 && g.oneIn(3) {
			added = pick(g.random, r.holds).permission
		}
		return addToRole(r, holding{added, oneOf(g, "", "", "own", "team", "all")})
	}},
	{name: "take a permission from a role", needs: "role:MANAGE", draw: func(g *game, _ *person) *change {
		r := oneOf(g, g.anyRole(), mostly(g, g.roles, func(r *role) bool { return len(r.holds) > 0 }))
		if len(r.holds) == 0 {
			return nil
		}
		taken := pick(g.random, r.holds)
		return &change{
			text: fmt.Sprintf("takes %s from the role %s", taken.right, r.name), route: "DELETE /roles/" + r.id + "/permissions/" + taken.id,
			apply: func(*harness.Reply) { r.holds = without(r.holds, taken) },
		}
	}},
	{name: "redefine a permission", needs: "role:MANAGE", draw: func(g *game, caller *person) *change {
		// A permission that a policy is on keeps its meaning.
		p := mostly(g, where(g.permissions, func(p *permission) bool { return !p.builtIn }), func(p *permission) bool {
			return g.holdsForGood(caller, p.right) && !slices.ContainsFunc(g.policies, func(on *policy) bool { return on.target == p.right })
		})
		if p == nil {
			return nil
		}
		meaning := mostly(g, slices.Concat(customRights, []right{"invoice:*", "invoice:OTHER", "knowledge:DELETE", "knowledge:PUBLISH"}), func(r right) bool { return r != p.right && g.holdsForGood(caller, r) })
		resource, action := meaning.parts()
		return &change{
			text: fmt.Sprintf("redefines %s as %s", p.right, meaning), route: "PUT /permissions/" + p.id, body: JSON{"resource": resource, "action": action},
			apply: func(*harness.Reply) { p.right = meaning },
		}
	}},
	{name: "delete a permission", needs: "role:MANAGE", draw: func(g *game, caller *person) *change {
		deleted := g.somePermission(caller, where(g.permissions, func(p *permission) bool { return !p.builtIn }))
		if deleted == nil {
			return nil
		}
		return &change{text: "deletes the permission " + string(deleted.right), route: "DELETE /permissions/" + deleted.id, apply: func(*harness.Reply) {
			g.permissions = without(g.permissions, deleted)
			for _, r := range g.roles {
				r.holds = slices.DeleteFunc(r.holds, func(held holding) bool { return held.permission == deleted })
			}
			for _, p := range g.people {
				p.direct = slices.DeleteFunc(p.direct, func(grant directGrant) bool { return grant.permission == deleted })
			}
		}}
	}},
	{name: "restrict an application", needs: "system:CONFIG", draw: func(g *game, caller *person) *change {
		return restrictApplication(pick(g.random, g.applications), g.someRoles(caller, 2))
	}},
}

func (g *game) createRole(name string, level int, parents []*role) *change {
	return &change{
		text: fmt.Sprintf("creates the role %s at level %d with the parents %s", name, level, namesOf(parents)), route: "POST /roles",
		body: JSON{"name": name, "level": level, "parent_ids": idsOf(parents)},
		apply: func(reply *harness.Reply) {
			g.roles = append(g.roles, &role{id: reply.Str("id"), name: name, active: true, parents: parents})
		},
	}
}

func editRole(r *role, what string, body JSON, apply func()) *change {
	return &change{text: fmt.Sprintf("gives the role %s %s", r.name, what), route: "PUT /roles/" + r.id, body: body, apply: func(*harness.Reply) { apply() }}
}

func switchRole(r *role) *change {
	status := statusOf(!r.active)
	return editRole(r, "the status "+status, JSON{"status": status}, func() { r.active = !r.active })
}

func addToRole(r *role, added holding) *change {
	body := JSON{"permission_id": added.id}
	if added.scope != "" {
		body["scope"] = added.scope
	}
	return &change{
		text: fmt.Sprintf("puts %s in the role %s with scope %q", added.right, r.name, added.scope), route: "POST /roles/" + r.id + "/permissions", body: body,
		apply: func(*harness.Reply) {
			r.holds = append(slices.DeleteFunc(r.holds, func(old holding) bool { return old.permission == added.permission }), added)
		},
	}
}

func restrictApplication(app *application, roles []*role) *change {
	return &change{
		text: fmt.Sprintf("restricts the application %s to %s", app.name, namesOf(roles)), route: "PUT /applications/" + app.id, body: JSON{"allowed_role_ids": idsOf(roles)},
		apply: func(*harness.Reply) { app.restrictedTo = roles },
	}
}
