package notify

import (
	"context"

	"golang.org/x/text/language"

	"authcenter/models"
)

// Language is the first of our two languages that the request asks for, or empty.
func Language(ctx context.Context) string {
	wanted, _, _ := language.ParseAcceptLanguage(models.OriginOf(ctx).AcceptLanguage)
	for _, tag := range wanted {
		switch base, _ := tag.Base(); base.String() {
		case "zh":
			return models.Chinese
		case "en":
			return "en"
		}
	}
	return ""
}
