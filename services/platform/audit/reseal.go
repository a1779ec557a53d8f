package audit

import (
	"context"

	"authcenter/models"
)

// Reseal puts the chains' keys under the current jwt.secret, so that the previous one can be dropped.
func (r *Recorder) Reseal(ctx context.Context) error {
	all, err := r.chains.All(ctx, models.SystemTenant)
	if err != nil {
		return err
	}
	for _, found := range all {
		key, outdated, unopened := r.sealer.Open(found.SealedKey, ownerOf(found))
		if unopened != nil || !outdated {
			continue
		}
		sealed := r.sealer.Seal(key, ownerOf(found))
		if err := r.amend(ctx, found.ID, func(stored *models.AuditChain) { stored.SealedKey = sealed }); err != nil {
			return err
		}
	}
	return nil
}
