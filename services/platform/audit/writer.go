package audit

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/internal/grace"
	"authcenter/models"
)

const (
	batchSize = 500
	// gatherTime lets events that nobody waits for share one write.
	gatherTime = 100 * time.Millisecond
	retryWait  = 500 * time.Millisecond
	// A chain's length is noted in the store at each tick, and in the log less often.
	tickInterval       = time.Second
	checkpointInterval = time.Minute
	checkpointMessage  = "audit checkpoint"
)

// writer is the one goroutine that extends this process's chains.
type writer struct {
	*Recorder
	current map[models.AuditKind]*growing
	// open also holds the chains that were replaced and still have a length to note.
	open []*growing
	// reported is how many dropped events are on record.
	reported int64
	// replacements is the store's count that the chains belong to.
	replacements uint64
}

type growing struct {
	*chain
	// linked counts the events given a place, of which stored are durable; Length and logged trail that.
	linked, stored, logged int64
	lastHash               string
	loggedAt               time.Time
}

// Run writes events until ctx ends, and then writes what is still queued.
func (r *Recorder) Run(ctx context.Context) {
	// Writes outlive ctx by a bounded time, so that stopping loses nothing while the store is up.
	writing, cancel := grace.Period(ctx, commitTime)
	defer cancel()
	w := &writer{Recorder: r, current: map[models.AuditKind]*growing{}}
	ticks := time.NewTicker(tickInterval)
	defer ticks.Stop()
	for {
		ticked := r.gather(ctx, ticks.C)
		if ticked || ctx.Err() != nil {
			r.pushRepeated()
		}
		batch := r.queue.take()
		last := ctx.Err() != nil && r.queue.len() == 0
		if ticked || last {
			batch = append(batch, w.overflow()...)
		}
		if !w.store(writing, batch) {
			r.log.WithField("count", int64(len(batch))+r.queue.len()).Error("audit events were lost: the store was unavailable at shutdown")
			return
		}
		if ticked || last {
			w.checkpoint(writing, last)
		}
		if last {
			return
		}
	}
}

// gather waits until a batch is due, and reports whether a tick came.
func (r *Recorder) gather(ctx context.Context, ticks <-chan time.Time) (ticked bool) {
	var gathered <-chan time.Time
	for arrived := r.queue.arrived; ; {
		select {
		case <-arrived:
			arrived, gathered = nil, time.After(gatherTime)
			continue
		case <-ticks:
			return true
		case <-r.queue.hurried:
		case <-gathered:
		case <-ctx.Done():
		}
		return false
	}
}

// overflow puts what was dropped into the log and into the record itself.
func (w *writer) overflow() []entry {
	dropped := w.dropped.Load() - w.reported
	if dropped == 0 {
		return nil
	}
	w.reported += dropped
	w.log.WithField("count", dropped).Error("audit events were dropped: the queue was full")
	return []entry{{kind: models.AuditChanges, Stored: w.complete(context.Background(), Event{
		Tenant: models.SystemTenant, Action: AuditOverflow, Outcome: models.Failure, Details: map[string]string{"count": strconv.FormatInt(dropped, 10)},
	})}}
}

// store reports false if ctx ended before the store took the batch.
func (w *writer) store(ctx context.Context, batch []entry) bool {
	var events []*models.AuditEvent
	var observed []Stored
	for _, queued := range batch {
		if queued.AuditEvent == nil {
			continue
		}
		if !w.insist(ctx, func() error { return w.link(ctx, queued) }) {
			return false
		}
		events, observed = append(events, queued.AuditEvent), append(observed, queued.Stored)
	}
	if len(events) > 0 {
		var replaced bool
		if !w.insist(ctx, func() error {
			if replaced = w.leaveReplacedChains(); replaced {
				return nil
			}
			return w.events.Append(ctx, events)
		}) {
			return false
		}
		if replaced {
			return w.store(ctx, batch)
		}
		for _, c := range w.open {
			c.stored = c.linked
		}
		for _, observe := range w.observers {
			observe(observed)
		}
	}
	for _, queued := range batch {
		if queued.stored != nil {
			close(queued.stored)
		}
	}
	return true
}

// leaveReplacedChains reports whether the store was replaced. Its chains may then be shorter, and going on with them would leave a gap.
func (w *writer) leaveReplacedChains() bool {
	replacements := w.backend.Replacements()
	if replacements == w.replacements {
		return false
	}
	w.current, w.open, w.replacements = map[models.AuditKind]*growing{}, nil, replacements
	return true
}

func (w *writer) insist(ctx context.Context, write func() error) bool {
	for failures := 0; ; failures++ {
		err := write()
		if err == nil {
			return true
		}
		if failures == 0 {
			w.log.WithError(err).Warn("audit events are waiting for the store")
		}
		select {
		case <-time.After(retryWait):
		case <-ctx.Done():
			return false
		}
	}
}

// link gives an event its place at the end of its kind's chain.
func (w *writer) link(ctx context.Context, queued entry) error {
	c := w.current[queued.kind]
	if c == nil || w.clock.Now().Sub(c.BeganAt) >= chainSpan {
		begun, err := w.begin(ctx, queued.kind)
		if err != nil {
			return err
		}
		c = &growing{chain: begun}
		w.current[queued.kind], w.open = c, append(w.open, c)
	}
	event := queued.AuditEvent
	asStored(event)
	c.linked++
	event.ID, event.Previous = eventID(c.AuditChain, c.linked), c.lastHash
	event.Hash = c.hashOf(event)
	c.lastHash = event.Hash
	return nil
}

// asStored changes beforehand what a store would change, and so break the hash of.
func asStored(event *models.AuditEvent) {
	for _, text := range []*string{&event.ActorName, &event.IP, &event.UserAgent, &event.RequestID} {
		*text = strings.ToValidUTF8(*text, "\ufffd")
	}
	for _, id := range []*models.ID{&event.ActorID, &event.TargetID} {
		if !id.Valid() {
			*id = ""
		}
	}
	if !event.TenantID.Valid() {
		event.TenantID = models.SystemTenant
	}
	details := make(map[string]string, len(event.Details))
	for name, value := range event.Details {
		details[name] = strings.ToValidUTF8(value, "\ufffd")
	}
	event.Details = details
}

// begin stores a new chain under the next free number.
func (w *writer) begin(ctx context.Context, kind models.AuditKind) (*chain, error) {
	for {
		stored := &models.AuditChain{Number: 1, Kind: kind, BeganAt: w.clock.Now()}
		newest, err := w.chains.Newest(ctx)
		if err == nil {
			// By the id, which is unique whatever has been done to the document.
			_, number := placeOf(newest.ID)
			stored.Number = number + 1
		} else if errors.Is(err, models.NotFound) {
			var earlier []*models.AuditEvent
			earlier, err = w.events.After(ctx, "", 1)
			stored.AfterUnchained = len(earlier) > 0
		}
		if err != nil {
			return nil, err
		}
		key := make([]byte, 32)
		_, _ = rand.Read(key) // It never fails.
		begun := keyed(stored, key)
		stored.Meta = models.Meta{ID: chainID(stored.Number), TenantID: models.SystemTenant}
		stored.SealedKey, stored.LengthProof = w.sealer.Seal(key, ownerOf(stored)), begun.lengthProof(0)
		if err := w.chains.Create(ctx, stored); !errors.Is(err, models.Conflict) {
			return begun, err
		}
	}
}

// checkpoint notes how long each chain has grown, so that cutting off its end shows.
func (w *writer) checkpoint(ctx context.Context, last bool) {
	w.leaveReplacedChains()
	for _, c := range w.open {
		if c.stored > c.logged && (last || time.Since(c.loggedAt) >= checkpointInterval) {
			c.logged, c.loggedAt = c.stored, time.Now()
			w.log.WithFields(logrus.Fields{"chain": c.Number, "event": eventID(c.AuditChain, c.stored), "hash": c.lastHash}).Info(checkpointMessage)
		}
		if c.stored == c.Length {
			continue
		}
		proof := c.lengthProof(c.stored)
		err := w.amend(ctx, c.ID, func(stored *models.AuditChain) { stored.Length, stored.LengthProof = c.stored, proof })
		// A failure is tried again at the next tick. A chain that someone has removed is for verification to report.
		if err == nil || errors.Is(err, models.NotFound) {
			c.Length = c.stored
		}
	}
	w.open = slices.DeleteFunc(w.open, func(c *growing) bool { return w.current[c.Kind] != c && c.Length == c.stored && c.logged == c.stored })
}
