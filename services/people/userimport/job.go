package userimport

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"authcenter/internal/userfile"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/budget"
	"authcenter/services/platform/jobs"
	"authcenter/web"
)

const (
	// turnTime is how long a job keeps its turn in the budget before it lets other work in.
	turnTime = time.Minute
	// KeptRows is how many of the rows that need attention a stored report has.
	KeptRows = 1000
)

var (
	errStoppedByHand = errors.New("the import was stopped")
	errOvertaken     = errors.New("another worker has gone on with the import")
)

func (s *Service) importerOf(ctx context.Context, actor *authz.Subject) (models.Importer, error) {
	origin := models.OriginOf(ctx)
	importer := models.Importer{
		Name: actor.User.Label(), Application: actor.Application, Epoch: epochOf(actor.User), TenantEpoch: actor.Tenant.SessionEpoch, IP: origin.IP, Country: origin.Country,
	}
	if session := actor.SignIn; session != nil {
		importer.AMR, importer.AuthTime = session.AMR, session.AuthTime
	}
	if actor.Application {
		app, err := s.store.Applications.Get(ctx, actor.Tenant.ID, actor.User.ID)
		if err != nil {
			return importer, err
		}
		importer.Epoch = app.Epoch
	}
	return importer, nil
}

func epochOf(user *models.User) string { return strconv.FormatInt(user.SessionEpoch, 10) }

// actorOf is whoever began an import, as they are now. Signing out does not stop it, but whatever ends all their sessions does.
func (s *Service) actorOf(ctx context.Context, stored *models.UserImport) (*authz.Subject, error) {
	importer := stored.Importer
	actor, epoch, err := s.subjectOf(ctx, stored)
	if errors.Is(err, models.NotFound) || err == nil && (epoch != importer.Epoch || actor.Tenant.SessionEpoch > importer.TenantEpoch) {
		return nil, models.PermissionDenied.New("Whoever began the import has been signed out everywhere, disabled or deleted.")
	} else if err != nil {
		return nil, err
	}
	if !importer.Application {
		actor.SignIn = &models.Session{AMR: importer.AMR, AuthTime: importer.AuthTime}
	}
	actor.Admitted = authz.Request{Right: models.ManageUsers, For: []models.Right{models.CreateUsers}}
	return actor, s.authz.Require(ctx, actor, actor.Admitted)
}

func (s *Service) subjectOf(ctx context.Context, stored *models.UserImport) (subject *authz.Subject, epoch string, err error) {
	if stored.Importer.Application {
		app, err := s.store.Applications.Get(ctx, stored.TenantID, stored.UserID)
		if err != nil {
			return nil, "", err
		}
		subject, err = s.authz.ApplicationSubject(ctx, app.StandIn())
		return subject, app.Epoch, err
	}
	user, err := s.store.Users.Get(ctx, stored.TenantID, stored.UserID)
	if err != nil {
		return nil, "", err
	}
	subject, err = s.authz.SubjectOf(ctx, user)
	return subject, epochOf(user), err
}

// work takes one turn at an import, from where the last one stopped.
func (s *Service) work(ctx context.Context, job *models.Job) error {
	stored, err := s.store.UserImports.Get(ctx, job.TenantID, models.ID(job.Payload["id"]))
	if errors.Is(err, models.NotFound) || err == nil && stored.Recorded {
		return nil
	} else if err != nil {
		return err
	}
	importer := stored.Importer
	ctx = models.WithOrigin(ctx, &models.Origin{IP: importer.IP, Country: importer.Country, ActorID: stored.UserID, ActorName: importer.Name})
	p := &progress{Service: s, stored: stored}
	// One that was stopped may still have a batch to account for.
	if stored.Unfinished() || stored.Status == models.ImportStopped && len(stored.PendingRows) > 0 {
		switch err = p.goOn(ctx); {
		case errors.Is(err, budget.ErrBusy), errors.Is(err, jobs.ErrUnfinished):
			return jobs.ErrUnfinished
		case errors.Is(err, models.Unavailable), errors.Is(err, errOvertaken), ctx.Err() != nil:
			return errors.Join(err, ctx.Err())
		}
	}
	return p.conclude(ctx, err)
}

// progress keeps a stored import up to date with its run.
type progress struct {
	*Service
	stored *models.UserImport
	until  time.Time
}

func (p *progress) goOn(ctx context.Context) error {
	stored := p.stored
	read := func() ([]byte, error) { return p.readFile(ctx, stored) }
	return p.withUpload(ctx, stored.TenantID, importMemory, read, Options{Encoding: stored.Encoding, Sheet: stored.Sheet}, func(ctx context.Context, file *userfile.File) error {
		actor, err := p.actorOf(ctx, stored)
		if err != nil {
			return err
		}
		r := &run{Service: p.Service, tenant: stored.TenantID, actor: actor, hashers: 1, progress: p, report: reportOf(stored)}
		return r.rows(ctx, file)
	})
}

func reportOf(stored *models.UserImport) *Report {
	return &Report{Format: stored.Format, Total: stored.Total, Created: stored.Created, Existing: stored.Existing, Skipped: stored.Skipped, Failed: stored.Failed}
}

// beforeCreating notes which rows are about to become users, and reads the actor again.
func (p *progress) beforeCreating(ctx context.Context, r *run, batch []*candidate) (err error) {
	if r.actor, err = p.actorOf(ctx, p.stored); err != nil {
		return err
	}
	err = p.save(ctx, func(stored *models.UserImport) {
		for _, c := range batch {
			stored.PendingRows = append(stored.PendingRows, c.Row)
		}
	})
	if err == nil && !p.stored.Unfinished() {
		return errStoppedByHand
	}
	return err
}

// settled stores the outcomes of a batch, even if the server is stopping. It fails if the run is not to go on.
func (p *progress) settled(ctx context.Context, report *Report, batch []*candidate) error {
	if err := p.reclaim(ctx, batch); err != nil {
		return err
	}
	var rows []models.ImportedRow
	for _, c := range batch {
		if report.count(c.Outcome); c.Message != "" && len(p.stored.Rows)+len(rows) < KeptRows {
			rows = append(rows, models.ImportedRow{
				Row: c.Row, Name: c.Name, Outcome: string(c.Outcome), Field: c.Field, Message: models.Clip(c.Message, 300), MessageZH: models.Clip(web.InChinese(c.Cause), 300),
			})
		}
	}
	err := p.save(context.WithoutCancel(ctx), func(stored *models.UserImport) {
		stored.Created, stored.Existing, stored.Skipped, stored.Failed = report.Created, report.Existing, report.Skipped, report.Failed
		stored.Rows, stored.PendingRows = append(stored.Rows, rows...), nil
	})
	if p.until.IsZero() {
		p.until = time.Now().Add(turnTime)
	}
	switch {
	case err != nil || p.stored.Done() == p.stored.Total:
		return err
	case !p.stored.Unfinished():
		return errStoppedByHand
	case time.Now().After(p.until):
		return jobs.ErrUnfinished
	}
	return nil
}

// reclaim counts the users whom this import created just before a crash, and records those whose event was lost with it.
func (p *progress) reclaim(ctx context.Context, batch []*candidate) error {
	var unrecorded []*models.User
	for _, c := range batch {
		if c.Outcome != Existing || !slices.Contains(p.stored.PendingRows, c.Row) {
			continue
		}
		c.Outcome = Created
		filter := repository.AuditFilter{TargetID: c.holder.ID, Action: audit.UserCreate.Name()}
		events, err := p.store.Audit.List(ctx, p.stored.TenantID, filter, repository.ListQuery{Page: 1, PageSize: 2})
		if err != nil {
			return err
		}
		if events.Total == 0 {
			unrecorded = append(unrecorded, c.holder)
		}
	}
	if len(unrecorded) == 0 {
		return nil
	}
	return p.guard.AsOperator(ctx, p.stored.TenantID, func(ctx context.Context, turn *guard.Turn) error { return turn.RecordImported(ctx, unrecorded) })
}

func (p *progress) save(ctx context.Context, change func(*models.UserImport)) error {
	saved, err := p.store.UserImports.Update(ctx, p.stored.TenantID, p.stored.ID, func(stored *models.UserImport) error {
		if stored.Done() != p.stored.Done() || stored.Recorded {
			return errOvertaken
		}
		if stored.Status == models.ImportWaiting {
			stored.Status = models.ImportRunning
		}
		change(stored)
		return nil
	})
	if err == nil {
		p.stored = saved
	}
	return err
}

// conclude stores the outcome first, so that a crash cannot leave an unfinished import without its file.
func (p *progress) conclude(ctx context.Context, failure error) error {
	err := p.save(ctx, func(stored *models.UserImport) {
		switch {
		case stored.Done() == stored.Total:
			stored.Status = models.ImportDone
		case stored.Unfinished():
			stored.Status, stored.Error, stored.ErrorZH = models.ImportFailed, detailOf(failure), web.InChinese(failure)
		}
	})
	if err != nil {
		return err
	}
	if err := p.deleteFile(ctx, p.stored); err != nil {
		return err
	}
	if err := p.record(ctx, p.stored.TenantID, reportOf(p.stored), p.stored.Error); err != nil {
		return err
	}
	return p.save(ctx, func(stored *models.UserImport) {
		stored.Recorded, stored.PartIDs, stored.PendingRows, stored.ExpiresAt = true, nil, nil, p.clock.Now().Add(keptFor)
	})
}

// detailOf is the part of a failure that may be shown.
func detailOf(failure error) string {
	if public, known := errors.AsType[*models.Error](failure); known {
		return public.Detail
	}
	return "Something went wrong on our side."
}
