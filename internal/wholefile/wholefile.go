// Package wholefile writes files that appear whole or not at all.
package wholefile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// DraftSuffix ends the name of a file that is being written, or that a crash left behind.
const DraftSuffix = ".partial"

// Write makes a file that only its owner can read, and puts it in place of any other once it is on disk.
func Write(path string, fill func(io.Writer) error) error {
	// Renaming would replace a device or a pipe.
	if existing, err := os.Stat(path); err == nil && !existing.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; - stands for standard output", path)
	}
	folder := filepath.Dir(path)
	draft, err := os.CreateTemp(folder, "."+filepath.Base(path)+".*"+DraftSuffix)
	if err != nil {
		return fmt.Errorf("cannot write in %s: %w", folder, errors.Unwrap(err))
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	if err = fill(draft); err == nil {
		err = draft.Sync()
	}
	if err := errors.Join(err, draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return err
	}
	// The new name is durable once the folder is, where the system can sync a folder.
	if parent, err := os.Open(filepath.Clean(folder)); err == nil {
		_ = errors.Join(parent.Sync(), parent.Close())
	}
	return nil
}
