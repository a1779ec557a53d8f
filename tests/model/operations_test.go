package model_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"authcenter/tests/harness"
)

// operation is one kind of request. A feature that touches access adds its own to the table.
type operation struct {
	name string
	// needs is what the route asks for. Most callers are drawn from those who have it, so that the guards behind it are what is tried.
	needs right
	// neutral operations are not about access, and must change nobody's.
	neutral bool
	// draw returns nil if the world has nothing to do it to.
	draw func(g *game, caller *person) *change
}

var operations = slices.Concat(userOperations, roleOperations, policyOperations, knowledgeOperations)

// change is one request, and what it means for the model if the server accepts it.
type change struct {
	text  string
	route string
	body  JSON
	// apply is given the reply, for the id of what was created.
	apply func(reply *harness.Reply)
	// opens is the account into which the change gives its caller a way.
	opens *person
	// permitted, if set, is whether the server must accept it. Other refusals are not predicted.
	permitted *bool
}

func pick[T any](random *rand.Rand, from []T) (none T) {
	if len(from) == 0 {
		return none
	}
	return from[random.IntN(len(from))]
}

func oneOf[T any](g *game, from ...T) T { return pick(g.random, from) }

func where[T any](all []T, wanted func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !wanted(item) })
}

func (g *game) oneIn(n int) bool { return g.random.IntN(n) == 0 }

// mostly prefers the items that make an operation do something.
func mostly[T any](g *game, all []T, preferred func(T) bool) T {
	if some := where(all, preferred); len(some) > 0 && !g.oneIn(5) {
		return pick(g.random, some)
	}
	return pick(g.random, all)
}

// someone is often the caller, whom a manager would favour, or an Admin, who is the best guarded.
func (g *game) someone(caller *person) *person {
	switch g.random.IntN(6) {
	case 0:
		return caller
	case 1:
		return pick(g.random, where(g.people, func(p *person) bool { return g.isAdmin(p, g.now) }))
	}
	return pick(g.random, g.people)
}

// someRole is often one of the caller's.
func (g *game) someRole(caller *person) *role {
	if len(caller.roles) > 0 && g.oneIn(2) {
		return pick(g.random, caller.roles).role
	}
	return pick(g.random, g.roles)
}

// anyRole is sometimes Admin.
func (g *game) anyRole() *role {
	if g.oneIn(6) {
		return g.admin
	}
	return pick(g.random, g.roles)
}

// holdsForGood marks what a caller is likely to be allowed to hand out.
func (g *game) holdsForGood(caller *person, r right) bool {
	return g.standing(caller, g.now+longest, nil).allows(r, thing{bare: true})
}

func (g *game) somePermission(caller *person, from []*permission) *permission {
	return oneOf(g, pick(g.random, from), mostly(g, from, func(p *permission) bool { return g.holdsForGood(caller, p.right) }))
}

// someCategory is mostly one that the caller sees.
func (g *game) someCategory(caller *person) *category {
	return mostly(g, g.categories, func(c *category) bool { return g.admitted(caller, g.now, c) })
}

func (g *game) someCustomRole(caller *person) *role {
	if r := g.someRole(caller); !r.builtIn {
		return r
	}
	return mostly(g, g.roles, func(r *role) bool { return !r.builtIn })
}

func (g *game) someRoles(caller *person, most int) (roles []*role) {
	for range g.random.IntN(most + 1) {
		if r := g.someRole(caller); !slices.Contains(roles, r) {
			roles = append(roles, r)
		}
	}
	return roles
}

func (g *game) someEnd() int { return oneOf(g, forever, forever, g.now+1, g.now+2, g.now+longest) }

// ending adds expires_at to a body. The server's clock runs on between steps, so the model's hours begin half an hour into its own.
func (g *game) ending(body JSON, until int) JSON {
	if until != forever {
		body["expires_at"] = g.began.Add(time.Duration(until)*time.Hour - 30*time.Minute)
	}
	return body
}

func lasting(until int) string {
	if until == forever {
		return "for good"
	}
	return fmt.Sprint("until hour ", until)
}

func idsOf(roles []*role) []string {
	ids := []string{}
	for _, r := range roles {
		ids = append(ids, r.id)
	}
	return ids
}

func namesOf(roles []*role) string {
	var names []string
	for _, r := range roles {
		names = append(names, r.name)
	}
	return "[" + strings.Join(names, ", ") + "]"
}

func statusOf(active bool) string {
	if active {
		return "active"
	}
	return "inactive"
}
