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
)

// The limits of an upload. The command line has none but maxExpandedFile.
const (
	MaxUpload  = 32 << 20
	UploadTime = 10 * time.Minute

	maxUploadRows     = 200_000
	maxExpandedUpload = 128 << 20
	maxExpandedFile   = 8 << 30
)

// Deps are what a Service is built from.
type Deps struct {
	Store  *repository.Store
	Authz  *authz.Service
	Guard  *guard.Service
	Hasher *password.Hasher
	Audit  *audit.Recorder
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

	// uploads bounds the memory that unpacked files take.
	uploads chan struct{}
}

// NewService builds the service.
func NewService(deps Deps) *Service {
	return &Service{
		store: deps.Store, authz: deps.Authz, guard: deps.Guard, hasher: deps.Hasher, audit: deps.Audit,
		clock: deps.Clock, region: deps.Region,
		uploads: make(chan struct{}, 2),
	}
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
func (s *Service) ImportAs(ctx context.Context, actor *authz.Subject, content []byte, opts Options) (*Report, error) {
	if err := s.authz.Require(ctx, actor, actor.Again(models.ManageUsers)); err != nil {
		return nil, err
	}
	select {
	case s.uploads <- struct{}{}:
		defer func() { <-s.uploads }()
	case <-ctx.Done():
		return nil, models.Outage(ctx.Err())
	}
	file, err := userfile.Open(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))),
		userfile.Options{Encoding: opts.Encoding, Sheet: opts.Sheet, MaxBytes: maxExpandedUpload, MaxRows: maxUploadRows})
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	// One password is hashed at a time, which leaves the other cores to sign-ins.
	return (&run{Service: s, opts: opts, tenant: actor.Tenant.ID, actor: actor, hashers: 1}).all(ctx, file)
}
