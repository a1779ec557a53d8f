// Package manual_test holds the README and the pages under docs to the product.
package manual_test

import (
	"encoding/json"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/tests/harness"
)

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join(harness.Root(), name))
	require.NoError(t, err)
	return string(text)
}

// pages lists the Markdown files under docs, at any depth.
func pages(t *testing.T) []string {
	var found []string
	require.NoError(t, fs.WalkDir(os.DirFS(harness.Root()), "docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			found = append(found, path)
		}
		return err
	}))
	require.NotEmpty(t, found)
	return found
}

// each calls visit with the groups of every match of a pattern in the manual, and demands that there is one.
func each(t *testing.T, pattern string, visit func(page string, groups []string)) {
	matches := 0
	for _, page := range append(pages(t), "README.md", "README.zh-CN.md", "CONTRIBUTING.md", "examples/README.md") {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(read(t, page), -1) {
			matches++
			visit(page, match[1:])
		}
	}
	require.NotZero(t, matches, pattern)
}

func blocks(t *testing.T, language string, visit func(page, text string)) {
	each(t, "(?ms)^ *```"+language+"\n(.*?)^ *```", func(page string, groups []string) { visit(page, groups[0]) })
}

func TestSettingsBlocksLoad(t *testing.T) {
	blocks(t, "yaml", func(page, text string) {
		var environ []string
		for _, variable := range regexp.MustCompile(`\$\{(\w+)\}`).FindAllStringSubmatch(text, -1) {
			environ = append(environ, variable[1]+"=a-made-up-value-of-more-than-32-bytes")
		}
		path := filepath.Join(t.TempDir(), "config.yaml")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := config.Load(path, environ)
		assert.NoError(t, err, page)
	})
}

func TestNamedSettingsExist(t *testing.T) {
	const sections = "server|grpc|mongodb|embedded|jwt|security|registration|rate_limit|cors|performance|admin|log|branding|sign_in|mail|sms|mfa|backup|threats|metrics|tracing"
	// Audit actions and job kinds are written like settings.
	others := []string{"backup.create", "backup.restore", "mail.send"}
	each(t, "`((?:"+sections+`)\.[a-z_.]*[a-z])[`+"`:]", func(page string, groups []string) {
		path := filepath.Join(t.TempDir(), "config.yaml")
		require.NoError(t, os.WriteFile(path, []byte(strings.ReplaceAll(groups[0], ".", ": {")+": null"+strings.Repeat("}", strings.Count(groups[0], "."))), 0o600))
		if _, err := config.Load(path, nil); !slices.Contains(others, groups[0]) {
			assert.NoError(t, err, page)
		}
	})
}

func TestCodeBlocksParse(t *testing.T) {
	blocks(t, "sh", func(page, text string) {
		output, err := exec.Command("sh", "-n", "-c", text).CombinedOutput()
		assert.NoError(t, err, "%s: %s", page, output)
	})
	blocks(t, "go", func(page, text string) {
		parses := func(source string) bool {
			_, err := parser.ParseFile(token.NewFileSet(), "", source, 0)
			return err == nil
		}
		assert.True(t, parses(text) || parses("package p\n"+text) || parses("package p\nfunc _() {\n"+text+"}"), "%s: %s", page, text)
	})
	each(t, "(?m)(?:^|`)make ([a-z][\\w/-]*)", func(page string, groups []string) {
		assert.Regexp(t, "(?m)^"+groups[0]+":", read(t, "Makefile"), page)
	})
}

func TestCommandsAndFlagsExist(t *testing.T) {
	store, tried := harness.Embedded(t), map[string]bool{}
	each(t, "(?m)(?:^|`|\\| |\\./cmd/)authcenter ([a-z]+(?: [a-z][a-z-]+\\b)?)([^`#|\n]*)", func(page string, groups []string) {
		words := append(strings.Fields(groups[0]), regexp.MustCompile(`--[a-z-]+`).FindAllString(groups[1], -1)...)
		if tried[strings.Join(words, " ")] {
			return
		}
		tried[strings.Join(words, " ")] = true
		help, err := store.Run(nil, append(strings.Fields(groups[0]), "--help")...)
		require.NoError(t, err, "%s: %s", page, help)
		assert.NotContains(t, help, "Available Commands", "%s: %s", page, groups[0])
		for _, word := range words {
			if strings.HasPrefix(word, "--") {
				assert.Contains(t, help, word+" ", "%s: %s", page, groups[0])
			}
		}
	})
}

func TestRequestsWork(t *testing.T) {
	s := harness.Embedded(t).Start()
	admin := s.Admin()
	blocks(t, "json", func(page, text string) {
		route, body, _ := strings.Cut(text, "\n")
		if path, isRequest := strings.CutPrefix(route, "POST /api/v1"); isRequest {
			reply := admin.Post(path, strings.NewReplacer(`"token": "…"`, `"token": "`+admin.Token+`"`, `"…"`, `"`+harness.Password+`"`).Replace(body))
			assert.Less(t, reply.Status, 300, "%s: %s", page, reply.Body)
		} else {
			assert.True(t, json.Valid([]byte(text)), page)
		}
	})
	blocks(t, "sh", func(page, text string) {
		if !strings.HasPrefix(text, "curl ") {
			return
		}
		script := strings.NewReplacer("curl ", "curl -sS --fail-with-body ", "localhost:8080", strings.TrimPrefix(s.URL, "http://"), "data/", s.App.Config.DataDir+"/").Replace(text)
		command := exec.Command("sh", "-ec", script)
		command.Env = append(os.Environ(), "TOKEN="+admin.Token)
		output, err := command.CombinedOutput()
		assert.NoError(t, err, "%s: %s", page, output)
	})
}

func TestLinksLeadSomewhere(t *testing.T) {
	each(t, `\]\(([^):#\s]*)(?:#([^)]+))?\)`, func(page string, groups []string) {
		target := page
		if groups[0] != "" {
			target = filepath.Join(filepath.Dir(page), groups[0])
		}
		if _, err := os.Stat(filepath.Join(harness.Root(), target)); !assert.NoError(t, err, page) || groups[1] == "" {
			return
		}
		var anchors []string
		for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(read(t, target), -1) {
			anchors = append(anchors, strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
		}
		assert.Contains(t, anchors, groups[1], "%s links to %s", page, target)
	})
}

func TestTheIndexListsEveryPage(t *testing.T) {
	index := read(t, "docs/README.md")
	for _, page := range pages(t) {
		if page != "docs/README.md" {
			assert.True(t, strings.Contains(index, "]("+strings.TrimPrefix(page, "docs/")+")"), "docs/README.md does not link to %s", page)
		}
	}
}

func TestNamedTestsExist(t *testing.T) {
	declared := map[string]bool{}
	require.NoError(t, filepath.WalkDir(harness.Root(), func(path string, entry os.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains([]string{".git", ".tools", "node_modules"}, entry.Name()) {
			return filepath.SkipDir
		}
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		source, err := os.ReadFile(path)
		for _, name := range regexp.MustCompile(`(?m)^func (?:\(.*\) )?((?:Test|Fuzz)\w+)`).FindAllSubmatch(source, -1) {
			declared[string(name[1])] = true
		}
		return err
	}))
	each(t, `\b((?:Test|Fuzz)[A-Z]\w+)`, func(page string, groups []string) {
		assert.True(t, declared[groups[0]], "%s names %s", page, groups[0])
	})
}
