package userimport

import (
	"context"
	"errors"
	"slices"
	"time"

	"authcenter/internal/userfile"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

const (
	importJob = "user.import"
	// keptFor is how long an import may take, and then how long its report is kept.
	keptFor = 7 * models.Day
	// maxUnfinished bounds the files of a tenant that wait in the store.
	maxUnfinished = 3
	partSize      = 1 << 20
	leaseTime     = 10 * time.Second
)

// Sealer keeps a waiting file, which may hold passwords, from whoever can read the store. keys.Sealer is one.
type Sealer interface {
	Seal(plain []byte, owner string) []byte
	Open(sealed []byte, owner string) (plain []byte, outdated bool, err error)
}

// Begin is ImportAs as a job, which outlives the request and the process. A file that is damaged as a whole is refused at once.
func (s *Service) Begin(ctx context.Context, actor *authz.Subject, content []byte, opts Options) (*models.UserImport, error) {
	if err := s.authz.Require(ctx, actor, actor.Again(models.ManageUsers)); err != nil {
		return nil, err
	}
	if opts.DryRun {
		return nil, models.InvalidParams.Field("dry_run", "is only for POST /users/import")
	}
	tenant := actor.Tenant.ID
	importer, err := s.importerOf(ctx, actor)
	if err != nil {
		return nil, err
	}
	begun := &models.UserImport{
		Meta: models.Meta{ID: models.NewID(), TenantID: tenant}, Status: models.ImportWaiting, UserID: actor.User.ID, Importer: importer,
		Encoding: models.Clip(opts.Encoding, 64), Sheet: models.Clip(opts.Sheet, 200), ExpiresAt: s.clock.Now().Add(keptFor),
	}
	if err := s.hasRoom(ctx, tenant); err != nil {
		return nil, err
	}
	if err := s.inspect(ctx, begun, content); err != nil {
		return nil, err
	}
	return begun, s.jobs.After(ctx, tenant, importJob, map[string]string{"id": string(begun.ID)}, func() error {
		err := s.storeFile(ctx, begun, content)
		if err == nil {
			err = repository.Lease{Counters: s.store.Counters, Clock: s.clock, Name: "imports", Work: leaseTime}.Do(ctx, tenant, func(ctx context.Context) error {
				if err := s.hasRoom(ctx, tenant); err != nil {
					return err
				}
				return s.store.UserImports.Create(ctx, begun)
			})
		}
		if err != nil {
			// After an outage the import may be stored all the same, and then fails for lack of its file. Parts that stay expire.
			_ = s.deleteFile(context.WithoutCancel(ctx), begun)
		}
		return err
	})
}

func (s *Service) hasRoom(ctx context.Context, tenant models.ID) error {
	var unfinished int64
	for _, status := range []models.ImportStatus{models.ImportWaiting, models.ImportRunning} {
		page, err := s.store.UserImports.Select(ctx, tenant, repository.Filter{Equal: map[string]any{"status": string(status)}}, repository.ListQuery{Page: 1, PageSize: 1}, Sorts)
		if err != nil {
			return err
		}
		unfinished += page.Total
	}
	if unfinished >= maxUnfinished {
		return models.QuotaExceeded.New("At most %d imports can be unfinished at once. Wait for one, or stop it.", maxUnfinished)
	}
	return nil
}

func (s *Service) inspect(ctx context.Context, begun *models.UserImport, content []byte) error {
	return s.withUpload(ctx, begun.TenantID, inspectMemory, func() ([]byte, error) { return content, nil }, Options{Encoding: begun.Encoding, Sheet: begun.Sheet},
		func(_ context.Context, file *userfile.File) error {
			begun.Format, begun.Total, begun.Notes = string(file.Format), file.Rows, file.Notes()
			return nil
		})
}

func (s *Service) storeFile(ctx context.Context, begun *models.UserImport, content []byte) error {
	for piece := range slices.Chunk(content, partSize) {
		part := &models.UploadPart{Meta: models.Meta{ID: models.NewID(), TenantID: begun.TenantID}, ExpiresAt: begun.ExpiresAt}
		part.Sealed, begun.PartIDs = s.sealer.Seal(piece, string(begun.ID+part.ID)), append(begun.PartIDs, part.ID)
		if err := s.store.UploadParts.Create(ctx, part); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) readFile(ctx context.Context, stored *models.UserImport) ([]byte, error) {
	content := make([]byte, 0, len(stored.PartIDs)*partSize)
	for _, id := range stored.PartIDs {
		part, err := s.store.UploadParts.Get(ctx, stored.TenantID, id)
		if err != nil {
			return nil, err
		}
		piece, _, err := s.sealer.Open(part.Sealed, string(stored.ID+id))
		if err != nil {
			return nil, models.Conflict.New("The file was sealed under an earlier jwt.secret. Import it again.")
		}
		content = append(content, piece...)
	}
	return content, nil
}

func (s *Service) deleteFile(ctx context.Context, stored *models.UserImport) error {
	for _, id := range stored.PartIDs {
		if err := s.store.UploadParts.Delete(ctx, stored.TenantID, id); err != nil && !errors.Is(err, models.NotFound) {
			return err
		}
	}
	return nil
}

// Sorts are the orders of a list of imports.
var Sorts = repository.Sorts{Default: "-created_at", Fields: map[string]string{"created_at": "created_at"}}

// List gives the imports that the actor began, the newest first. A report names people whom another manager might not be allowed to see.
func (s *Service) List(ctx context.Context, actor *authz.Subject, query repository.ListQuery) (repository.Page[models.UserImport], error) {
	query.Q = ""
	return s.store.UserImports.Select(ctx, actor.Tenant.ID, beganBy(actor), query, Sorts)
}

// beganBy lets an Admin see, and so stop, everyone's.
func beganBy(actor *authz.Subject) repository.Filter {
	if actor.IsAdmin() {
		return repository.Filter{}
	}
	return repository.Filter{Equal: map[string]any{"user_id": actor.User.ID}}
}

// Get gives one of those that List does.
func (s *Service) Get(ctx context.Context, actor *authz.Subject, id models.ID) (*models.UserImport, error) {
	stored, err := s.store.UserImports.Get(ctx, actor.Tenant.ID, id)
	if err == nil && stored.UserID != actor.User.ID && !actor.IsAdmin() {
		return nil, repository.Missing("import")
	}
	return stored, err
}

// Stop ends an import after the batch under way. One that has ended stays as it is.
func (s *Service) Stop(ctx context.Context, actor *authz.Subject, id models.ID) (*models.UserImport, error) {
	if _, err := s.Get(ctx, actor, id); err != nil {
		return nil, err
	}
	return s.store.UserImports.Update(ctx, actor.Tenant.ID, id, func(stored *models.UserImport) error {
		if stored.Unfinished() {
			stored.Status = models.ImportStopped
		}
		return nil
	})
}
