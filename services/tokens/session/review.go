package session

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"authcenter/models"
)

// A session also stops counting without anyone ending it: it expires, or its user loses a role, or its
// application is disabled. No writer has to remember that. Each owed logout is judged again, by the
// rule that judges its tokens, whenever the change log names something that it rests on, and when it is due.

// ReviewInterval is how often ReviewLogouts is to run.
const ReviewInterval = time.Second

const (
	reviewBatch = 200
	// maxUnreviewed bounds memory. Beyond it everything is reviewed.
	maxUnreviewed = 10_000
)

// owner picks owed logouts. An empty user stands for all of the tenant's, and an empty tenant for all tenants.
type owner struct{ tenant, user models.ID }

// unreviewed collects what has changed since the last review. It begins with
// everything, which covers the changes that an instance did not live to review.
type unreviewed struct {
	mutex  sync.Mutex
	owners map[owner]bool
}

func (u *unreviewed) Forget(change models.Change) {
	if change.Kind == models.UserChanged {
		u.add(owner{change.TenantID, change.TargetID})
	} else {
		u.add(owner{tenant: change.TenantID})
	}
}

func (u *unreviewed) ForgetAll() { u.add(owner{}) }

func (u *unreviewed) add(whose owner) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if len(u.owners) >= maxUnreviewed {
		whose = owner{}
	}
	u.owners[whose] = true
}

func (u *unreviewed) take() (owners map[owner]bool) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	owners, u.owners = u.owners, map[owner]bool{}
	return owners
}

// ReviewLogouts queues a back-channel logout for each session that has stopped counting. Every instance runs it.
func (s *Service) ReviewLogouts(ctx context.Context) (failed error) {
	if err := s.changes.Fresh(); err != nil {
		return err
	}
	for whose := range s.unreviewed.take() {
		// After one failure the rest would only wait for the same store.
		if failed == nil {
			failed = s.reviewOwner(ctx, whose)
		}
		if failed != nil {
			s.unreviewed.add(whose)
		}
	}
	for now := s.clock.Now(); ; {
		due, err := s.store.OwedLogouts.Due(ctx, now, reviewBatch)
		if err == nil {
			err = s.review(ctx, due)
		}
		if err != nil || len(due) < reviewBatch {
			return errors.Join(failed, err)
		}
	}
}

func (s *Service) reviewOwner(ctx context.Context, whose owner) error {
	if whose.user != "" {
		if listening, err := s.apps.HearsLogouts(ctx, whose.tenant); !listening {
			return err
		}
	}
	return s.eachOwed(ctx, whose, func(batch []*models.OwedLogout) error {
		if whose.user == "" {
			batch = slices.DeleteFunc(batch, func(owed *models.OwedLogout) bool { return s.openToAll(ctx, owed) })
		}
		return s.review(ctx, batch)
	})
}

// openToAll reports, without reading the session, that nothing about its tenant, roles or application can end it.
func (s *Service) openToAll(ctx context.Context, owed *models.OwedLogout) bool {
	app, _ := s.apps.Active(ctx, owed.ClientID) // The review reports a failure.
	if app == nil || app.Epoch != owed.ClientEpoch || len(app.AllowedRoleIDs) > 0 || len(s.factorRoles) > 0 {
		return false
	}
	tenant, err := s.apps.Tenant(ctx, app)
	return err == nil && (tenant.ExpiresAt == nil || !tenant.ExpiresAt.Before(owed.DueAt))
}

func (s *Service) eachOwed(ctx context.Context, whose owner, visit func([]*models.OwedLogout) error) error {
	for after := models.ID(""); ; {
		batch, err := s.store.OwedLogouts.After(ctx, whose.tenant, whose.user, after, reviewBatch)
		if err != nil || len(batch) == 0 {
			return err
		}
		after = batch[len(batch)-1].ID
		if err := visit(batch); err != nil || len(batch) < reviewBatch {
			return err
		}
	}
}

func (s *Service) review(ctx context.Context, batch []*models.OwedLogout) error {
	ended, err := s.sift(ctx, batch)
	if err != nil || len(ended) == 0 {
		return err
	}
	// Memory may lag behind the grant or the application that let the session begin, and a logout cannot be taken back.
	if err := s.changes.Poll(ctx); err != nil {
		return err
	}
	ended, err = s.sift(ctx, ended)
	for _, owed := range ended {
		err = errors.Join(err, s.tell(ctx, owed))
	}
	return err
}

// sift returns those whose sessions do not count, and notes when the others are next due.
func (s *Service) sift(ctx context.Context, batch []*models.OwedLogout) (ended []*models.OwedLogout, err error) {
	for _, owed := range batch {
		var basis *models.Basis
		caller, err := s.Resume(ctx, Ref{Tenant: owed.TenantID, User: owed.UserID, ID: owed.ID})
		if err == nil {
			basis, err = s.Basis(ctx, caller)
		}
		switch {
		case err != nil && !Refused(err):
			return nil, err
		case basis == nil || owed.Claimed:
			ended = append(ended, owed)
		default:
			if err := s.reschedule(ctx, owed, basis); err != nil {
				return nil, err
			}
		}
	}
	return ended, nil
}

func (s *Service) reschedule(ctx context.Context, owed *models.OwedLogout, basis *models.Basis) error {
	now := s.clock.Now()
	// Until is rounded down to a second.
	next := time.Unix(max(basis.Until, now.Unix())+1, 0).UTC()
	if owed.DueAt.After(now) && !next.Before(owed.DueAt) {
		return nil
	}
	_, err := s.store.OwedLogouts.Update(ctx, owed.TenantID, owed.ID, func(stored *models.OwedLogout) error {
		// Another instance may know of an earlier end.
		if !stored.Claimed && (!stored.DueAt.After(now) || next.Before(stored.DueAt)) {
			stored.DueAt = next
		}
		return nil
	})
	if errors.Is(err, models.NotFound) {
		return nil
	}
	return err
}
