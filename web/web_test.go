package web

import (
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

func messagesIn(t *testing.T, name string) []string {
	content, err := files.ReadFile(name)
	require.NoError(t, err)
	var messages map[string]any
	require.NoError(t, yaml.Unmarshal(content, &messages), name)
	return slices.Collect(maps.Keys(messages))
}

func TestEveryMessageIsInBothLanguages(t *testing.T) {
	names, err := fs.Glob(files, "locales/*.en.yaml")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for _, name := range names {
		assert.ElementsMatch(t, messagesIn(t, name), messagesIn(t, strings.Replace(name, ".en.", ".zh-CN.", 1)), name)
	}
}

func TestTemplatesParseAndUseKnownMessages(t *testing.T) {
	_, err := pages()
	require.NoError(t, err)
	names, err := fs.Glob(files, "templates/*/*.html")
	require.NoError(t, err)
	for _, name := range names {
		content, err := files.ReadFile(name)
		require.NoError(t, err)
		for _, use := range regexp.MustCompile(`(?:\.T|"Label"|"Help") "([\w.]+)"`).FindAllSubmatch(content, -1) {
			_, err := Text("zh-CN", string(use[1]))
			assert.NoError(t, err, name)
		}
	}
}

func TestLocale(t *testing.T) {
	for preference, want := range map[string]string{
		"zh-CN,zh;q=0.9,en;q=0.8": "zh-CN", "zh-TW": "zh-CN", "en-GB,zh;q=0.5": "en", "en;q=0.1,zh": "zh-CN", "fr,en;q=0.2": "en",
		"fr": "fallback", "": "fallback", "*": "fallback", ";;;": "fallback",
	} {
		assert.Equal(t, want, Locale("fallback", "", preference), preference)
	}
}

// A message that is missing would show only when its branch of a page does.
func TestConsoleTemplatesParseAndUseKnownMessages(t *testing.T) {
	names, err := fs.Glob(files, "templates/console/*.html")
	require.NoError(t, err)
	for _, name := range names {
		_, err := ConsolePage(strings.TrimSuffix(path.Base(name), ".html"))
		assert.NoError(t, err)
	}
	shared, err := fs.Glob(files, "templates/console/shared/*.html")
	require.NoError(t, err)
	const id, argument = `"([a-z_]+\.[\w.]+)"`, `(?:\$\w+|\([^{}]*?\))`
	for pattern, suffixes := range map[string][]string{
		`\.(?:T|Or) ` + id: {""},
		`\.(?:Input|Select|Box|Boxes) "[\w.]+" ` + id:  {""},
		`\.(?:Button|Tab) ` + argument + ` ` + id:      {""},
		`(?:\.Confirm ` + argument + `|"Label") ` + id: {"", ".ask", ".warn"},
		`"ID" ` + id:            {".title", ".about"},
		`\.Empty "\w+" "(\w+)"`: {".empty", ".empty_hint"},
	} {
		uses := 0
		for _, name := range slices.Concat(names, shared) {
			content, err := files.ReadFile(name)
			require.NoError(t, err)
			for _, use := range regexp.MustCompile(pattern).FindAllSubmatch(content, -1) {
				for _, suffix := range suffixes {
					_, err := Text("zh-CN", string(use[1])+suffix)
					assert.NoError(t, err, name)
					uses++
				}
			}
		}
		assert.Positive(t, uses, pattern)
	}
}

func TestNoMessageIsDefinedTwice(t *testing.T) {
	names, err := fs.Glob(files, "locales/*.en.yaml")
	require.NoError(t, err)
	defined := map[string]string{}
	for _, name := range names {
		for _, id := range messagesIn(t, name) {
			assert.Empty(t, defined[id], "%s is in %s too", id, name)
			defined[id] = name
		}
	}
}

func textOf(t *testing.T, patterns ...string) string {
	var text strings.Builder
	for _, pattern := range patterns {
		names, err := fs.Glob(files, pattern)
		require.NoError(t, err)
		require.NotEmpty(t, names, pattern)
		for _, name := range names {
			content, err := files.ReadFile(name)
			require.NoError(t, err)
			text.Write(content)
		}
	}
	return text.String()
}

func TestEveryClassHasARuleInTheSheetsOfItsPage(t *testing.T) {
	for _, pages := range []struct{ templates, sheets []string }{
		{[]string{"templates/pages/*", "templates/shared/*"}, []string{"assets/theme.css", "assets/pages.css", "assets/methods.css"}},
		{[]string{"templates/console/*.html", "templates/console/shared/*"}, []string{"assets/theme.css", "assets/console*.css"}},
	} {
		sheets := textOf(t, pages.sheets...)
		// A name that an action completes, as in is-{{.Status}}, is left out.
		for _, use := range regexp.MustCompile(`class="([a-z -]*[a-z])(?:"| |\{\{(?:-? ?if|with))`).FindAllStringSubmatch(textOf(t, pages.templates...), -1) {
			for class := range strings.FieldsSeq(use[1]) {
				assert.True(t, regexp.MustCompile(`\.`+class+`[^\w-]`).MatchString(sheets), "%s in %s", class, pages.templates[0])
			}
		}
	}
}
