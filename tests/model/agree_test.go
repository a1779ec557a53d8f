package model_test

import (
	"slices"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"authcenter/models"
	authsdk "authcenter/sdk"
	"authcenter/services/access/authz"
	"authcenter/tests/harness"
)

// asked are the rights that the server is asked about.
var asked = append([]right{"invoice:MANAGE", "user:MANAGE"}, actions...)

type question struct {
	*person
	right right
	on    thing
}

func (q question) context() map[string]any {
	if q.on.bare {
		return nil
	}
	attributes := map[string]any{"owner_id": "ffffffffffffffffffffffff", "department": q.on.department, "status": q.on.status}
	if q.on.own {
		attributes["owner_id"] = q.id
	}
	if q.on.category != nil {
		attributes["category_id"] = q.on.category.id
	}
	return attributes
}

// compare holds the server to the model: widely in the decision function, and through each door on a sample.
// Half of the sample is drawn from what the step has changed.
func (g *game) compare(changed []difference) {
	things := g.things()
	g.compareDecisions(things)
	changed = where(changed, func(d difference) bool { return d.later == 0 })
	for i := range 4 {
		q := question{pick(g.probing, g.people), pick(g.probing, asked), pick(g.probing, things)}
		if i%2 == 0 && len(changed) > 0 {
			d := pick(g.probing, changed)
			a := g.last.abilities[d.ability]
			if q.person = d.person; a.action != "" && a.action != editing {
				q.right, q.on = a.action, a.on
			}
		}
		g.compareDoors(q)
		if i == 0 {
			g.compareKnowledge(q.person)
			g.compareApplications(q.person)
			g.compareExplanations(q.person)
			g.compareHolders(q.right, things)
			g.compareRoleHolders(pick(g.probing, g.roles))
		}
	}
}

func (g *game) agree(door string, q question, said bool) {
	if want := g.may(q.person, q.right, q.on); said != want {
		g.fail("%s disagrees on whether %s may %s on %s: it says %t, and the model %t", door, q.name, q.right, q.on, said, want)
	}
}

func (g *game) compareDecisions(things []thing) {
	ctx, decider := g.t.Context(), g.server.App.Authz
	for _, p := range g.people {
		subject, err := decider.Subject(ctx, g.tenantID, models.ID(p.id))
		require.NoError(g.t, err)
		for _, r := range asked {
			for _, on := range []thing{things[0], pick(g.probing, things), pick(g.probing, things)} {
				q := question{p, r, on}
				g.agree("the decision", q, decider.Decide(ctx, subject, authz.Relayed(models.NewRight(r.parts()), q.context())).Allowed)
			}
		}
	}
}

func (g *game) compareDoors(q question) {
	resource, action := q.right.parts()
	body := JSON{"resource": resource, "action": action}
	if !q.on.bare {
		body["context"] = q.context()
	}
	g.agree("explain", q, g.observer.Post("/users/"+q.id+"/explain", body).Is(200).At("allowed").Bool())
	body["token"], body["tenant"] = q.token, g.tenant
	g.agree("verify", q, g.accepted(g.server.Post("/auth/verify", body), !q.active))

	// The SDK hears of a change a moment after it is made.
	says := func() bool {
		_, err := g.sdk.Authorize(g.t.Context(), q.token, authsdk.Requirement{Resource: resource, Action: action, Attributes: q.context()})
		return err == nil
	}
	said := says()
	for deadline := time.Now().Add(30 * time.Second); said != g.may(q.person, q.right, q.on) && time.Now().Before(deadline); said = says() {
		time.Sleep(2 * time.Millisecond)
	}
	g.agree("the SDK", q, said)
}

// compareHolders wants those listed who may do it to something. A policy that reads the resource may leave others in the list, if they hold it.
func (g *game) compareHolders(r right, things []thing) {
	resource, action := r.parts()
	listed := g.observer.Get("/holders?page_size=200&resource=" + resource + "&action=" + action).Is(200).Strs("items.#.user_id")
	depends := slices.ContainsFunc(g.policies, func(p *policy) bool {
		return p.active && (p.target.covers(r) || r.covers(p.target)) && strings.HasPrefix(p.condition.fact, "resource.")
	})
	for _, p := range g.people {
		may := slices.ContainsFunc(things, func(on thing) bool { return g.may(p, r, on) })
		holds := p.active && slices.ContainsFunc(things, func(on thing) bool {
			s := g.standing(p, g.now, on.category)
			return len(s.scopes(r)) > 0 && !s.isDenied(r)
		})
		if is := slices.Contains(listed, p.id); is != may && (may || !depends || !holds) {
			g.fail("the holders of %s disagree on %s: listed is %t", r, p.name, is)
		}
	}
}

func (g *game) compareRoleHolders(r *role) {
	listed := g.observer.Get("/holders?page_size=200&role_id=" + r.id).Is(200).Strs("items.#.user_id")
	for _, p := range g.people {
		has := p.active && slices.ContainsFunc(append([]*category{nil}, g.categories...), func(in *category) bool {
			return slices.Contains(g.standing(p, g.now, in).roles, r)
		})
		if slices.Contains(listed, p.id) != has {
			g.fail("the holders of the role %s disagree on %s: listed is %t", r.name, p.name, !has)
		}
	}
}

// compareExplanations asks about a real application and a real document. Only someone who sees the document can ask about it.
func (g *game) compareExplanations(p *person) {
	check := func(asker *harness.Client, what string, body JSON, want bool) {
		if reply := asker.Post("/users/"+p.id+"/explain", body).Is(200); reply.At("allowed").Bool() != want {
			g.fail("explain disagrees on whether %s may %s: %s", p.name, what, reply.Body)
		}
	}
	app, d := pick(g.probing, g.applications), pick(g.probing, g.documents)
	check(g.observer, "enter "+app.name, JSON{"application_id": app.id}, p.active && g.enters(p, g.now, app))
	if asker := pick(g.probing, where(g.people, func(p *person) bool { return g.may(p, "user:MANAGE", thing{bare: true}) && g.sees(p, d) })); asker != nil {
		check(g.server.As(asker.token), "edit "+d.title, JSON{"resource": "knowledge", "action": "UPDATE", "document_id": d.id}, g.edits(p, d))
	}
}

func (g *game) compareKnowledge(p *person) {
	client := g.server.As(p.token)
	check := func(what string, d *document, said, want bool) {
		if said != want {
			g.fail("the knowledge routes disagree on whether %s may %s %s: they say %t, and the model %t", p.name, what, d.title, said, want)
		}
	}
	list := client.Get("/documents")
	g.accepted(list, !p.active)
	for _, d := range g.documents {
		check("list", d, slices.Contains(list.Strs("items.#.id"), d.id), g.sees(p, d))
	}
	d := pick(g.probing, g.documents)
	check("read", d, g.accepted(client.Get("/documents/"+d.id), !p.active), g.sees(p, d))
	// An edit of nothing is guarded like any other, and saves nothing.
	d = pick(g.probing, g.documents)
	check("edit", d, g.accepted(client.Put("/documents/"+d.id, JSON{}), !p.active), g.edits(p, d))
}

func (g *game) compareApplications(p *person) {
	if !p.active {
		return
	}
	ctx, instance := g.t.Context(), g.server.App
	signIn, err := instance.Sessions.Authenticate(ctx, p.token)
	require.NoError(g.t, err)
	for _, app := range g.applications {
		stored, err := instance.Registry.Active(ctx, app.clientID)
		require.NoError(g.t, err)
		if said := instance.Sessions.MayEnter(ctx, signIn, stored) == nil; said != g.enters(p, g.now, app) {
			g.fail("single sign-on disagrees on whether %s may enter %s: it says %t", p.name, app.name, said)
		}
	}
}
