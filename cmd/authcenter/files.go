package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"authcenter/app"
	"authcenter/config"
	"authcenter/internal/wholefile"
)

// standardStream is the file name of standard input or output.
const standardStream = "-"

// withInput opens a file that is read more than once. A pipe is therefore kept in memory.
func withInput(cmd *cobra.Command, path string, read func(*io.SectionReader) error) error {
	stream := cmd.InOrStdin()
	if path != standardStream {
		file, err := os.Open(filepath.Clean(path))
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		stream = file
	}
	if file, ok := stream.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return read(io.NewSectionReader(file, 0, info.Size()))
		}
	}
	content, err := io.ReadAll(stream)
	if err != nil {
		return err
	}
	return read(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
}

func withOutput(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	if path == standardStream {
		return write(cmd.OutOrStdout())
	}
	return wholefile.Write(path, write)
}

// spareOwnFiles refuses a path for output that is one of the files that the installation lives on.
func spareOwnFiles(cmd *cobra.Command, cfg *config.Config, path string) error {
	store := filepath.Join(cfg.DataDir, app.EmbeddedFile)
	for _, own := range []string{store, store + "-wal", store + "-shm", cfg.GeneratedSecretPath(), config.Locate(configPath(cmd))} {
		if sameFile(path, own) {
			return fmt.Errorf("%s is the store itself, its secret or its settings: name another file", path)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
