package notify

import (
	"context"

	"authcenter/models"
	"authcenter/web"
)

// Language is the first of our two languages that the request asks for, or empty.
func Language(ctx context.Context) string { return web.Locale("", models.OriginOf(ctx).AcceptLanguage) }
