package backup

import (
	"bytes"
	"context"
	"io"
	"iter"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/repository"
)

// stepped is an empty store that has had some steps.
type stepped struct {
	repository.Archive
	steps []string
	// overtaken has a newer program begin to migrate during a dump.
	overtaken bool
	failure   error
}

func (s *stepped) Steps(context.Context) ([]string, error) { return s.steps, s.failure }

func (s *stepped) Dump(context.Context, repository.Consistency, func(repository.Record) error) (repository.Consistency, error) {
	if s.overtaken {
		s.failure = repository.ErrNewerFormat
	}
	return repository.Snapshot, nil
}

func (s *stepped) Load(_ context.Context, steps []string, _ iter.Seq2[repository.Record, error], _ func(repository.Record, error)) error {
	s.steps = steps
	return nil
}

func backupAfter(t *testing.T, steps ...string) Source {
	var file bytes.Buffer
	_, err := encode(t.Context(), &file, &stepped{steps: steps}, repository.Snapshot, time.Now())
	require.NoError(t, err)
	return Source{Content: io.NewSectionReader(bytes.NewReader(file.Bytes()), 0, int64(file.Len()))}
}

func TestARestoreTellsTheStoreWhichStepsTheBackupHasHad(t *testing.T) {
	defer func(released []repository.Step) { repository.Steps = released }(repository.Steps)
	repository.Steps = []repository.Step{{Name: "first"}, {Name: "second"}}
	checked, err := backupAfter(t, "first").Check(t.Context())
	require.NoError(t, err)
	target := &stepped{}
	require.NoError(t, checked.Restore(t.Context(), target, false))
	assert.Equal(t, []string{"first"}, target.steps)
}

func TestABackupWithAnUnknownStepIsRefused(t *testing.T) {
	_, err := backupAfter(t, "from the future").Check(t.Context())
	assert.ErrorContains(t, err, `step "from the future"`)
}

func TestABackupFailsIfANewerProgramMigratesMeanwhile(t *testing.T) {
	_, err := encode(t.Context(), io.Discard, &stepped{overtaken: true}, repository.Snapshot, time.Now())
	assert.ErrorIs(t, err, repository.ErrNewerFormat)
}
