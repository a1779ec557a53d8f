package idempotency

import (
	"context"

	"authcenter/models"
)

// Once runs work unless the same form has had its effect, or is having it. Nothing of a form's
// reply is kept, since a page may show a secret only once. Work that fails can be tried again.
func (s *Service) Once(ctx context.Context, tenant models.ID, form string, work func() error) (repeated bool, err error) {
	key := "form:" + form
	_, err = s.store.Counters.Update(ctx, tenant, key, func(sent *models.Counter) error {
		if repeated = sent.Count > 0; !repeated {
			sent.Count = 1
			sent.KeepUntil(s.clock.Now().Add(Lifetime))
		}
		return nil
	})
	if err != nil || repeated {
		return repeated, err
	}
	if err = work(); err != nil {
		// If this fails too, only this very form stays spent: the page that shows the failure has a new one.
		_, _ = s.store.Counters.Update(context.WithoutCancel(ctx), tenant, key, func(sent *models.Counter) error {
			sent.Count = 0
			return nil
		})
	}
	return false, err
}
