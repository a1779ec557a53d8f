package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"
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
func readFile(path string) (*viper.Viper, error) {
	codecs := viper.NewCodecRegistry()
	if err := codecs.RegisterCodec("yaml", literalYAML{}); err != nil {
		return nil, err
	}
	settings := viper.NewWithOptions(viper.WithCodecRegistry(codecs))
	if path == "" {
		return settings, nil
	}
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	if at := quotedWindowsPath.FindStringIndex(text); at != nil {
		return nil, fmt.Errorf("%s: line %d has a Windows path in double quotes, where \\ begins an escape: use single quotes, or /", path, 1+strings.Count(text[:at[1]], "\n"))
	}
	settings.SetConfigType("yaml")
	if err := settings.ReadConfig(strings.NewReader(text)); err != nil {
		return nil, fmt.Errorf("%s: %w%s", path, errors.Unwrap(err), likelyCause(text))
	}
	return settings, nil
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

// literalYAML keeps every value as the text that was typed. YAML's own guesses
// would turn the password 0123456789 or 1e10 into a different one.
type literalYAML struct{}

func (literalYAML) Encode(settings map[string]any) ([]byte, error) { return yaml.Marshal(settings) }

func (literalYAML) Decode(text []byte, settings map[string]any) error {
	var root, more yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	if err := decoder.Decode(&root); errors.Is(err, io.EOF) {
		return nil
	} else if err != nil {
		return err
	}
	if err := decoder.Decode(&more); err == nil && more.Content[0].Tag != "!!null" {
		return fmt.Errorf("line %d starts a second document: remove the ---", more.Line)
	} else if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if top := root.Content[0]; top.Kind != yaml.MappingNode && top.Tag != "!!null" {
		return fmt.Errorf("line %d: expected `key: value`, with an ASCII colon and a space after it", top.Line)
	}
	asText(&root)
	return root.Decode(&settings)
}

func asText(node *yaml.Node) {
	if node.Kind == yaml.ScalarNode && node.Tag != "!!null" && node.Tag != "!!merge" {
		node.Tag = "!!str"
	}
	for _, child := range node.Content {
		asText(child)
	}
}
