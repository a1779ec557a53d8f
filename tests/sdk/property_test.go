package sdk_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	authsdk "authcenter/sdk"
	"authcenter/services/access/authz"
	"authcenter/services/tokens/session"
	"authcenter/tests/harness"
)

// world is a tenant that changes at random, with tokens of every age and kind.
type world struct {
	*rand.Rand
	s                                   *harness.Server
	admin                               *harness.Person
	users, roles, permissions, policies []string
	category, wikiID, wikiClient, jobID string
	job                                 authsdk.AuthConfig
	tokens                              []string
}

func pick[T any](w *world, from ...T) T { return from[w.IntN(len(from))] }

func (w *world) sometimes(body JSON, field string, value any) JSON {
	if w.IntN(3) == 0 {
		body[field] = value
	}
	return body
}

func (w *world) expiring(body JSON) JSON {
	return w.sometimes(body, "expires_at", w.s.Store.Now().Add(pick(w, 5*time.Minute, 15*time.Minute)))
}

func (w *world) keep(token string) {
	if token != "" {
		w.tokens = append(w.tokens[max(0, len(w.tokens)-11):], token)
	}
}

func (w *world) signIn() {
	own := w.s.TryLogin(fmt.Sprint("user", w.IntN(len(w.users))), harness.Password).Str("access_token")
	w.keep(own)
	switch w.IntN(3) {
	case 0:
		w.keep(delegate(w.s, own, w.wikiClient))
	case 1:
		w.keep(serviceToken(w.s, w.job))
	}
}

// change ignores refusals, such as that of a cycle: whatever the server then holds is what counts.
func (w *world) change() {
	admin, user, role, permission := w.admin, "/users/"+pick(w, w.users...), pick(w, w.roles...), pick(w, w.permissions...)
	status := pick(w, "active", "active", "inactive")
	pick(w,
		func() {
			admin.Post(user+"/roles", w.sometimes(w.expiring(JSON{"role_id": role}), "category_id", w.category))
		},
		func() { admin.Delete(user + "/roles/" + role) },
		func() {
			admin.Post(user+"/permissions", w.expiring(JSON{"permission_id": permission, "effect": pick(w, "allow", "deny")}))
		},
		func() { admin.Delete(user + "/permissions/" + permission) },
		func() { admin.Put(user, JSON{"status": status}) },
		func() {
			admin.Post("/roles/"+role+"/permissions", w.sometimes(JSON{"permission_id": permission}, "scope", "own"))
		},
		func() { admin.Delete("/roles/" + role + "/permissions/" + permission) },
		func() { admin.Put("/roles/"+role, JSON{"status": status, "parent_ids": []string{pick(w, w.roles...)}}) },
		func() { admin.Put("/permissions/"+permission, JSON{"action": pick(w, "READ", "WRITE", "SHIP")}) },
		func() {
			admin.Put("/policies/"+pick(w, w.policies...), JSON{
				"status": pick(w, "active", "inactive"), "effect": pick(w, "allow", "deny"), "action": pick(w, "READ", "WRITE", "MANAGE"),
				"condition": pick(w, "true", "false", "subject.username == 'user0'"),
			})
		},
		func() {
			admin.Put("/applications/"+w.wikiID, JSON{"status": status, "allowed_role_ids": pick(w, []string{}, []string{role})})
		},
		func() { admin.Put("/applications/"+w.jobID, JSON{"status": status, "role_ids": []string{role}}) },
		func() { w.s.As(pick(w, w.tokens...)).Post("/auth/logout", nil) },
	)()
}

func newWorld(s *harness.Server, seed uint64) *world {
	admin := s.Admin()
	w := &world{Rand: rand.New(rand.NewPCG(seed, 1)), s: s, admin: admin}
	for i, right := range [][2]string{{"order", "READ"}, {"order", "WRITE"}, {"order", "MANAGE"}, {"invoice", "READ"}, {"invoice", "*"}, {"*", "READ"}} {
		w.permissions = append(w.permissions, admin.Post("/permissions", JSON{"name": fmt.Sprint("P", i), "resource": right[0], "action": right[1]}).Is(201).Str("id"))
	}
	for i := range 3 {
		w.roles = append(w.roles, admin.NewRole(fmt.Sprint("R", i), 1, fmt.Sprint("P", i), fmt.Sprint("P", i+3)))
		w.users = append(w.users, admin.NewUser(fmt.Sprint("user", i)).ID)
		admin.Post("/users/"+w.users[i]+"/roles", w.expiring(JSON{"role_id": w.roles[i]})).Is(201)
	}
	for _, resource := range []string{"order", "invoice"} {
		body := JSON{"name": resource, "effect": "deny", "resource": resource, "action": "READ", "condition": "true", "status": "inactive"}
		w.policies = append(w.policies, admin.Post("/policies", body).Is(201).Str("id"))
	}
	w.category = admin.Post("/categories", JSON{"name": "Sales"}).Is(201).Str("id")
	w.wikiID, w.wikiClient = wiki(admin)
	w.jobID, w.job = register(admin, "Job")
	w.signIn()
	return w
}

func TestTheSDKSaysWhatTheServerSays(t *testing.T) {
	rights := []string{"", "order:READ", "Order:write", "order:MANAGE", "order:*", "invoice:READ", "invoice:SHIP", "*:READ", "user:READ"}
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s := store.Start(harness.Settings{"jwt.access_token_expire": "100h"})
		seed := uint64(1)
		if store.Mongo != nil {
			seed = 2
		}
		w := newWorld(s, seed)
		_, config := register(w.admin, "Orders")
		config.AcceptServiceTokens = true
		sdk, tally := following(t, config), map[authsdk.Code]int{}
		for step := range 70 {
			// Now and then the SDK learns all about a grant that then expires, with no change to announce it.
			beforeExpiry := step%10 == 8
			switch {
			case beforeExpiry:
				w.admin.Post("/users/"+pick(w, w.users...)+"/roles", JSON{"role_id": pick(w, w.roles...), "expires_at": store.Now().Add(5 * time.Minute)})
			case step%10 == 9:
				store.Advance(10 * time.Minute)
			default:
				w.change()
			}
			if step%2 == 0 {
				w.signIn()
			}
			sdk.catchUp(s)
			for i, token := range w.tokens {
				for j, right := range rights {
					question, asked := session.Question{Token: token}, need(right)
					if right != "" {
						question.Request = new(authz.Relayed(models.NewRight(asked.Resource, asked.Action), nil))
					}
					caller, decision, err := s.App.Sessions.Verify(t.Context(), question)
					if err == nil && decision != nil {
						err = decision.Err()
					}
					want, where := yes, fmt.Sprintf("seed %d, step %d, %q, %s", seed, step, right, harness.Claims(t, token))
					if err != nil {
						want = authsdk.Code(models.CodeOf(err))
					}
					known := sdk.knows(token, right)
					tally[known]++
					require.Contains(t, []authsdk.Code{want, asks}, known, where)
					// Asking for only some leaves the SDK with statements of every age.
					if known == yes || beforeExpiry || (step+i+j)%8 == 0 {
						user, err := sdk.Authorize(t.Context(), token, asked)
						require.Equal(t, want, codeOf(user, err), where)
						if err == nil {
							require.Equal(t, caller.RoleNames(), user.Roles, where)
						}
					}
				}
			}
		}
		t.Log(tally)
		for _, outcome := range []authsdk.Code{yes, asks, authsdk.ErrTokenRevoked} {
			assert.Greater(t, tally[outcome], 20, outcome)
		}
	})
}
