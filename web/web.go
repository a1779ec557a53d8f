// Package web holds the templates, styles, scripts and translations of the hosted pages and the console.
package web

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"path"
	"strings"
	"sync"
)

//go:embed assets locales templates
var files embed.FS

// pages are parsed on first use. Each file in templates/pages is one page, and sees every file in templates/shared.
var pages = sync.OnceValues(func() (map[string]*template.Template, error) {
	names, err := fs.Glob(files, "templates/pages/*.html")
	if err != nil {
		return nil, err
	}
	parsed := map[string]*template.Template{}
	for _, name := range names {
		page, err := template.New("").Funcs(template.FuncMap{"dict": dict, "initial": initial}).ParseFS(files, "templates/shared/*.html", name)
		if err != nil {
			return nil, err
		}
		parsed[strings.TrimSuffix(path.Base(name), ".html")] = page
	}
	return parsed, nil
})

// Render writes the page with a name, inside the layout.
func Render(w io.Writer, name string, data any) error {
	all, err := pages()
	if err != nil {
		return err
	}
	if all[name] == nil {
		return fmt.Errorf("there is no page %q", name)
	}
	return all[name].ExecuteTemplate(w, "layout", data)
}

// dict makes a map of names and values in turn.
func dict(pairs ...any) map[string]any {
	values := map[string]any{}
	for i := 0; i+1 < len(pairs); i += 2 {
		values[fmt.Sprint(pairs[i])] = pairs[i+1]
	}
	return values
}

func initial(name string) string {
	for _, first := range name {
		return strings.ToUpper(string(first))
	}
	return ""
}

// Asset is the content of a file in assets.
func Asset(name string) ([]byte, error) { return files.ReadFile("assets/" + name) }

// AssetVersion changes whenever any asset does, so that browsers may keep them for good.
var AssetVersion = sync.OnceValue(func() string {
	digest := sha256.New()
	entries, _ := files.ReadDir("assets") // Embedded files can always be read.
	for _, entry := range entries {
		content, _ := Asset(entry.Name())
		digest.Write(content)
	}
	return hex.EncodeToString(digest.Sum(nil)[:6])
})
