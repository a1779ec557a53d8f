package audit

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"
	"sync"
	"time"

	"authcenter/models"
)

// expiries spare retention from reading every chain's record each time. Those
// records stay for good, since a gap in their numbers is how a removal shows.
type expiries struct {
	mutex sync.Mutex
	// read is the number of the last chain that has been looked at.
	read int64
	// dates are when the chains that still have events to lose fall due.
	dates map[models.ID]time.Time
}

// Expire removes the chains whose every event is older than its kind's retention.
func (r *Recorder) Expire(ctx context.Context) error {
	r.expiries.mutex.Lock()
	defer r.expiries.mutex.Unlock()
	err := r.noteExpiries(ctx)
	for _, id := range slices.Sorted(maps.Keys(r.expiries.dates)) {
		if !r.clock.Now().After(r.expiries.dates[id]) {
			continue
		}
		if failure := r.purge(ctx, id); failure != nil && !errors.Is(failure, models.NotFound) {
			err = errors.Join(err, failure)
		} else {
			delete(r.expiries.dates, id)
		}
	}
	return err
}

// noteExpiries reads all chains at first, and from then on only those that have begun since.
func (r *Recorder) noteExpiries(ctx context.Context) error {
	if r.expiries.dates == nil {
		all, err := r.chains.All(ctx, models.SystemTenant)
		if err != nil {
			return err
		}
		r.expiries.dates = map[models.ID]time.Time{}
		for _, stored := range all {
			r.noteExpiry(stored)
		}
	}
	for {
		stored, err := r.chains.Get(ctx, models.SystemTenant, chainID(r.expiries.read+1))
		if errors.Is(err, models.NotFound) {
			return nil
		} else if err != nil {
			return err
		}
		r.expiries.read++
		r.noteExpiry(stored)
	}
}

func (r *Recorder) noteExpiry(stored *models.AuditChain) {
	c := r.unseal(stored)
	if c == nil {
		return
	}
	r.expiries.read = max(r.expiries.read, c.Number)
	switch kept := r.settings.Retention.ByKind()[c.Kind]; {
	case c.Purged:
	case c.ExpiryProof == c.expiryProof():
		// A crash cut its removal short.
		r.expiries.dates[c.ID] = time.Time{}
	case kept > 0:
		r.expiries.dates[c.ID] = c.BeganAt.Add(chainSpan + kept)
	}
}

// unseal is nil for a chain whose key does not open: nothing that it says can be believed, and verification reports it.
func (r *Recorder) unseal(stored *models.AuditChain) *chain {
	key, _, err := r.sealer.Open(stored.SealedKey, ownerOf(stored))
	if err != nil {
		return nil
	}
	return keyed(stored, key)
}

func (r *Recorder) purge(ctx context.Context, id models.ID) error {
	stored, err := r.chains.Get(ctx, models.SystemTenant, id)
	if err != nil {
		return err
	}
	c := r.unseal(stored)
	if c == nil || c.Purged {
		return nil
	}
	// The proof comes first: a crash then leaves events that are past their time, not a gap.
	proof := c.expiryProof()
	if err := r.amend(ctx, id, func(stored *models.AuditChain) { stored.ExpiryProof = proof }); err != nil {
		return err
	}
	if err := r.events.Purge(ctx, eventID(stored, 1), eventID(stored, lastPosition)); err != nil {
		return err
	}
	r.Record(ctx, Event{Tenant: models.SystemTenant, Action: AuditExpire, Details: map[string]string{
		"chain": strconv.FormatInt(c.Number, 10), "kind": string(c.Kind), "count": strconv.FormatInt(c.Length, 10),
		"retention": r.settings.Retention.ByKind()[c.Kind].String(),
	}})
	return r.amend(ctx, id, func(stored *models.AuditChain) { stored.Purged = true })
}

func (r *Recorder) amend(ctx context.Context, id models.ID, change func(*models.AuditChain)) error {
	_, err := r.chains.Update(ctx, models.SystemTenant, id, func(stored *models.AuditChain) error {
		change(stored)
		return nil
	})
	return err
}
