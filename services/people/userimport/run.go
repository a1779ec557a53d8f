package userimport

import (
	"cmp"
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

	// progress is set for a job, which stores its report as it goes and keeps no rows in memory.
	progress *progress

	roles  roleNames
	report *Report
	// seen has the row of each name that the file has used.
	seen [len(userKeys)]map[string]int
}

func (r *run) all(ctx context.Context, file *userfile.File) (*Report, error) {
	r.report = &Report{
		DryRun: r.opts.DryRun, Format: string(file.Format), Encoding: file.Encoding, Total: file.Rows,
		Notes: append([]string{}, file.Notes()...), Rows: make([]Result, 0, file.Rows),
	}
	err := r.rows(ctx, file)
	if r.opts.DryRun || r.report.Created == 0 {
		return r.report, err
	}
	var why string
	if err != nil {
		why = detailOf(err)
	}
	return r.report, errors.Join(err, r.record(context.WithoutCancel(ctx), r.tenant, r.report, why))
}

// rows does those that the report has not counted yet.
func (r *run) rows(ctx context.Context, file *userfile.File) error {
	roles, err := r.store.Roles.All(ctx, r.tenant)
	if err != nil {
		return err
	}
	r.roles = nameRoles(roles)
	var batch []*candidate
	passwords, done := 0, r.report.done()
	err = file.Each(func(row *userfile.Row) error {
		c := r.draft(row)
		r.refuseRepeat(c)
		if done--; done >= 0 {
			return nil
		}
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
	if err != nil {
		return err
	}
	return r.settle(ctx, batch)
}

// settle gives each row of a batch its outcome.
func (r *run) settle(ctx context.Context, batch []*candidate) error {
	for _, step := range []func(context.Context, []*candidate) error{r.matchExisting, r.hashPasswords, r.create} {
		if err := step(ctx, stillOpen(batch)); err != nil {
			return err
		}
	}
	if r.progress != nil {
		return r.progress.settled(ctx, r.report, batch)
	}
	for _, c := range batch {
		r.report.Rows = append(r.report.Rows, c.Result)
		r.report.count(c.Outcome)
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

// record sums up an import. One that left rows undone is a failure, whatever it created.
func (s *Service) record(ctx context.Context, tenant models.ID, report *Report, why string) error {
	event := audit.Event{Tenant: tenant, Action: audit.UserImport, Details: map[string]string{
		"format": report.Format, "rows": strconv.Itoa(report.Total), "created": strconv.Itoa(report.Created),
		"existing": strconv.Itoa(report.Existing), "failed": strconv.Itoa(report.Failed),
	}}
	if left := report.Total - report.done(); left > 0 {
		event.Outcome, event.Details["not_done"], event.Details["reason"] = models.Failure, strconv.Itoa(left), cmp.Or(why, "It was stopped.")
	}
	return s.audit.Commit(ctx, event)
}
