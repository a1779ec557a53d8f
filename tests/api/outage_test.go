package api_test

import (
	"io"
	"net"
	"net/url"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// relay stands between an instance and the tests' MongoDB, and can cut it off.
type relay struct {
	mutex sync.Mutex
	down  bool
	open  []net.Conn
}

func (r *relay) serve(listener net.Listener, target string) {
	for {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		server, err := net.Dial("tcp", target)
		r.mutex.Lock()
		if r.open = append(r.open, client); err == nil {
			r.open = append(r.open, server)
			go func() { _, _ = io.Copy(client, server) }()
			go func() { _, _ = io.Copy(server, client) }()
		}
		r.closeIfDown()
		r.mutex.Unlock()
	}
}

func (r *relay) set(down bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.down = down
	r.closeIfDown()
}

func (r *relay) closeIfDown() {
	if r.down {
		for _, connection := range r.open {
			_ = connection.Close()
		}
		r.open = nil
	}
}

func TestAnOutageIsA503AndCostsNothing(t *testing.T) {
	t.Parallel()
	store, listener, link := harness.MongoDB(t), harness.Listen(t), &relay{}
	uri, err := url.Parse(store.Base["mongodb.uri"])
	require.NoError(t, err)
	go link.serve(listener, uri.Host)
	t.Cleanup(func() { link.set(true) })
	query := uri.Query()
	query.Set("directConnection", "true")
	uri.Host, uri.Path, uri.RawQuery = listener.Addr().String(), "/", query.Encode()

	through := harness.Settings{"mongodb.uri": uri.String(), "mongodb.timeout": "2s", "jwt.refresh_grace": "0s", "security.max_login_attempts": "1"}
	direct, patient := store.Start(), store.Start(through, harness.Settings{"security.max_staleness": "10m"})
	strict := store.Start(through, harness.Settings{"security.max_staleness": "3s"})
	admin, leaver := direct.Admin(), direct.Admin()
	harness.Eventually(t, "start-up's writes are announced", func() bool {
		unlogged, err := direct.App.Store.Changes.Unlogged(t.Context(), 1)
		return err == nil && len(unlogged) == 0
	})
	// A change made last is heard last, so once it is heard nothing more will be forgotten.
	marker := direct.Admin()
	patient.Verify(marker.Token, "").Is(200)
	marker.Post("/auth/logout", nil).Is(204)
	harness.Eventually(t, "the instance has caught up", func() bool { return patient.Verify(marker.Token, "").Status == 401 })
	patient.Verify(admin.Token, "user:READ").Is(200)
	patient.Verify(leaver.Token, "").Is(200)

	link.set(true)
	patient.Verify(admin.Token, "user:READ").Is(200)
	leaver.Post("/auth/logout", nil).Is(204)
	for _, reply := range harness.AtOnce(3, func(i int) *harness.Reply {
		return []func() *harness.Reply{
			func() *harness.Reply { return patient.Refresh(admin.RefreshToken) },
			func() *harness.Reply { return patient.TryLogin("admin", "wrong") },
			func() *harness.Reply { return patient.Get("//ready") },
		}[i]()
	}) {
		assert.NotContains(t, reply.Fails(503, "UNAVAILABLE").Body, "127.0.0.1")
	}
	patient.Get("//health").Is(200)
	harness.Eventually(t, "stale memory is no longer used", func() bool { return strict.Verify("any token", "").Status == 503 })
	assert.False(t, strict.Verify(admin.Token, "").Fails(503, "UNAVAILABLE").At("valid").Exists())

	link.set(false)
	harness.Eventually(t, "both have recovered", func() bool {
		return strict.Verify(admin.Token, "").Status == 200 && patient.Verify(leaver.Token, "").Status == 401
	})
	patient.Refresh(admin.RefreshToken).Is(200)
	patient.Admin()
}
