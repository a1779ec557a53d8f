package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"authcenter/services/wholefile"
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
