package knowledge

import (
	"context"
	"crypto/sha256"
	"time"

	"authcenter/internal/bounded"
	"authcenter/internal/markup"
	"authcenter/models"
	"authcenter/services/platform/budget"
)

const (
	renderedBytes    = 32 << 20
	renderedLifetime = 10 * time.Minute
	// quickText is the length up to which even the worst text converts in a few milliseconds.
	quickText = 1 << 10
	// renderMemory is what a byte of a dense table takes while it is converted.
	renderMemory = 80
)

// Render is markup.Render within the budget for expensive work. Results are kept for a while.
func (s *Service) Render(ctx context.Context, tenant models.ID, contentType, content string) (string, error) {
	return s.convert(ctx, tenant, "render", markup.Render, contentType, content)
}

// Embed is Render for a text inside one of our own pages.
func (s *Service) Embed(ctx context.Context, tenant models.ID, contentType, content string) (string, error) {
	return s.convert(ctx, tenant, "embed", markup.Embed, contentType, content)
}

func (s *Service) convert(ctx context.Context, tenant models.ID, use string, convert func(string, string) (string, error), contentType, content string) (html string, err error) {
	if len(content) <= quickText {
		return convert(contentType, content)
	}
	// With the tenant in the key, a quick reply tells nobody what another tenant has written.
	digest := sha256.Sum256([]byte(content))
	key := bounded.Key{string(tenant) + use + contentType, string(digest[:])}
	html, kept := s.rendered.Get(key).(string)
	if kept {
		return html, nil
	}
	err = s.budget.Do(ctx, tenant, budget.Cost{Lane: budget.Short, Memory: renderMemory * int64(len(content))}, func() error {
		// Whoever had the turn before may have converted the same text.
		if html, kept = s.rendered.Get(key).(string); kept {
			return nil
		}
		if html, err = convert(contentType, content); err == nil {
			s.rendered.Set(key, html)
		}
		return err
	})
	return html, err
}
