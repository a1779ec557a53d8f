package model_test

import (
	"fmt"

	"authcenter/tests/harness"
)

// policyTargets leave out user:READ, with which the test itself asks.
var policyTargets = []right{
	"invoice:READ", "invoice:APPROVE", "invoice:DELETE", "invoice:*", "payroll:READ",
	"knowledge:READ", "knowledge:UPDATE", "knowledge:PUBLISH", "knowledge:DELETE", "knowledge:APPROVE",
}

var policyOperations = []operation{
	{name: "create a policy", needs: "role:MANAGE", draw: func(g *game, caller *person) *change {
		return g.createPolicy(oneOf(g, "deny", "deny", "allow"), pick(g.random, policyTargets), g.someCondition(caller))
	}},
	{name: "edit a policy", needs: "role:MANAGE", draw: onAPolicy(func(g *game, caller *person, p *policy) *change {
		edited := *p
		switch g.random.IntN(4) {
		case 0:
			edited.effect = oneOf(g, "deny", "allow")
		case 1:
			edited.target = pick(g.random, policyTargets)
		default:
			edited.condition = g.someCondition(caller)
		}
		return editPolicy(p, edited)
	})},
	{name: "switch a policy on or off", needs: "role:MANAGE", draw: onAPolicy(func(_ *game, _ *person, p *policy) *change {
		edited := *p
		edited.active = !p.active
		return editPolicy(p, edited)
	})},
	{name: "delete a policy", needs: "role:MANAGE", draw: onAPolicy(func(g *game, _ *person, p *policy) *change {
		return &change{text: "deletes " + p.String(), route: "DELETE /policies/" + p.id, apply: func(*harness.Reply) { g.policies = without(g.policies, p) }}
	})},
}

func onAPolicy(draw func(*game, *person, *policy) *change) func(*game, *person) *change {
	return func(g *game, caller *person) *change {
		if len(g.policies) == 0 {
			return nil
		}
		return draw(g, caller, oneOf(g, pick(g.random, g.policies), mostly(g, g.policies, func(p *policy) bool { return g.holdsForGood(caller, p.target) })))
	}
}

// someCondition sometimes has a name that no role or person has yet.
func (g *game) someCondition(caller *person) condition {
	c := oneOf(g,
		condition{fact: byRole, text: g.someRole(caller).name},
		condition{fact: byRole, text: oneOf(g, pick(g.random, g.roles).name, pick(g.random, roleNames))},
		condition{fact: byDepartment, text: pick(g.random, departments)},
		condition{fact: byUsername, text: oneOf(g, g.someone(caller).name, pick(g.random, usernames))},
		condition{fact: byResourceDepartment, text: oneOf(g, "IT", "Finance")},
		condition{fact: byResourceStatus, text: "draft"},
	)
	c.negated = g.oneIn(4)
	return c
}

func (p *policy) String() string {
	return fmt.Sprintf("%s (%s: %s %s if %s)", p.name, statusOf(p.active), p.effect, p.target, p.condition)
}

func (p *policy) body() JSON {
	resource, action := p.target.parts()
	return JSON{"name": p.name, "effect": p.effect, "resource": resource, "action": action, "condition": p.condition.String(), "status": statusOf(p.active)}
}

func (g *game) createPolicy(effect string, target right, c condition) *change {
	p := &policy{name: fmt.Sprint("Policy", g.serial()), effect: effect, target: target, active: true, condition: c}
	return &change{text: "creates " + p.String(), route: "POST /policies", body: p.body(), apply: func(reply *harness.Reply) {
		p.id, g.policies = reply.Str("id"), append(g.policies, p)
	}}
}

// editPolicy sends only what differs, so that a condition which the server should have rewritten is not mended by the way.
func editPolicy(p *policy, edited policy) *change {
	body := edited.body()
	for field, value := range p.body() {
		if body[field] == value {
			delete(body, field)
		}
	}
	return &change{text: fmt.Sprintf("changes %s to %s", p, &edited), route: "PUT /policies/" + p.id, body: body, apply: func(*harness.Reply) { *p = edited }}
}
