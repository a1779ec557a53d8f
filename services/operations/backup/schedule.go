package backup

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"authcenter/internal/wholefile"
	"authcenter/models"
)

// turnTime is how long a turn outlasts its last renewal, and so also the wait after a failure or a crash.
const turnTime = 2 * time.Minute

var errNotOurTurn = errors.New("no backup is due, or another instance is making it")

// SaveIfDue makes a backup in backup.dir once an interval among all instances, and then removes old ones.
func (s *Service) SaveIfDue(ctx context.Context) error {
	holder := models.NewID()
	if err := s.takeTurn(ctx, holder); errors.Is(err, errNotOurTurn) {
		return nil
	} else if err != nil {
		return err
	}
	began := s.clock.Now()
	path := filepath.Join(s.settings.Dir, "authcenter-"+began.Format("20060102T150405Z")+".jsonl.gz")
	if s.Encrypts() {
		path += ".age"
	}
	if err := s.saveInTurn(ctx, holder, path); err != nil {
		// Logged here, since the checks that find the turn still held do not fail.
		if ctx.Err() == nil {
			s.log.WithError(err).Error("the scheduled backup failed")
		}
		return nil
	}
	s.log.WithField("file", path).Info("a scheduled backup was written")
	pruneErr := s.prune(filepath.Base(path))
	_, err := s.store.Counters.Update(ctx, models.SystemTenant, scheduleKey, func(turn *models.Counter) error {
		turn.Release(holder)
		remember(turn, began)
		return nil
	})
	return errors.Join(pruneErr, err)
}

// takeTurn takes or renews the one hold on the schedule, while a backup is due.
func (s *Service) takeTurn(ctx context.Context, holder models.ID) error {
	_, err := s.store.Counters.Update(ctx, models.SystemTenant, scheduleKey, func(turn *models.Counter) error {
		now := s.clock.Now()
		// The count is a time, so this limit leaves room for one hold.
		if now.Sub(time.UnixMilli(turn.Count)) < s.settings.Interval || !turn.Take(models.Hold{ID: holder, Until: now.Add(turnTime)}, turn.Count+1, now) {
			return errNotOurTurn
		}
		return nil
	})
	return err
}

func (s *Service) saveInTurn(ctx context.Context, holder models.ID, path string) error {
	if err := os.MkdirAll(s.settings.Dir, 0o700); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	renewing := make(chan struct{})
	go func() {
		defer close(renewing)
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(turnTime / 4):
				if errors.Is(s.takeTurn(ctx, holder), errNotOurTurn) {
					stop()
				}
			}
		}
	}()
	_, err := s.Save(ctx, path)
	stop()
	<-renewing
	return err
}

var scheduledName = regexp.MustCompile(`^authcenter-\d{8}T\d{6}Z\.jsonl\.gz(\.age)?$`)

// prune keeps the newest backups, always among them the one just written, and touches no file that the schedule did not name.
func (s *Service) prune(written string) error {
	entries, err := os.ReadDir(s.settings.Dir)
	kept := 1
	for _, entry := range slices.Backward(entries) {
		name := entry.Name()
		unwanted := strings.HasPrefix(name, ".authcenter-") && strings.HasSuffix(name, wholefile.DraftSuffix) && abandoned(entry)
		if name != written && scheduledName.MatchString(name) {
			kept++
			unwanted = kept > s.settings.Keep
		}
		if unwanted {
			err = errors.Join(err, os.Remove(filepath.Join(s.settings.Dir, name)))
		}
	}
	return err
}

func abandoned(draft os.DirEntry) bool {
	info, err := draft.Info()
	return err == nil && time.Since(info.ModTime()) > time.Hour
}
