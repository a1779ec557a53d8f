package model_test

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"authcenter/models"
	authsdk "authcenter/sdk"
	"authcenter/tests/harness"
)

// game is one seed's tenant, on the server and in the model.
type game struct {
	*world
	t *testing.T
	// random draws the steps, and probing the questions, so that asking more does not change a seed's steps.
	random, probing *rand.Rand
	serials         int
	began           time.Time

	server   *harness.Server
	tenant   string
	tenantID models.ID
	// observer asks about others with a service token, which no step can take away.
	observer *harness.Client
	sdk      *authsdk.AuthMiddleware

	// last and snapshot are the model and the store after the latest change.
	last     *survey
	snapshot revisions
	steps    []string
}

func newGame(t *testing.T, shared *harness.Server, seed uint64) *game {
	server := *shared
	server.Client = harness.NewClient(t, shared.URL)
	t.Cleanup(server.HTTP.CloseIdleConnections)
	g := &game{
		world: &world{}, t: t, random: rand.New(rand.NewPCG(seed, 1)), probing: rand.New(rand.NewPCG(seed, 2)),
		began: server.Store.Now(), server: &server, tenant: fmt.Sprint("seed", seed),
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("seed %d, after the setup in cast_test.go (add -seed %[1]d to play it alone):\n%s", seed, strings.Join(g.steps, "\n"))
		}
	})
	founder := server.NewTenant(g.tenant)
	g.tenantID = models.ID(harness.Claims(t, founder.Token).Get("tenant_id").Str)
	g.setUp(founder)
	g.observe(founder)
	g.last = g.survey()
	g.compare(nil)
	return g
}

func (g *game) observe(founder *harness.Person) {
	app := founder.Post("/applications", JSON{"name": "Observer", "grant_types": []string{"client_credentials"}, "read_users": true}).Is(201)
	id, secret := app.Str("client_id"), app.Str("client_secret")
	g.observer = g.server.As(g.server.With("Content-Type", "application/x-www-form-urlencoded").
		Post("//oauth/token", "grant_type=client_credentials&client_id="+id+"&client_secret="+secret).Is(200).Str("access_token"))
	g.sdk = authsdk.NewAuthMiddleware(authsdk.AuthConfig{
		AuthServerURL: g.server.URL, ClientID: id, ClientSecret: secret, MaxSilence: time.Minute, Timeout: time.Minute, Logger: slog.New(slog.DiscardHandler),
	})
	g.t.Cleanup(g.sdk.Close)
	ctx, cancel := context.WithTimeout(g.t.Context(), time.Minute)
	defer cancel()
	require.NoError(g.t, g.sdk.Ready(ctx))
}

func (g *game) serial() int {
	g.serials++
	return g.serials
}

func (g *game) fail(format string, args ...any) {
	g.t.Helper()
	g.t.Fatalf("step %d: %s", len(g.steps), fmt.Sprintf(format, args...))
}

func (g *game) record(format string, args ...any) {
	g.steps = append(g.steps, fmt.Sprintf("%3d. ", len(g.steps)+1)+fmt.Sprintf(format, args...))
}

func (g *game) signInEveryone() {
	for _, p := range g.people {
		if p.active && !p.signedIn {
			p.token, p.signedIn = g.server.Post("/auth/login", JSON{"username": p.name, "password": p.password, "tenant": g.tenant}).Is(200).Str("access_token"), true
		}
	}
}

var rawID = regexp.MustCompile(`[0-9a-fA-F]{24}`)

// accepted tells a success from a refusal, and fails for any other reply, or for a refusal that a person could not read.
func (g *game) accepted(reply *harness.Reply, signedOut bool) bool {
	switch status := reply.Status; {
	case status == http.StatusForbidden || status == http.StatusConflict:
		if rawID.MatchString(reply.Str("detail")) {
			g.fail("a refusal has a raw id: %s", reply.Str("detail"))
		}
	case status == http.StatusBadRequest, status == http.StatusNotFound, status == http.StatusUnauthorized && signedOut:
	case status/100 != 2:
		g.fail("an unexpected reply: %d %s", status, reply.Body)
	}
	return reply.Status/100 == 2
}

// mayCall reports whether a person gets past an operation's route.
func (g *game) mayCall(p *person, op operation) bool {
	return op.needs == "" || g.may(p, op.needs, thing{bare: true})
}

// caller is mostly a manager who is no Admin.
func (g *game) caller(op operation) *person {
	active := where(g.people, func(p *person) bool { return p.active })
	admins := where(active, func(p *person) bool { return g.isAdmin(p, g.now) })
	managers := where(active, func(p *person) bool { return g.mayCall(p, op) && !g.isAdmin(p, g.now) })
	switch {
	case g.oneIn(20):
		return pick(g.random, active)
	case g.oneIn(6) || len(managers) == 0:
		return pick(g.random, admins)
	case g.oneIn(4):
		// Some changes are open only to a manager who holds nearly everything.
		breadth := func(p *person) int { return len(where(actions, func(r right) bool { return g.holdsForGood(p, r) })) }
		return slices.MaxFunc(managers, func(a, b *person) int { return breadth(a) - breadth(b) })
	}
	return pick(g.random, managers)
}

// play makes one request, and counts it if the caller is a manager.
func (g *game) play(op operation, count *tally) {
	caller := g.caller(op)
	c := op.draw(g, caller)
	if c == nil {
		return
	}
	if g.snapshot == nil {
		g.snapshot = g.stored()
	}
	isManager, before := g.mayCall(caller, op) && !g.isAdmin(caller, g.now), g.snapshot
	method, path, _ := strings.Cut(c.route, " ")
	reply := g.server.As(caller.token).Do(method, path, c.body)
	g.record("%s %s: %d %s", caller.name, c.text, reply.Status, reply.Str("detail"))
	accepted := g.accepted(reply, false)
	if isManager {
		count.add(reply.Status)
	}
	if c.permitted != nil && accepted != *c.permitted {
		g.fail("the server says %d, but the model says that permitted is %t", reply.Status, *c.permitted)
	}
	// Copies, such as the author's department in a document, follow a change.
	require.NoError(g.t, g.server.App.Jobs.Flush(g.t.Context()))
	if accepted {
		g.snapshot = nil
		c.apply(reply)
		g.judge(op, c, caller)
	} else if after := g.stored(); !maps.Equal(before, after) {
		maps.DeleteFunc(after, func(name string, revision int64) bool { return before[name] == revision })
		g.fail("a refused operation changed the store: %v", after)
	}
}

// judge holds a change that the server has accepted to the rules.
func (g *game) judge(op operation, c *change, caller *person) {
	before, after := g.last, g.survey()
	differences := before.differences(after)
	if op.neutral && len(differences) > 0 {
		g.fail("an operation that is not about access changed it: %s", before.describe(differences[0]))
	}
	err := before.escalation(caller, differences)
	if err == nil && c.opens != nil {
		err = before.takeover(caller, c.opens)
	}
	for _, d := range g.documents {
		err = cmp.Or(err, before.exposure(caller, after, d))
	}
	if err != nil {
		g.fail("escalation: %s", err)
	}
	if !g.keepsAnAdmin() {
		g.fail("no Admin remains")
	}
	g.last = after
	g.signInEveryone()
	g.compare(differences)
}

func (g *game) passAnHour() {
	g.server.Store.Advance(time.Hour)
	g.now++
	g.record("it is hour %d", g.now)
	before := g.last
	g.last = g.survey()
	g.compare(before.differences(g.last))
}
