package knowledge

import (
	"context"
	"errors"
	"slices"

	"authcenter/internal/search"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/knowledge/copies"
	"authcenter/services/platform/audit"
)

// CreateDocument adds a draft by the actor.
func (s *Service) CreateDocument(ctx context.Context, actor *authz.Subject, patch DocumentPatch) (*models.Document, error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return nil, err
	}
	doc := &models.Document{
		Meta: models.Meta{ID: models.RequestedID(ctx), TenantID: a.tenant, CreatedAt: s.clock.Now()}, Status: models.Draft, Version: 1, Author: personOf(actor),
	}
	doc.Edition = models.Edition{ContentType: models.Markdown, Editor: doc.Author, EditedAt: doc.CreatedAt}
	diff, err := a.edit(ctx, &doc.Edition, patch)
	if err != nil {
		return nil, err
	}
	if err := a.require(ctx, models.CreateDocuments, a.factsOf(doc)...); err != nil {
		return nil, err
	}
	doc.Search = search.Index(&doc.Edition, s.indexContent)
	err = s.copies.AroundDocument(ctx, a.tenant, doc.ID, copies.Recount{}, func() error {
		return a.filing(ctx, doc.Category.ID, func(ctx context.Context) error {
			return s.tenants.Within(ctx, actor.Tenant, models.QuotaDocuments, func(ctx context.Context) error { return s.store.Documents.Create(ctx, doc) })
		})
	})
	if err != nil {
		return nil, err
	}
	return doc, s.record(ctx, audit.DocumentCreate, doc.Meta, doc.Title, diff)
}

// filing runs a write that puts a document into a category, unless that has been deleted meanwhile.
func (a *access) filing(ctx context.Context, category models.ID, write func(context.Context) error) error {
	if category == "" {
		return write(ctx)
	}
	return a.exclusively(ctx, a.tenant, func(ctx context.Context) error {
		stored, err := a.store.Categories.Get(ctx, a.tenant, category)
		if errors.Is(err, models.NotFound) || err == nil && stored.MergedInto != "" {
			return models.NotFound.Field("category_id", "names no category")
		} else if err != nil {
			return err
		}
		return write(ctx)
	})
}

// A step is one change to a document.
type step struct {
	action audit.Action
	// version, if set, is the version that the actor has seen.
	version *int64
	permit  func(context.Context, *access, *models.Document) error
	// apply changes the document, and says what it changed; nil for nothing.
	apply func(context.Context, *access, *models.Document) (audit.Diff, error)
}

var errOvertaken = errors.New("another step came first")

// take applies a step to the document as it is, and starts again if another step comes between.
func (s *Service) take(ctx context.Context, actor *authz.Subject, id models.ID, step step) (*models.Document, error) {
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return nil, err
	}
	for attempt := 0; ; attempt++ {
		doc, err := a.try(ctx, id, step)
		if err == nil {
			return a.redact(ctx, doc), nil
		}
		if !errors.Is(err, errOvertaken) {
			return nil, err
		}
		if err := repository.Backoff(ctx, attempt); err != nil {
			return nil, err
		}
	}
}

func (a *access) try(ctx context.Context, id models.ID, step step) (*models.Document, error) {
	doc, err := a.open(ctx, a.store.Documents.Get, id)
	if err != nil {
		return nil, err
	}
	if err := step.permit(ctx, a, doc); err != nil {
		return nil, err
	}
	if step.version != nil && *step.version != doc.Version {
		return nil, models.Conflict.Field("version", "is not the latest, which is %d: read the document again", doc.Version)
	}
	before := *doc
	if doc.Revision != nil {
		doc.Revision = new(*doc.Revision)
	}
	diff, err := step.apply(ctx, a, doc)
	if err != nil || diff == nil {
		return &before, err
	}
	if doc.Title != before.Title || doc.Summary != before.Summary || doc.Content != before.Content || doc.ContentType != before.ContentType {
		doc.Search = search.Index(&doc.Edition, a.indexContent)
	}
	if doc, err = a.save(ctx, &before, doc); err != nil {
		return nil, err
	}
	if diff["title"] == "" {
		diff["title"] = doc.Title
	}
	return doc, a.record(ctx, step.action, doc.Meta, doc.Title, diff)
}

// save writes after in the place of before, keeping the counts and the author's copy, which others write.
func (a *access) save(ctx context.Context, before, after *models.Document) (saved *models.Document, err error) {
	var entered models.ID
	if working, _, _ := after.Working(); !slices.ContainsFunc(before.Editions(), func(e *models.Edition) bool { return e.Category.ID == working.Category.ID }) {
		entered = working.Category.ID
	}
	err = a.copies.AroundDocument(ctx, a.tenant, before.ID, recountFor(before, after), func() error {
		return a.filing(ctx, entered, func(ctx context.Context) (err error) {
			saved, err = a.store.Documents.Update(ctx, a.tenant, before.ID, func(stored *models.Document) error {
				if stored.Step != before.Step {
					return errOvertaken
				}
				next := *after
				next.Meta, next.Stats, next.Author, next.Step = stored.Meta, stored.Stats, stored.Author, stored.Step+1
				*stored = next
				return nil
			})
			return err
		})
	})
	return saved, err
}

// recountFor names the categories and tags that count the document either before or after a change, but not both.
func recountFor(before, after *models.Document) copies.Recount {
	was, is := counting(before), counting(after)
	return copies.Recount{Categories: inOneOf(was.Categories, is.Categories), Tags: inOneOf(was.Tags, is.Tags)}
}

func counting(doc *models.Document) copies.Recount {
	if doc.Status != models.Published {
		return copies.Recount{}
	}
	return copies.Recount{Categories: []models.ID{doc.Category.ID}, Tags: doc.TagIDs()}
}

func inOneOf(a, b []models.ID) []models.ID {
	return slices.DeleteFunc(slices.Concat(a, b), func(id models.ID) bool { return slices.Contains(a, id) && slices.Contains(b, id) })
}

// DeleteDocument removes a document with its comments and favourites.
func (s *Service) DeleteDocument(ctx context.Context, actor *authz.Subject, id models.ID) error {
	a, head, err := s.openHead(ctx, actor, id, models.DeleteDocuments)
	if err != nil {
		return err
	}
	// Whatever its state, since it may be published at this moment.
	working, _, _ := head.Working()
	recount := copies.Recount{Categories: distinct([]models.ID{head.Category.ID, working.Category.ID}), Tags: distinct(append(head.TagIDs(), working.TagIDs()...))}
	if err := s.copies.AroundDocument(ctx, a.tenant, id, recount, func() error { return s.store.Documents.Delete(ctx, a.tenant, id) }); err != nil {
		return err
	}
	return s.record(ctx, audit.DocumentDelete, head.Meta, head.Title, map[string]string{"title": head.Title})
}

// openHead reads a document, without its content, that the actor sees and holds a right on.
func (s *Service) openHead(ctx context.Context, actor *authz.Subject, id models.ID, right models.Right) (*access, *models.Document, error) {
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return nil, nil, err
	}
	head, err := a.open(ctx, s.store.Documents.Head, id)
	if err != nil {
		return nil, nil, err
	}
	return a, head, a.require(ctx, right, a.factsOf(head)[0])
}
