package backup

import (
	"context"
	"errors"
	"fmt"
	"io"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/password"
	"authcenter/services/platform/keys"
)

// Source is a backup and what it takes to use it.
type Source struct {
	Content *io.SectionReader
	Keys    Keys
	// Secrets must open its signing keys, and Hasher should have the peppers of its hashes.
	Secrets keys.Secrets
	Hasher  *password.Hasher
	Blanks  map[string]func() repository.Document
}

func (s Source) read(ctx context.Context, visit func(repository.Record) error) (*Summary, error) {
	plain, err := s.Keys.decrypting(io.NewSectionReader(s.Content, 0, s.Content.Size()))
	if err != nil {
		return nil, err
	}
	return decode(plain, s.Blanks, func(record repository.Record) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return visit(record)
	})
}

// Checked is a backup that has been read to its end and found whole.
type Checked struct {
	*Summary
	// Warnings say what will not work after a restore, or was left out of one.
	Warnings []string
	source   Source
}

// Check reads all of a backup, and writes nothing.
func (s Source) Check(ctx context.Context) (*Checked, error) {
	var secretErr error
	var unpeppered int
	summary, err := s.read(ctx, func(record repository.Record) error {
		switch doc := record.Doc.(type) {
		case *models.KeySet:
			secretErr = s.Secrets.CheckOpens(doc)
		case *models.User:
			if s.Hasher.LacksPepper(doc.PasswordHash) {
				unpeppered++
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	// Said only now, since damage to a key would look the same.
	if secretErr != nil {
		return nil, secretErr
	}
	checked := &Checked{Summary: summary, source: s}
	if unpeppered > 0 {
		checked.Warnings = append(checked.Warnings,
			fmt.Sprintf("%d users cannot sign in by password until their pepper is in password.pepper or password.previous_peppers", unpeppered))
	}
	return checked, nil
}

var errLoadStopped = errors.New("the store takes no more documents")

// Restore loads the backup into an unused store. With endSessions it leaves out
// the sessions, codes and links, which may have been ended or spent since the backup.
// The steps that the backup has not had run when the store is next opened.
func (c *Checked) Restore(ctx context.Context, store repository.Archive, endSessions bool) error {
	records := func(yield func(repository.Record, error) bool) {
		summary, err := c.source.read(ctx, func(record repository.Record) error {
			switch doc := record.Doc.(type) {
			case *models.Counter:
				// Their holders are not running on this store.
				doc.Holds = nil
			case *models.Session, *models.Challenge:
				if endSessions {
					return nil
				}
			}
			if !yield(record, nil) {
				return errLoadStopped
			}
			return nil
		})
		if err == nil && summary.SHA256 != c.SHA256 {
			err = errors.New("the backup changed while it was being read")
		}
		if err != nil && !errors.Is(err, errLoadStopped) {
			yield(repository.Record{}, err)
		}
	}
	// Without a snapshot, a name that changed hands during the backup can be in it twice.
	return store.Load(ctx, c.steps, records, func(record repository.Record, conflict error) {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%s %s was left out: %s", record.Collection, record.Doc.Base().ID, conflict))
	})
}
