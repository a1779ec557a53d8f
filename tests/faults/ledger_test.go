//go:build faults

package faults_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// prepared gives a store the settings under which tokens outlive a process and a long test.
func prepared(store *harness.Store) *harness.Store {
	store.Base["server.public_url"], store.Base["jwt.access_token_expire"] = "http://localhost", "1h"
	return store
}

// series is a value that is rewritten with rising numbers. What is found must be no older than what was acknowledged.
type series struct{ sent, acknowledged int }

func (s *series) write(attempt func(n int) bool) bool {
	if s.sent++; !attempt(s.sent) {
		return false
	}
	s.acknowledged = s.sent
	return true
}

func (s *series) check(t *testing.T, what, found string) int {
	n, err := strconv.Atoi(strings.TrimPrefix(found, "v"))
	require.NoError(t, err, what)
	assert.True(t, s.acknowledged <= n && n <= s.sent, "%s is at %d, but %d was acknowledged", what, n, s.acknowledged)
	return n
}

// ledger is one tenant, with all that was acknowledged in it. Each field but ended belongs to one worker.
type ledger struct {
	tenant, admin, refreshToken string
	parents                     [2]string
	moved, tag                  string

	registrations  int
	registered     []string
	moves, renames series

	mutex sync.Mutex
	ended []endedSession
}

type endedSession struct {
	access, refresh string
	// by has acknowledged the end, and so must refuse the token from then on.
	by *harness.Process
}

// newLedger makes a tenant with documents, so that a move or a new name leaves copies to update.
func newLedger(server *harness.Process, tenant string) *ledger {
	server.Admin().Post("/tenants", JSON{
		"name": tenant, "plan": "enterprise", "admin": JSON{"username": "boss", "email": "boss@example.com", "password": harness.Password},
	}).Is(http.StatusCreated)
	l := &ledger{tenant: tenant}
	admin := server.PersonOf(server.Post("/auth/login", l.credentials()))
	l.admin, l.refreshToken = admin.Token, server.PersonOf(server.Post("/auth/login", l.credentials())).RefreshToken
	create := func(path string, body JSON) string { return admin.Post(path, body).Is(http.StatusCreated).Str("id") }
	l.parents = [2]string{create("/categories", JSON{"name": "even"}), create("/categories", JSON{"name": "odd"})}
	l.moved = create("/categories", JSON{"name": "v0", "parent_id": l.parents[0]})
	below := create("/categories", JSON{"name": "below", "parent_id": l.moved})
	l.tag = create("/tags", JSON{"name": "v0"})
	for i := range 6 {
		id := create("/documents", JSON{"title": fmt.Sprint("document ", i), "content": "text", "category_id": []string{l.moved, below}[i%2], "tag_ids": []string{l.tag}})
		admin.Post("/documents/"+id+"/publish", nil).Is(http.StatusOK)
	}
	return l
}

func (l *ledger) credentials() JSON {
	return JSON{"username": "boss", "password": harness.Password, "tenant": l.tenant}
}

func (l *ledger) register(w *worker) bool {
	l.registrations++
	body := JSON{"email": fmt.Sprintf("user%d@example.com", l.registrations), "password": harness.Password, "tenant": l.tenant}
	user, ok := w.try(http.MethodPost, "/auth/register", "", body, http.StatusCreated)
	if ok {
		l.registered = append(l.registered, user.Get("id").Str)
	}
	return ok
}

// refresh sends the same token again after a failure, as a client does.
func (l *ledger) refresh(w *worker) bool {
	pair, ok := w.try(http.MethodPost, "/auth/refresh", "", JSON{"refresh_token": l.refreshToken}, http.StatusOK)
	if ok {
		l.refreshToken = pair.Get("refresh_token").Str
	}
	return ok
}

func (l *ledger) signOut(w *worker) bool {
	pair, ok := w.try(http.MethodPost, "/auth/login", "", l.credentials(), http.StatusOK)
	if !ok {
		return false
	}
	session := endedSession{pair.Get("access_token").Str, pair.Get("refresh_token").Str, w.to}
	// Verified first, so that the instance has it in memory.
	w.try(http.MethodPost, "/auth/verify", "", l.question(session.access), http.StatusOK)
	if _, ok = w.try(http.MethodPost, "/auth/logout", session.access, JSON{}, http.StatusNoContent); ok {
		l.mutex.Lock()
		defer l.mutex.Unlock()
		l.ended = append(l.ended, session)
	}
	return ok
}

func (l *ledger) question(token string) JSON {
	return JSON{"token": token, "tenant": l.tenant, "resource": "user", "action": "MANAGE"}
}

// verify holds a live token to 200, and one of the last to be ended to 401.
func (l *ledger) verify(w *worker) bool {
	_, ok := w.try(http.MethodPost, "/auth/verify", "", l.question(l.admin), http.StatusOK)
	l.mutex.Lock()
	recent := l.ended[max(len(l.ended)-20, 0):]
	l.mutex.Unlock()
	if len(recent) > 0 {
		if session := recent[rand.IntN(len(recent))]; session.by == w.to {
			w.try(http.MethodPost, "/auth/verify", "", l.question(session.access), http.StatusUnauthorized)
		}
	}
	return ok
}

func (l *ledger) move(w *worker) bool {
	return l.moves.write(func(n int) bool {
		_, ok := w.try(http.MethodPut, "/categories/"+l.moved, l.admin, JSON{"name": fmt.Sprint("v", n), "parent_id": l.parents[n%2]}, http.StatusOK)
		return ok
	})
}

// rename leaves sync jobs, for the copies of a tag and of an author.
func (l *ledger) rename(w *worker) bool {
	// Slower than the jobs, so that their queue does not grow without end.
	time.Sleep(30 * time.Millisecond)
	return l.renames.write(func(n int) bool {
		_, tagged := w.try(http.MethodPut, "/tags/"+l.tag, l.admin, JSON{"name": fmt.Sprint("v", n)}, http.StatusOK)
		_, named := w.try(http.MethodPut, "/me", l.admin, JSON{"profile": JSON{"name": fmt.Sprint("v", n)}}, http.StatusOK)
		return tagged && named
	})
}

// everyOf is one field of each item of a list.
func everyOf(client *harness.Client, list, field string) map[string]bool {
	values := map[string]bool{}
	for page := 1; ; page++ {
		found := client.Get(fmt.Sprintf("%spage_size=200&page=%d", list, page)).Is(http.StatusOK).Strs("items.#." + field)
		if len(found) == 0 {
			return values
		}
		for _, value := range found {
			values[value] = true
		}
	}
}

// check finds, once the load has stopped, all that was acknowledged.
func (l *ledger) check(t *testing.T, server *harness.Process) {
	admin := server.As(l.admin)
	require.NotEmpty(t, l.registered)
	users, recorded := everyOf(admin, "/users?", "id"), everyOf(admin, "/audit?action=user.register&", "target_id")
	for _, id := range l.registered {
		require.True(t, users[id], "user %s was lost", id)
		require.True(t, recorded[id], "the audit event of user %s was lost", id)
	}
	l.refreshToken = server.Refresh(l.refreshToken).Is(http.StatusOK).Str("refresh_token")
	require.NotEmpty(t, l.ended)
	for _, session := range l.ended {
		if session.by != server {
			// Another instance hears of an end only at its next poll.
			await(t, "the end is known", func() bool {
				return server.Post("/auth/verify", l.question(session.access)).Status == http.StatusUnauthorized
			})
		}
		server.Post("/auth/verify", l.question(session.access)).Is(http.StatusUnauthorized)
		server.Refresh(session.refresh).Is(http.StatusUnauthorized)
	}
	category := admin.Get("/categories/" + l.moved).Is(http.StatusOK)
	assert.Equal(t, l.parents[l.moves.check(t, "the category", category.Str("name"))%2], category.Str("parent_id"))
	l.renames.check(t, "the tag", admin.Get("/tags/"+l.tag).Is(http.StatusOK).Str("name"))
	l.renames.check(t, "the author", admin.Get("/me").Is(http.StatusOK).Str("profile.name"))
}

func awaitJobs(t *testing.T, admin *harness.Client) {
	await(t, "the jobs are done", func() bool { return admin.Get("/sync").At("total").Raw == "0" })
}

// checkStore waits for the jobs that were cut off, and then demands that the commands find nothing wrong.
func checkStore(t *testing.T, store *harness.Store, server *harness.Process, ledgers ...*ledger) {
	began := time.Now()
	for _, l := range ledgers {
		awaitJobs(t, server.As(l.admin))
	}
	settled := time.Since(began)
	for _, command := range [][]string{{"sync", "--check"}, {"audit", "verify"}} {
		output, err := store.Run(nil, command...)
		require.NoError(t, err, output)
	}
	for _, l := range ledgers {
		l.check(t, server)
	}
	t.Logf("the jobs were done %.1f s after the load stopped", settled.Seconds())
}
