package web

import (
	"html/template"
	"sync"
)

var consolePages sync.Map

// ConsolePage is the page of templates/console with a name, with the parts in templates/console/shared.
// Each is parsed when it is first shown, so a server holds only the pages that are in use.
func ConsolePage(name string) (*template.Template, error) {
	if parsed, known := consolePages.Load(name); known {
		return parsed.(*template.Template), nil
	}
	parsed, err := template.New("").Funcs(template.FuncMap{"dict": dict, "initial": initial, "icon": icon}).
		ParseFS(files, "templates/shared/head.html", "templates/console/shared/*.html", "templates/console/"+name+".html")
	if err == nil {
		consolePages.Store(name, parsed)
	}
	return parsed, err
}

// icon draws a symbol of templates/console/shared/icons.html.
func icon(name string) template.HTML {
	return template.HTML(`<svg class="icon" aria-hidden="true"><use href="#icon-` + template.HTMLEscapeString(name) + `"/></svg>`) //nolint:gosec // escaped
}
