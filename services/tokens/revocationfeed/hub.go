// Package revocationfeed tells applications of every change that can outdate a token.
//
// A token names the revisions that it was worked out from (models.Basis), and the
// feed names the current ones. Revisions mean the same on every instance, so a
// follower can resume anywhere, and no race between a token and a change can hide the change.
package revocationfeed

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/keys"
	"authcenter/services/tokens/session"
	"authcenter/services/tokens/token"
)

const (
	maxFollowers = 10_000
	// assuredFollowers are a tenant's even beyond maxFollowers, so that no other tenant can keep it from hearing of revocations.
	assuredFollowers = 50
	// backlog is how many messages a follower may fall behind before it is dropped.
	backlog = 64
	// clockSkew is how far the instances' clocks may differ.
	clockSkew = 2 * time.Minute
)

// Deps are what a Hub is built from.
type Deps struct {
	Changes  *invalidation.Log
	Sessions *session.Service
	Authz    *authz.Service
	Keys     *keys.Ring
	Tokens   *token.Service
	Config   *config.Config
	Clock    models.Clock
	Log      logrus.FieldLogger
}

// Hub serves all followers of an instance. Only Run reads the store, so many followers cost it no more than one.
type Hub struct {
	changes  *invalidation.Log
	sessions *session.Service
	authz    *authz.Service
	keys     *keys.Ring
	tokens   *token.Service
	config   *config.Config
	clock    models.Clock
	log      logrus.FieldLogger

	// started is when this instance began on its store, which had then been replaced so many times. Both belong to Run.
	started      time.Time
	replacements uint64
	// margin is how long after a change a token can still be issued in ignorance of it.
	margin time.Duration

	joins   chan *Follower
	flushes chan chan struct{}
	wake    chan struct{}
	closed  chan struct{}
	// Close ends every stream, and refuses new ones.
	Close func()

	// tenants belongs to Run.
	tenants map[models.ID]*tenant

	mutex sync.Mutex
	// pending has a key for each tenant that is followed.
	pending map[models.ID][]models.Change
	// lost is set when changes were missed, so that every follower must start again.
	lost bool
}

// NewHub must be called after the services that it reads have been made, so that they hear of a change before it does.
func NewHub(deps Deps) *Hub {
	h := &Hub{

		changes: deps.Changes, sessions: deps.Sessions, authz: deps.Authz, keys: deps.Keys, tokens: deps.Tokens,
		config: deps.Config, clock: deps.Clock, log: deps.Log,
		started: deps.Clock(), margin: deps.Config.Security.MaxStaleness + deps.Config.Server.RequestTimeout + clockSkew,
		joins: make(chan *Follower), flushes: make(chan chan struct{}), wake: make(chan struct{}, 1), closed: make(chan struct{}),
		tenants: map[models.ID]*tenant{}, pending: map[models.ID][]models.Change{},
	}
	h.Close = sync.OnceFunc(func() { close(h.closed) })
	h.changes.Subscribe(h, models.UserChanged, models.SessionChanged, models.ApplicationChanged,
		models.TenantChanged, models.RoleChanged, models.PermissionChanged, models.PolicyChanged, models.KeysChanged)
	return h
}

// Follower is one stream.
type Follower struct {
	// Messages are encoded, and shared with other followers. The channel is closed when the stream is over.
	Messages <-chan []byte

	messages chan []byte
	tenant   models.ID
	token    string
	gone     <-chan struct{}
	admitted chan error
}

var errClosed = errors.New("the server is shutting down")

// Follow gives an application the feed of its tenant, until ctx ends or its service token stops counting.
func (h *Hub) Follow(ctx context.Context, caller *session.Caller, serviceToken string) (*Follower, error) {
	if !caller.Application {
		return nil, h.authz.Refuse(ctx, caller.Subject, "only an application's service token may follow the feed")
	}
	messages := make(chan []byte, backlog)
	follower := &Follower{Messages: messages, messages: messages, tenant: caller.Tenant.ID, token: serviceToken, gone: ctx.Done(), admitted: make(chan error, 1)}
	select {
	case h.joins <- follower:
		return follower, <-follower.admitted
	case <-h.closed:
		return nil, models.Outage(errClosed)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Flush returns once every change that the hub has heard of is in its ledgers and on its way to the followers.
func (h *Hub) Flush() {
	done := make(chan struct{})
	select {
	case h.flushes <- done:
		<-done
	case <-h.closed:
	}
}

// Forget implements changes.Listener.
func (h *Hub) Forget(change models.Change) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	pending, followed := h.pending[change.TenantID]
	if len(pending) >= maxRemembered {
		h.lost = true
	} else if followed {
		h.pending[change.TenantID] = append(pending, change)
	}
	if followed || change.Kind == models.KeysChanged {
		h.rouse()
	}
}

// ForgetAll implements changes.Listener.
func (h *Hub) ForgetAll() {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.lost = true
	h.rouse()
}

func (h *Hub) rouse() {
	select {
	case h.wake <- struct{}{}:
	default:
	}
}

// take returns a tenant's changes since the last call; the first call begins to collect them.
func (h *Hub) take(tenant models.ID) []models.Change {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	taken := h.pending[tenant]
	h.pending[tenant] = nil
	return taken
}

func (h *Hub) takeLost() bool {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	lost := h.lost
	h.lost = false
	return lost
}

func (h *Hub) drop(t *tenant) {
	t.keep(func(*Follower) bool { return false })
	delete(h.tenants, t.id)
	h.mutex.Lock()
	defer h.mutex.Unlock()
	delete(h.pending, t.id)
}
