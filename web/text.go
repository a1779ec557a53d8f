package web

import (
	"io/fs"
	"sync"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"go.yaml.in/yaml/v3"
	"golang.org/x/text/language"

	"authcenter/models"
)

// Every file locales/TOPIC.LOCALE.yaml is loaded, so each topic keeps its own.
var bundle = sync.OnceValue(func() *i18n.Bundle {
	messages := i18n.NewBundle(language.English)
	messages.RegisterUnmarshalFunc("yaml", yaml.Unmarshal)
	names, _ := fs.Glob(files, "locales/*.yaml") // The pattern is well-formed.
	for _, name := range names {
		if _, err := messages.LoadMessageFileFS(files, name); err != nil {
			panic(err) // The files are embedded, and a test loads them.
		}
	}
	return messages
})

var localizers = sync.OnceValue(func() map[string]*i18n.Localizer {
	return map[string]*i18n.Localizer{"en": i18n.NewLocalizer(bundle(), "en"), models.Chinese: i18n.NewLocalizer(bundle(), models.Chinese)}
})

// Locale picks en or zh-CN by the first of the preferences, in the form of Accept-Language, that names either language.
func Locale(fallback string, preferences ...string) string {
	for _, preference := range preferences {
		tags, _, _ := language.ParseAcceptLanguage(models.Clip(preference, 256)) // A malformed one names no language.
		for _, tag := range tags {
			switch base, _, _ := tag.Raw(); base.String() {
			case "en":
				return "en"
			case "zh":
				return models.Chinese
			}
		}
	}
	return fallback
}

// Text is a message in a locale, filled in from names and values in turn. It is plain text, for a template to escape.
func Text(locale, id string, pairs ...any) (string, error) {
	return localizers()[locale].Localize(&i18n.LocalizeConfig{MessageID: id, TemplateData: dict(pairs...)})
}
