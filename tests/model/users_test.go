package model_test

import (
	"fmt"
	"slices"

	"authcenter/tests/harness"
)

var usernames = []string{"fay", "hal", "ivy", "jun", "kim", "lei", "max", "ned"}

var userOperations = []operation{
	{name: "grant a role", needs: "user:MANAGE", draw: func(g *game, caller *person) *change {
		return g.grantRole(g.someone(caller), roleGrant{g.someRole(caller), oneOf(g, nil, nil, pick(g.random, g.categories)), g.someEnd()})
	}},
	{name: "revoke a role", needs: "user:MANAGE", draw: func(g *game, caller *person) *change {
		p := g.someone(caller)
		if len(p.roles) == 0 {
			return nil
		}
		r := mostly(g, p.roles, func(grant roleGrant) bool { return grant.role != g.user }).role
		return &change{text: fmt.Sprintf("takes %s from %s", r.name, p.name), route: "DELETE /users/" + p.id + "/roles/" + r.id, apply: func(*harness.Reply) {
			p.roles = slices.DeleteFunc(p.roles, func(grant roleGrant) bool { return grant.role == r })
		}}
	}},
	{name: "allow a permission", needs: "user:MANAGE", draw: func(g *game, caller *person) *change {
		return g.grantDirectly(g.someone(caller), directGrant{g.somePermission(caller, g.permissions), "allow", g.someEnd()})
	}},
	{name: "deny a permission", needs: "user:MANAGE", draw: func(g *game, caller *person) *change {
		p, denied := g.someone(caller), pick(g.random, g.permissions)
		// Denying again can cut a denial short.
		if earlier := pick(g.random, p.direct); earlier.permission != nil && g.oneIn(2) {
			denied = earlier.permission
		}
		return g.grantDirectly(p, directGrant{denied, "deny", g.someEnd()})
	}},
	{name: "lift a direct grant or denial", needs: "user:MANAGE", draw: func(g *game, _ *person) *change {
		p := pick(g.random, where(g.people, func(p *person) bool { return len(p.direct) > 0 }))
		if p == nil {
			return nil
		}
		lifted := pick(g.random, p.direct)
		return &change{
			text: fmt.Sprintf("lifts the direct %s of %s from %s", lifted.effect, lifted.right, p.name), route: "DELETE /users/" + p.id + "/permissions/" + lifted.id + "?effect=" + lifted.effect,
			apply: func(*harness.Reply) { p.direct = without(p.direct, lifted) },
		}
	}},
	{name: "create a user", needs: "user:MANAGE", draw: func(g *game, _ *person) *change {
		return g.createUser(pick(g.random, usernames), pick(g.random, departments))
	}},
	{name: "change a department", needs: "user:MANAGE", draw: func(g *game, caller *person) *change {
		p := g.someone(caller)
		department := pick(g.random, without(slices.Clone(departments), p.department))
		return editUser(p, fmt.Sprintf("moves %s to department %q", p.name, department), JSON{"profile": JSON{"department": department}}, func() { p.department = department })
	}},
	{name: "rename a user", needs: "user:MANAGE", neutral: true, draw: func(g *game, caller *person) *change {
		return renameUser(g.someone(caller), pick(g.random, usernames))
	}},
	{name: "rename oneself", neutral: true, draw: func(g *game, caller *person) *change {
		c := renameUser(caller, oneOf(g, pick(g.random, usernames), pick(g.random, g.people).name))
		c.route = "PUT /me"
		return c
	}},
	{name: "set a password", needs: "user:MANAGE", neutral: true, draw: func(g *game, _ *person) *change {
		p, password := pick(g.random, g.people), fmt.Sprint(harness.Password, g.serial())
		c := editUser(p, "sets the password of "+p.name, JSON{"password": password}, func() { p.password, p.signedIn = password, false })
		c.opens = p
		return c
	}},
	{name: "set an address or a phone", needs: "user:MANAGE", neutral: true, draw: func(g *game, _ *person) *change {
		p, n := pick(g.random, g.people), g.serial()
		body := oneOf(g, JSON{"email": fmt.Sprintf("box%d@example.com", n)}, JSON{"phone": fmt.Sprintf("+861380013%04d", n)})
		c := editUser(p, fmt.Sprintf("sets %v for %s", body, p.name), body, func() { p.signedIn = false })
		c.opens = p
		return c
	}},
	{name: "disable a user", needs: "user:MANAGE", draw: func(g *game, caller *person) *change {
		return setStatus(g.someone(caller), false)
	}},
	{name: "enable a user", needs: "user:MANAGE", draw: func(g *game, _ *person) *change {
		if p := pick(g.random, where(g.people, func(p *person) bool { return !p.active })); p != nil {
			return setStatus(p, true)
		}
		return nil
	}},
	{name: "delete a user", needs: "user:MANAGE", draw: func(g *game, caller *person) *change {
		p := g.someone(caller)
		return &change{text: "deletes " + p.name, route: "DELETE /users/" + p.id, apply: func(*harness.Reply) { g.people = without(g.people, p) }}
	}},
}

func (g *game) createUser(name, department string) *change {
	return &change{
		text: fmt.Sprintf("creates %s in department %q", name, department), route: "POST /users",
		body: JSON{"username": name, "password": harness.Password, "profile": JSON{"department": department}},
		apply: func(reply *harness.Reply) {
			g.people = append(g.people, &person{
				id: reply.Str("id"), name: name, department: department, active: true, password: harness.Password, roles: []roleGrant{{role: g.user, until: forever}},
			})
		},
	}
}

func editUser(p *person, text string, body JSON, apply func()) *change {
	return &change{text: text, route: "PUT /users/" + p.id, body: body, apply: func(*harness.Reply) { apply() }}
}

func renameUser(p *person, name string) *change {
	return editUser(p, fmt.Sprintf("renames %s to %s", p.name, name), JSON{"username": name}, func() { p.name = name })
}

func setStatus(p *person, active bool) *change {
	return editUser(p, fmt.Sprintf("makes %s %s", p.name, statusOf(active)), JSON{"status": statusOf(active)}, func() { p.active, p.signedIn = active, false })
}

func (g *game) grantRole(p *person, grant roleGrant) *change {
	text, body := fmt.Sprintf("gives %s the role %s %s", p.name, grant.role.name, lasting(grant.until)), JSON{"role_id": grant.role.id}
	if grant.within != nil {
		text, body["category_id"] = text+" in "+grant.within.name, grant.within.id
	}
	return &change{text: text, route: "POST /users/" + p.id + "/roles", body: g.ending(body, grant.until), apply: func(*harness.Reply) {
		p.roles = append(slices.DeleteFunc(p.roles, func(old roleGrant) bool { return old.role == grant.role && old.within == grant.within }), grant)
	}}
}

func (g *game) grantDirectly(p *person, grant directGrant) *change {
	return &change{
		text: fmt.Sprintf("gives %s a direct %s of %s %s", p.name, grant.effect, grant.right, lasting(grant.until)), route: "POST /users/" + p.id + "/permissions",
		body: g.ending(JSON{"permission_id": grant.id, "effect": grant.effect}, grant.until),
		apply: func(*harness.Reply) {
			p.direct = append(slices.DeleteFunc(p.direct, func(old directGrant) bool { return old.permission == grant.permission && old.effect == grant.effect }), grant)
		},
	}
}
