package audit

import (
	"context"
	"errors"
	"strconv"

	"authcenter/models"
)

// Reseal puts the chains' keys under the current jwt.secret, so that the previous one can be dropped.
func (r *Recorder) Reseal(ctx context.Context) error {
	return r.eachChain(ctx, func(c *chain, key []byte, outdated bool) error {
		if !outdated {
			return nil
		}
		sealed := r.sealer.Seal(key, ownerOf(c.AuditChain))
		return r.amend(ctx, c, func(stored *models.AuditChain) { stored.SealedKey = sealed })
	})
}

// Expire removes the chains whose every event is older than its kind's retention.
func (r *Recorder) Expire(ctx context.Context) error {
	retention := r.settings.Retention.ByKind()
	return r.eachChain(ctx, func(c *chain, _ []byte, _ bool) error {
		kept, proof := retention[c.Kind], c.expiryProof()
		due := kept > 0 && r.clock.Now().Sub(c.BeganAt) > chainSpan+kept
		if c.Purged || !due && c.ExpiryProof != proof {
			return nil
		}
		// The proof comes first: a crash then leaves events that are past their time, not a gap.
		if err := r.amend(ctx, c, func(stored *models.AuditChain) { stored.ExpiryProof = proof }); err != nil {
			return err
		}
		if err := r.events.Purge(ctx, eventID(c.AuditChain, 1), eventID(c.AuditChain, lastPosition)); err != nil {
			return err
		}
		r.Record(ctx, Event{Tenant: models.SystemTenant, Action: "audit.expire", Details: map[string]string{
			"chain": strconv.FormatInt(c.Number, 10), "kind": string(c.Kind), "count": strconv.FormatInt(c.Length, 10), "retention": kept.String(),
		}})
		return r.amend(ctx, c, func(stored *models.AuditChain) { stored.Purged = true })
	})
}

// eachChain passes over a chain whose key does not open: nothing that it says can be believed, and verification reports it.
func (r *Recorder) eachChain(ctx context.Context, visit func(c *chain, key []byte, outdated bool) error) error {
	all, err := r.chains.All(ctx, models.SystemTenant)
	for _, stored := range all {
		if key, outdated, unopened := r.sealer.Open(stored.SealedKey, ownerOf(stored)); unopened == nil {
			err = errors.Join(err, visit(keyed(stored, key), key, outdated))
		}
	}
	return err
}

func (r *Recorder) amend(ctx context.Context, c *chain, change func(*models.AuditChain)) error {
	_, err := r.chains.Update(ctx, models.SystemTenant, c.ID, func(stored *models.AuditChain) error {
		change(stored)
		return nil
	})
	return err
}
