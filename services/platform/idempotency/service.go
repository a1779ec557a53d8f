// Package idempotency lets a caller repeat a request that creates something, under a key of their choice.
//
// A reply that was kept is given again. But a write can go through although its request got 503, and then no
// reply was kept. So the new object's id is stored under the key first, and a retry looks for that object.
package idempotency

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/keys"
)

const (
	// Lifetime is how long a key is remembered, from its first use.
	Lifetime = 24 * time.Hour
	// maxKeptReply keeps long documents out of the records. Their reply is made again from the object.
	maxKeptReply = 64 << 10
	leaseTerm    = 10 * time.Second
	keepTime     = 5 * time.Second
)

// Deps are what a Service is built from.
type Deps struct {
	Store   *repository.Store
	Changes *invalidation.Log
	Audit   *audit.Recorder
	Sealer  *keys.Sealer
	Clock   models.Clock
}

// Service remembers keys.
type Service struct {
	store   *repository.Store
	changes *invalidation.Log
	audit   *audit.Recorder
	sealer  *keys.Sealer
	clock   models.Clock
}

// NewService builds the service.
func NewService(deps Deps) *Service {
	return &Service{store: deps.Store, changes: deps.Changes, audit: deps.Audit, sealer: deps.Sealer, clock: deps.Clock}
}

// Request is one try.
type Request struct {
	Tenant *models.Tenant
	// Caller tells apart those who might choose the same Key: the user and the application.
	Caller []string
	Key    string
	// Input is the route and all that was sent to it. Every try must have the same, as JSON.
	Input any
	// Run does the work, and gives the reply. It takes the new object's id from models.RequestedID.
	Run func(context.Context) (json.RawMessage, error)
	// Object is nil for work that ends the same however often it runs.
	Object *Object
}

// Object describes what a request creates.
type Object struct {
	// Action is the audit action of its creation.
	Action audit.Action
	// Find gives the reply for an object that exists, or fails with NotFound.
	Find func(context.Context, models.ID) (json.RawMessage, error)
	// OwnID gives each try an id of its own. It is for an object with a unique name, whose failed try is purged by id.
	OwnID bool
}

// Do gives the reply to a request, and reports whether an earlier try did the work. Tries at one key take turns.
func (s *Service) Do(ctx context.Context, request Request) (reply json.RawMessage, replayed bool, err error) {
	owner, err := digest([]any{request.Tenant.ID, request.Caller, request.Key})
	if err != nil {
		return nil, false, err
	}
	lease := repository.Lease{Counters: s.store.Counters, Clock: s.clock, Name: kind + ":" + owner, Work: leaseTerm}
	err = lease.Keep(ctx, request.Tenant.ID, func(ctx context.Context) error {
		kept, first, err := s.open(ctx, request, owner)
		if err != nil {
			return err
		}
		if reply, replayed = kept.Reply, true; reply != nil {
			return nil
		}
		reply, replayed, err = s.try(models.WithReservation(ctx, kept.Reserved), request, kept, first)
		s.settle(ctx, request, kept, first, reply, err)
		return err
	})
	return reply, replayed, err
}

func (s *Service) try(ctx context.Context, request Request, kept *record, first bool) (reply json.RawMessage, replayed bool, err error) {
	if !first && request.Object != nil {
		if reply, err = s.find(ctx, request, kept); reply != nil || err != nil {
			return reply, true, err
		}
		if request.Object.OwnID {
			kept.Reserved.ID = models.NewID()
			if err := s.save(ctx, kept); err != nil {
				return nil, false, err
			}
		}
	}
	reply, err = request.Run(models.WithReservation(ctx, kept.Reserved))
	if !first && request.Object != nil && refused(err) {
		// The earlier write may have landed only now, and be what stands in the way.
		if found, failure := s.find(ctx, request, kept); found != nil || failure != nil {
			return found, true, failure
		}
	}
	return reply, false, err
}

// find gives no reply and no error if no try has made the object.
func (s *Service) find(ctx context.Context, request Request, kept *record) (json.RawMessage, error) {
	// A try that failed may not have told the caches, or stored its event yet.
	if err := s.changes.CatchUp(ctx); err != nil {
		return nil, err
	}
	s.audit.Flush()
	id := kept.Reserved.ID
	events, err := s.audit.List(ctx, request.Tenant, repository.AuditFilter{TargetID: id, Outcome: models.Success}, repository.ListQuery{Page: 1, PageSize: 1})
	if err != nil {
		return nil, err
	}
	reply, err := request.Object.Find(ctx, id)
	switch {
	case errors.Is(err, models.NotFound) && (kept.Done || events.Total > 0):
		// Made again, it would inherit whatever still names its id.
		return nil, models.Conflict.New("An earlier request with this Idempotency-Key created the object, which is now deleted or hidden from you.")
	case errors.Is(err, models.NotFound):
		return nil, nil
	case err == nil && !kept.Done && !s.recorded(ctx, request, id):
		err = s.audit.Commit(ctx, audit.Event{Tenant: request.Tenant.ID, Action: request.Object.Action, TargetID: id, Details: map[string]string{"via": "retry"}})
	}
	if err != nil {
		return nil, err
	}
	return reply, nil
}

// recorded errs towards a second event, which is better than none.
func (s *Service) recorded(ctx context.Context, request Request, id models.ID) bool {
	filter := repository.AuditFilter{TargetID: id, Action: request.Object.Action.Name()}
	events, err := s.audit.List(ctx, request.Tenant, filter, repository.ListQuery{Page: 1, PageSize: 1})
	return err == nil && events.Total > 0
}

// settle keeps a reply, or frees the key of a request that was plainly refused. If it fails, a retry finds the object instead.
func (s *Service) settle(held context.Context, request Request, kept *record, first bool, reply json.RawMessage, failure error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(held), keepTime)
	defer cancel()
	switch {
	case failure == nil:
		if kept.Done = true; len(reply) <= maxKeptReply || request.Object == nil {
			kept.Reply = reply
		}
		_ = s.save(ctx, kept)
	// Once the lease is lost, the record may be another try's.
	case first && refused(failure) && held.Err() == nil:
		_ = s.store.Challenges.Delete(ctx, kept.tenant, kept.id())
	}
}

// refused reports whether an error is an answer, and not a failure that leaves the outcome open.
func refused(err error) bool {
	_, known := errors.AsType[*models.Error](err)
	return known && !errors.Is(err, models.Unavailable) && !errors.Is(err, models.Internal)
}

func digest(value any) (string, error) {
	encoded, err := json.Marshal(value)
	sum := sha256.Sum256(encoded)
	return hex.EncodeToString(sum[:]), err
}
