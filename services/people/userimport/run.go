package userimport

import (
	"context"
	"errors"
	"strconv"

	"golang.org/x/sync/errgroup"

	"authcenter/internal/userfile"
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
)

const (
	// batchSize rows are written at once. Other writers get their turn between batches.
	batchSize = 1000
	// batchPasswords ends a batch early, as each password in the clear takes a slow hash.
	batchPasswords = 16
)

// run is one import.
type run struct {
	*Service
	opts   Options
	tenant models.ID
	// actor is nil for the command line.
	actor   *authz.Subject
	hashers int

	roles  roleNames
	report *Report
	// seen has the row of each name that the file has used.
	seen [len(userKeys)]map[string]int
}

func (r *run) all(ctx context.Context, file *userfile.File) (*Report, error) {
	roles, err := r.store.Roles.All(ctx, r.tenant)
	if err != nil {
		return nil, err
	}
	r.roles = nameRoles(roles)
	r.report = &Report{
		DryRun: r.opts.DryRun, Format: string(file.Format), Encoding: file.Encoding, Total: file.Rows,
		Notes: append([]string{}, file.Notes()...), Rows: make([]Result, 0, file.Rows),
	}
	var batch []*candidate
	var passwords int
	err = file.Each(func(row *userfile.Row) error {
		c := r.draft(row)
		r.refuseRepeat(c)
		if batch = append(batch, c); c.password != "" {
			passwords++
		}
		if len(batch) < batchSize && passwords < batchPasswords {
			return nil
		}
		full := batch
		batch, passwords = nil, 0
		return r.settle(ctx, full)
	})
	if err == nil {
		err = r.settle(ctx, batch)
	}
	return r.report, errors.Join(err, r.recordRun(ctx))
}

// settle gives each row of a batch its outcome.
func (r *run) settle(ctx context.Context, batch []*candidate) error {
	for _, step := range []func(context.Context, []*candidate) error{r.matchExisting, r.hashPasswords, r.create} {
		if err := step(ctx, stillOpen(batch)); err != nil {
			return err
		}
	}
	for _, c := range batch {
		r.report.add(c.Result)
	}
	if r.opts.Progress != nil {
		r.opts.Progress(len(r.report.Rows), r.report.Total)
	}
	return nil
}

func stillOpen(batch []*candidate) (open []*candidate) {
	for _, c := range batch {
		if c.open() {
			open = append(open, c)
		}
	}
	return open
}

func (r *run) hashPasswords(ctx context.Context, batch []*candidate) error {
	var hashing errgroup.Group
	hashing.SetLimit(r.hashers)
	for _, c := range batch {
		if c.password == "" {
			continue
		}
		hashing.Go(func() (err error) {
			if r.opts.DryRun {
				err = r.hasher.Judge(ctx, "password", c.password, c.user)
			} else {
				c.user.PasswordHash, err = r.hasher.Accept(ctx, "password", c.password, c.user)
			}
			if errors.Is(err, models.WeakPassword) {
				c.fail(err)
				return nil
			}
			return err
		})
	}
	return hashing.Wait()
}

// recordRun sums up an import that changed something, even one that was cut short.
func (r *run) recordRun(ctx context.Context) error {
	if r.opts.DryRun || r.report.Created == 0 {
		return nil
	}
	return r.audit.Commit(context.WithoutCancel(ctx), audit.Event{Tenant: r.tenant, Action: audit.UserImport, Details: map[string]string{
		"format": r.report.Format, "rows": strconv.Itoa(r.report.Total), "created": strconv.Itoa(r.report.Created),
		"existing": strconv.Itoa(r.report.Existing), "failed": strconv.Itoa(r.report.Failed),
	}})
}
