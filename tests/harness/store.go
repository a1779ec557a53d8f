// Package harness runs real instances on real stores, and talks to them over HTTP.
package harness

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"authcenter/tests/mongotest"
)

// Passwords that the policy accepts.
const (
	AdminPassword = "harbour-violet-anvil-73"
	Password      = "plum-kettle-orbit-42"
)

// Settings maps keys, such as "jwt.refresh_grace", to values. An empty value restores the default.
type Settings map[string]string

// Store is one empty store, on which a test starts instances.
type Store struct {
	T *testing.T
	// Mongo is nil for the embedded store.
	Mongo *mongo.Database
	// Base are the settings of every instance.
	Base Settings
	// ConfigFile, if set, is read by every instance.
	ConfigFile string
	offset     atomic.Int64

	mutex   sync.Mutex
	serving []*Server
}

// EachStore runs a test on MongoDB and on the embedded store, in parallel with other tests.
func EachStore(t *testing.T, test func(t *testing.T, store *Store)) {
	t.Parallel()
	for name, open := range map[string]func(*testing.T) *Store{"embedded": Embedded, "mongodb": MongoDB} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, open(t))
		})
	}
}

// Each is EachStore with one instance started.
func Each(t *testing.T, test func(t *testing.T, s *Server), settings ...Settings) {
	EachStore(t, func(t *testing.T, store *Store) { test(t, store.Start(settings...)) })
}

// Embedded is an empty embedded store.
func Embedded(t *testing.T) *Store {
	return &Store{T: t, Base: Settings{
		"data_dir": t.TempDir(), "jwt.secret": "a-test-secret-of-more-than-32-bytes",
		"admin.password": AdminPassword, "security.bcrypt_cost": "4", "rate_limit.enabled": "false",
	}}
}

// MongoDB is an empty MongoDB database.
func MongoDB(t *testing.T) *Store {
	store := Embedded(t)
	store.Mongo = mongotest.Database(t)
	maps.Copy(store.Base, Settings{"mongodb.uri": mongotest.URI(t), "mongodb.database": store.Mongo.Name(), "mongodb.min_pool_size": "0"})
	return store
}

// Now is the clock of the store's instances.
func (s *Store) Now() time.Time { return time.Now().Add(time.Duration(s.offset.Load())) }

// Advance moves that clock ahead. MongoDB's TTL monitor keeps real time, so it removes nothing early.
//
// The instances first finish their background work, as they would have in the time that is skipped.
// Otherwise a change would be dated after the jump, a queued mail be too old to send, and a running job lose its claim.
func (s *Store) Advance(by time.Duration) {
	s.T.Helper()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	ctx := s.T.Context()
	// Each stage can make work for the next, on any instance.
	for _, server := range s.serving {
		server.App.Audit.Flush()
		require.NoError(s.T, server.App.Jobs.Flush(ctx))
	}
	for _, server := range s.serving {
		require.NoError(s.T, server.App.Changes.Sweep(ctx))
	}
	for _, server := range s.serving {
		require.NoError(s.T, server.App.Changes.Poll(ctx))
		server.App.Feed.Flush()
	}
	s.offset.Add(int64(by))
}

// track has Advance wait for a server, until the function that it returns is called.
func (s *Store) track(server *Server) (untrack func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.serving = append(s.serving, server)
	return func() {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.serving = slices.DeleteFunc(s.serving, func(other *Server) bool { return other == server })
	}
}

// Environ gives settings, over the base ones, as environment variables.
func (s *Store) Environ(settings ...Settings) []string {
	merged := maps.Clone(s.Base)
	for _, more := range settings {
		maps.Copy(merged, more)
	}
	var environ []string
	for key, value := range merged {
		environ = append(environ, "AUTHCENTER_"+strings.ToUpper(strings.ReplaceAll(key, ".", "_"))+"="+value)
	}
	return environ
}
