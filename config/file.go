package config

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/spf13/viper"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// readText reads a text file however an editor saved it: UTF-8 or UTF-16,
// with or without a byte-order mark, with any line ending.
func readText(path string) (string, error) {
	raw, err := os.ReadFile(filepath.Clean(path))
	if err != nil {
		return "", err
	}
	// Without a mark, UTF-16 shows in the zero half of its line ends.
	var unmarked transform.Transformer = transform.Nop
	if zero := bytes.IndexByte(raw, 0); zero >= 0 {
		order := unicode.BigEndian
		if zero%2 == 1 {
			order = unicode.LittleEndian
		}
		unmarked = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder()
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(unmarked), raw)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	// A second mark is left by tools that re-save a marked file; 0x1A ends old DOS files.
	text := strings.TrimRight(strings.TrimLeft(string(decoded), "\ufeff"), "\x1a")
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	if bad := strings.IndexRune(text, utf8.RuneError); bad >= 0 {
		return "", fmt.Errorf("%s: line %d is not UTF-8 (is it GBK or another code page?): save the file as UTF-8", path, 1+strings.Count(text[:bad], "\n"))
	}
	return text, nil
}

// quotedWindowsPath finds "D:\authcenter\backups", which YAML would read with a bell and a backspace in it.
var quotedWindowsPath = regexp.MustCompile(`(?m)^[^#\n]*(_dir|\bdir|_file|_path|\blogo): +"([A-Za-z]:|[\w.]+)\\\w`)

// readFile parses a YAML settings file.
func readFile(path string, env map[string]string) (file *viper.Viper, warnings []string, err error) {
	codecs, codec := viper.NewCodecRegistry(), &literalYAML{env: env}
	if err := codecs.RegisterCodec("yaml", codec); err != nil {
		return nil, nil, err
	}
	settings := viper.NewWithOptions(viper.WithCodecRegistry(codecs))
	if path == "" {
		return settings, nil, nil
	}
	text, err := readText(path)
	if err != nil {
		return nil, nil, err
	}
	if at := quotedWindowsPath.FindStringIndex(text); at != nil {
		return nil, nil, fmt.Errorf("%s: line %d has a Windows path in double quotes, where \\ begins an escape: use single quotes, or /", path, 1+strings.Count(text[:at[1]], "\n"))
	}
	settings.SetConfigType("yaml")
	if err := settings.ReadConfig(strings.NewReader(text)); err != nil {
		return nil, nil, fmt.Errorf("%s: %w%s", path, errors.Unwrap(err), likelyCause(text))
	}
	return settings, codec.warnings, nil
}

// likelyCause names what pasting leaves in a file, since the parser's messages do not and an editor hides it.
func likelyCause(text string) string {
	for i, line := range strings.Split(text, "\n") {
		switch {
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
			return fmt.Sprintf(" (line %d is indented with a tab: use spaces)", i+1)
		case strings.ContainsAny(line, "\u00a0\u3000") && !strings.HasPrefix(strings.TrimSpace(line), "#"):
			return fmt.Sprintf(" (line %d has a non-breaking or full-width space: retype it)", i+1)
		case strings.HasPrefix(line, "```"):
			return fmt.Sprintf(" (line %d is a Markdown fence: remove it)", i+1)
		}
	}
	return ""
}
