package repository

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"authcenter/models"
)

// MigrationLease lets one instance at a time migrate a store. It is renewed, so its term
// only decides how long the next start waits after a crash.
func MigrationLease(counters Counters, clock models.Clock) Lease {
	return Lease{Counters: counters, Clock: clock, Name: "migration", Work: 15 * time.Second}
}

// Migrator runs the steps that a store has recorded as begun, but not as finished.
type Migrator struct {
	Store *Store
	Clock models.Clock
	Steps []Step
	// Format reads the store's record, and fails on a newer one. Finish adds to it.
	Format func(ctx context.Context) (Format, error)
	Finish func(ctx context.Context, step string) error
	// Notice is how long older instances are given to stop before the data changes.
	Notice time.Duration
}

// Run returns once every step is finished, by this instance or another.
func (m Migrator) Run(ctx context.Context) error {
	if pending, err := m.pending(ctx); err != nil || len(pending) == 0 {
		return err
	}
	return MigrationLease(m.Store.Counters, m.Clock).Keep(ctx, models.SystemTenant, func(ctx context.Context) error {
		// Another instance may have run them while this one waited for the lease.
		pending, err := m.pending(ctx)
		if err != nil || len(pending) == 0 {
			return err
		}
		if err := pause(ctx, m.Notice); err != nil {
			return err
		}
		for _, step := range pending {
			if step.Run != nil {
				err = step.Run(ctx, m.Store)
			}
			if err == nil {
				err = m.Finish(ctx, step.Name)
			}
			if err != nil {
				return fmt.Errorf("migration step %q, which the next start resumes: %w", step.Name, err)
			}
		}
		return nil
	})
}

func (m Migrator) pending(ctx context.Context) ([]Step, error) {
	format, err := m.Format(ctx)
	return slices.DeleteFunc(slices.Clone(m.Steps), func(step Step) bool { return slices.Contains(format.Finished, step.Name) }), err
}

// RewriteBatch is how many documents a Rewrite holds at a time.
const RewriteBatch = 100

// Rewrite is for steps: it passes change every document of a collection, in all tenants, and
// writes those for which it returns true, with their updated_at as it was. change may see a
// document twice, must return false for one that it has changed, and must not use the store.
func Rewrite[T any, P models.Entity[T]](ctx context.Context, store *Store, of Collection[T], change func(P) bool) error {
	if of.Name == AuditCollection.Name {
		return errors.New("audit events cannot be rewritten: their chains would no longer verify")
	}
	return store.Archive.Rewrite(ctx, of.Name, func(doc Document) (bool, error) {
		if !change(doc.(P)) {
			return false, nil
		}
		return true, Stamp(doc, doc.Base().UpdatedAt)
	})
}
