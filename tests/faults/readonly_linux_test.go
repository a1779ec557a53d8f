//go:build faults

package faults_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/tests/harness"
)

func TestADataFolderThatCannotBeWrittenIsExplained(t *testing.T) {
	t.Parallel()
	// Root can write anywhere, so its server runs as nobody, who must be able to reach the program and the folder.
	open, err := os.MkdirTemp("", "authcenter-readonly")
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, os.RemoveAll(open)) })
	// Written by another process: a child that some other test forks would inherit our open file, and make it unfit to run.
	program := filepath.Join(open, "authcenter")
	require.NoError(t, exec.Command("install", "-m", "755", harness.Binary(t), program).Run())
	require.NoError(t, os.Chmod(open, 0o755)) //nolint:gosec // it holds nothing secret

	for name, modes := range map[string]struct{ folder, file os.FileMode }{"empty": {0o555, 0}, "folder": {0o555, 0o666}, "file": {0o777, 0o444}} {
		folder := filepath.Join(open, name)
		store := harness.Embedded(t)
		store.Base["data_dir"] = folder
		require.NoError(t, os.Mkdir(folder, 0o700))
		if modes.file != 0 {
			instance, err := store.Open(&harness.Buffer{})
			require.NoError(t, err)
			require.NoError(t, instance.Close())
			require.NoError(t, os.Chmod(filepath.Join(folder, app.EmbeddedFile), modes.file))
		}
		require.NoError(t, os.Chmod(folder, modes.folder))
		command := store.Command(nil, "serve")
		command.Path, command.Dir = program, open
		if os.Geteuid() == 0 {
			command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		}
		output, err := command.CombinedOutput()
		require.NoError(t, os.Chmod(folder, 0o700)) //nolint:gosec // a folder
		require.Error(t, err, name)
		assert.Contains(t, string(output), "let the server's user write to the folder "+folder, name)
	}
}
