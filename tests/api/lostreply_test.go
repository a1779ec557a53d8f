package api_test

import (
	"bytes"
	"database/sql"
	"encoding/binary"
	"io"
	"net"
	"net/url"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/tests/apidoc"
	"authcenter/tests/harness"
)

// breaker stands between an instance and the tests' MongoDB, and breaks the connection of one write.
type breaker struct {
	// command is how that write begins, in BSON.
	command atomic.Pointer[[]byte]
	// through lets the write reach MongoDB, so that only its reply is lost.
	through bool
}

func (b *breaker) arm(command, collection string) {
	start := binary.LittleEndian.AppendUint32([]byte("\x02"+command+"\x00"), uint32(len(collection)+1))
	b.command.Store(new(append(start, collection+"\x00"...)))
}

func wireMessage(from net.Conn) ([]byte, error) {
	size := make([]byte, 4)
	if _, err := io.ReadFull(from, size); err != nil {
		return nil, err
	}
	rest := make([]byte, binary.LittleEndian.Uint32(size)-4)
	_, err := io.ReadFull(from, rest)
	return append(size, rest...), err
}

func (b *breaker) relay(client net.Conn, target string) {
	defer func() { _ = client.Close() }()
	server, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	defer func() { _ = server.Close() }()
	var doomed atomic.Bool
	go func() {
		defer func() { _ = client.Close() }()
		for reply, err := wireMessage(server); err == nil && !doomed.Load(); reply, err = wireMessage(server) {
			_, _ = client.Write(reply)
		}
	}()
	for request, err := wireMessage(client); err == nil; request, err = wireMessage(client) {
		if command := b.command.Load(); command != nil && bytes.Contains(request, *command) && b.command.CompareAndSwap(command, nil) {
			if doomed.Store(true); !b.through {
				return
			}
		}
		_, _ = server.Write(request)
	}
}

// retry repeats a request as a client would, and demands that the tries together have made one whole thing.
func (c creation) retry(t *testing.T, s *harness.Server, admin *harness.Person, before int) {
	var reply *harness.Reply
	harness.Eventually(t, c.id+" gets an answer", func() bool {
		reply = c.send(admin.Client)
		return reply.Status != 503
	})
	assert.JSONEq(t, reply.Is(c.status).Body, c.send(admin.Client).Is(c.status).Body, c.id)
	if secret := reply.Str("client_secret"); c.kind == "applications" || c.id == "rotateApplicationSecret" {
		harness.Eventually(t, "the secret works", func() bool { return serviceToken(s, reply.Str("client_id"), secret).Status == 200 })
	}
	if c.kind == "tenants" {
		s.Post("/auth/login", JSON{"username": "admin", "password": harness.Password, "tenant": c.body["name"]}).Is(200)
		assert.Equal(t, 1, admin.Get("/tenants?q="+reply.Str("name")).Int("total"))
	} else if c.kind != "" {
		assert.Equal(t, before+1, c.count(admin), c.id)
	}
	if c.kind != "" {
		events := admin.Get("/audit?target_id=" + reply.Str("id")).Is(200).Strs("items.#.action")
		assert.True(t, len(events) == 1 && strings.HasSuffix(events[0], ".create"), "%s: %v", c.id, events)
	}
}

func (c creation) countBefore(admin *harness.Person) int {
	if c.kind == "" {
		return 0
	}
	return c.count(admin)
}

func TestARetryAfterABrokenWriteCreatesOnce(t *testing.T) {
	t.Parallel()
	for name, through := range map[string]bool{"mongodb stored it": true, "mongodb never got it": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			store, listener, link := harness.MongoDB(t), harness.Listen(t), &breaker{through: through}
			uri, err := url.Parse(store.Base["mongodb.uri"])
			require.NoError(t, err)
			go func(target string) {
				for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
					go link.relay(client, target)
				}
			}(uri.Host)
			uri.Host, uri.Path, uri.RawQuery = listener.Addr().String(), "/", "directConnection=true"
			s := store.Start(harness.Settings{"mongodb.uri": uri.String(), "security.max_staleness": "10m"})
			admin := s.Admin()
			for _, c := range creations(s, &apidoc.Objects{Server: s, Admin: admin}) {
				before := c.countBefore(admin)
				if c.kind == "" {
					link.arm("update", strings.Split(c.path, "/")[4])
				} else {
					link.arm("insert", strings.Replace(c.kind, "documents", "knowledge_documents", 1))
				}
				// The instance's own background writes can be the ones that break.
				if first := c.send(admin.Client); c.kind != "" {
					first.Fails(503, "UNAVAILABLE")
				}
				link.command.Store(nil)
				c.retry(t, s, admin, before)
			}
		})
	}
}

func TestARetryCreatesOnceWhenTheStepsAfterTheWriteFailed(t *testing.T) {
	t.Parallel()
	store := harness.Embedded(t)
	s := store.Start()
	admin := s.Admin()
	db, err := sql.Open("sqlite", "file:"+filepath.Join(store.Base["data_dir"], app.EmbeddedFile)+"?_pragma=busy_timeout(60000)")
	require.NoError(t, err)
	defer func() { assert.NoError(t, db.Close()) }()
	run := func(statements string) {
		_, err := db.ExecContext(t.Context(), statements)
		require.NoError(t, err)
	}
	const keepNoReply = `CREATE TRIGGER no_reply BEFORE INSERT ON challenges WHEN EXISTS (SELECT 1 FROM challenges WHERE id = new.id) BEGIN SELECT RAISE(ABORT, 'disk'); END;`
	failed := 0
	for _, c := range creations(s, &apidoc.Objects{Server: s, Admin: admin}) {
		before := c.countBefore(admin)
		run(keepNoReply + `CREATE TRIGGER no_news BEFORE INSERT ON changes BEGIN SELECT RAISE(ABORT, 'disk'); END`)
		if c.send(admin.Client).Status == 503 {
			failed++
		}
		run(`DROP TRIGGER no_reply; DROP TRIGGER no_news`)
		c.retry(t, s, admin, before)
	}
	assert.Greater(t, failed, 5)

	// A second step would have pushed out the secret that the application still uses.
	made := admin.Post("/applications", JSON{"name": "Reports", "grant_types": []string{"client_credentials"}}).Is(201)
	run(keepNoReply)
	rotate := func() string {
		return admin.With(key, "once").Post("/applications/"+made.Str("id")+"/secret", nil).Is(200).Str("client_secret")
	}
	assert.Equal(t, rotate(), rotate())
	serviceToken(s, made.Str("client_id"), made.Str("client_secret")).Is(200)

	// Made again, a deleted user would have the id that others still know them by.
	create := func() *harness.Reply { return admin.With(key, "gone").Post("/users", JSON{"username": "leaver"}) }
	admin.Delete("/users/" + create().Is(201).Str("id")).Is(204)
	create().Fails(409, "CONFLICT")
}
