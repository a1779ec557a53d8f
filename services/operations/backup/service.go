package backup

import (
	"context"
	"errors"
	"io"
	"strconv"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/internal/wholefile"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
)

// Deps are what a Service is built from.
type Deps struct {
	Store    *repository.Store
	Audit    *audit.Recorder
	Clock    models.Clock
	Log      logrus.FieldLogger
	Settings config.Backup
}

// Service makes backups of a store that may be in use.
type Service struct {
	store    *repository.Store
	audit    *audit.Recorder
	clock    models.Clock
	log      logrus.FieldLogger
	settings config.Backup
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		store: deps.Store, audit: deps.Audit, clock: deps.Clock, log: deps.Log, settings: deps.Settings,
	}
}

// Stream writes a backup to something that cannot begin again, such as a pipe.
func (s *Service) Stream(ctx context.Context, w io.Writer) (*Summary, error) {
	summary, err := s.write(ctx, w, repository.Snapshot)
	return summary, s.conclude(ctx, summary, err)
}

// Save writes a backup that appears at path only once it is whole.
func (s *Service) Save(ctx context.Context, path string) (summary *Summary, err error) {
	for _, wanted := range []repository.Consistency{repository.Snapshot, repository.PerDocument} {
		err = wholefile.Write(path, func(w io.Writer) (err error) {
			summary, err = s.write(ctx, w, wanted)
			return err
		})
		if !errors.Is(err, repository.ErrSnapshotExpired) {
			break
		}
		s.log.Warn("the backup outlasted MongoDB's minSnapshotHistoryWindowInSeconds, so it begins again without a snapshot")
	}
	return summary, s.conclude(ctx, summary, err)
}

func (s *Service) write(ctx context.Context, w io.Writer, wanted repository.Consistency) (*Summary, error) {
	sealed, err := encrypting(w, s.settings)
	if err != nil {
		return nil, err
	}
	summary, err := encode(ctx, sealed, s.store.Archive, wanted, s.clock.Now())
	if err != nil {
		return nil, err
	}
	return summary, sealed.Close()
}

// conclude records how a backup went.
func (s *Service) conclude(ctx context.Context, summary *Summary, failure error) error {
	event := audit.Event{Tenant: models.SystemTenant, Action: audit.BackupCreate}
	if failure != nil {
		event.Outcome = models.Failure
		s.audit.Record(ctx, event)
		return failure
	}
	event.Details = map[string]string{
		"documents": strconv.FormatInt(summary.Documents(), 10), "consistency": string(summary.Consistency),
		"encrypted": strconv.FormatBool(s.Encrypts()), "sha256": summary.SHA256,
	}
	_, err := s.store.Counters.Update(ctx, models.SystemTenant, lastKey, func(last *models.Counter) error {
		remember(last, summary.CreatedAt)
		return nil
	})
	return errors.Join(err, s.audit.Commit(ctx, event))
}

// The counters that remember the last backup of any kind, and the last scheduled one.
const (
	lastKey     = "backup:last"
	scheduleKey = "backup:schedule"
)

// remember keeps a time in a counter that does not expire.
func remember(counter *models.Counter, at time.Time) {
	counter.Count = max(counter.Count, at.UnixMilli())
	counter.KeepUntil(at.AddDate(100, 0, 0))
}

var errOnlyRead = errors.New("the counter is not to be written")

// Last is when the last good backup began, on any instance or by the command. It is zero if there has been none.
func (s *Service) Last(ctx context.Context) (at time.Time, err error) {
	_, err = s.store.Counters.Update(ctx, models.SystemTenant, lastKey, func(last *models.Counter) error {
		if last.Count > 0 {
			at = time.UnixMilli(last.Count).UTC()
		}
		return errOnlyRead
	})
	if errors.Is(err, errOnlyRead) {
		return at, nil
	}
	return at, err
}
