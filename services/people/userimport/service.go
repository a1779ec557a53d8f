// Package userimport imports users from files and exports them.
package userimport

import (
	"bytes"
	"context"
	"io"
	"runtime"
	"time"

	"authcenter/internal/userfile"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/people/password"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/budget"
	"authcenter/services/platform/jobs"
)

// The limits of an upload. The command line has none but maxExpandedFile.
const (
	MaxUpload  = 32 << 20
	UploadTime = 10 * time.Minute

	maxUploadRows     = 200_000
	maxExpandedUpload = 128 << 20
	maxExpandedFile   = 8 << 30

	// importMemory is what the names and the report of maxUploadRows take. A small file can unpack to that many.
	importMemory = 64 * budget.MB
	// inspectMemory is for reading a file through and keeping nothing, which fits beside an import that runs.
	inspectMemory = 32 * budget.MB
)

// Deps are what a Service is built from.
type Deps struct {
	Store  *repository.Store
	Authz  *authz.Service
	Guard  *guard.Service
	Hasher *password.Hasher
	Audit  *audit.Recorder
	Budget *budget.Budget
	Jobs   *jobs.Queue
	Sealer Sealer
	Clock  models.Clock
	// Region is that of phone numbers without a country code.
	Region string
}

// Service imports and exports.
type Service struct {
	store  *repository.Store
	authz  *authz.Service
	guard  *guard.Service
	hasher *password.Hasher
	audit  *audit.Recorder
	clock  models.Clock
	region string
	budget *budget.Budget
	jobs   *jobs.Queue
	sealer Sealer
}

// NewService builds the service.
func NewService(deps Deps) *Service {
	s := &Service{
		store: deps.Store, authz: deps.Authz, guard: deps.Guard, hasher: deps.Hasher, audit: deps.Audit,
		clock: deps.Clock, region: deps.Region,
		budget: deps.Budget, jobs: deps.Jobs, sealer: deps.Sealer,
	}
	deps.Jobs.Handle(importJob, s.work)
	return s
}

// Options say how to import.
type Options struct {
	// DryRun gives the report and writes nothing.
	DryRun bool
	// Encoding and Sheet are needed only when the file leaves them in doubt.
	Encoding, Sheet string
	// Progress, if set, is told how many rows are done.
	Progress func(done, total int)
}

// Import is for whoever runs the server, who may grant any role. A row that
// fails does not stop the others. If the import is cut short, the report has the rows so far.
func (s *Service) Import(ctx context.Context, tenantID models.ID, content *io.SectionReader, opts Options) (*Report, error) {
	file, err := userfile.Open(content, userfile.Options{Encoding: opts.Encoding, Sheet: opts.Sheet, MaxBytes: maxExpandedFile})
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return (&run{Service: s, opts: opts, tenant: tenantID, hashers: runtime.GOMAXPROCS(0)}).all(ctx, file)
}

// ImportAs is Import for a signed-in caller, who grants only what they could grant one user at a time.
func (s *Service) ImportAs(ctx context.Context, actor *authz.Subject, content []byte, opts Options) (report *Report, err error) {
	if err := s.authz.Require(ctx, actor, actor.Again(models.ManageUsers)); err != nil {
		return nil, err
	}
	err = s.withUpload(ctx, actor.Tenant.ID, importMemory, func() ([]byte, error) { return content, nil }, opts, func(ctx context.Context, file *userfile.File) error {
		report, err = (&run{Service: s, opts: opts, tenant: actor.Tenant.ID, actor: actor, hashers: 1}).all(ctx, file)
		return err
	})
	return report, err
}

// withUpload reads and opens a file in a turn of the budget, which also covers hashing its passwords one at a time.
func (s *Service) withUpload(ctx context.Context, tenant models.ID, memory int64, read func() ([]byte, error), opts Options, use func(context.Context, *userfile.File) error) error {
	return s.budget.Do(ctx, tenant, budget.Cost{Lane: budget.Long, Memory: memory}, func() error {
		content, err := read()
		if err != nil {
			return err
		}
		file, err := userfile.Open(io.NewSectionReader(untilDone{ctx, bytes.NewReader(content)}, 0, int64(len(content))),
			userfile.Options{Encoding: opts.Encoding, Sheet: opts.Sheet, MaxBytes: maxExpandedUpload, MaxRows: maxUploadRows})
		if ctx.Err() != nil && err != nil {
			return models.Outage(ctx.Err())
		} else if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		return use(password.Budgeted(ctx), file)
	})
}

// untilDone stops a parser when its context ends.
type untilDone struct {
	ctx context.Context
	io.ReaderAt
}

func (u untilDone) ReadAt(p []byte, offset int64) (int, error) {
	if err := u.ctx.Err(); err != nil {
		return 0, models.Outage(err)
	}
	return u.ReaderAt.ReadAt(p, offset)
}
