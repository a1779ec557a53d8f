package knowledge

import (
	"context"
	"errors"
	"slices"

	"authcenter/internal/search"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

// Reading is a document as one reader gets it.
type Reading struct {
	*models.Document
	Favorite bool
	May      Abilities
}

// Document reads a document, and counts a view if it is published.
func (s *Service) Document(ctx context.Context, actor *authz.Subject, id models.ID) (*Reading, error) {
	return s.read(ctx, actor, id, true)
}

// Consult is Document for someone who is at work on it, and counts no view.
func (s *Service) Consult(ctx context.Context, actor *authz.Subject, id models.ID) (*Reading, error) {
	return s.read(ctx, actor, id, false)
}

func (s *Service) read(ctx context.Context, actor *authz.Subject, id models.ID, counted bool) (*Reading, error) {
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return nil, err
	}
	doc, err := a.open(ctx, s.store.Documents.Get, id)
	if err != nil {
		return nil, err
	}
	// A view that cannot be counted is no reason to withhold the text.
	if counted && doc.Status == models.Published && s.store.Documents.AddUse(ctx, a.tenant, id, 1, 0) == nil {
		doc.Stats.ViewCount++
	}
	favorite, err := s.store.Favorites.Find(ctx, a.tenant, actor.User.ID, id)
	if err != nil && !errors.Is(err, models.NotFound) {
		return nil, err
	}
	may := a.abilities(ctx, doc)
	return &Reading{a.redact(ctx, doc), favorite != nil, may}, nil
}

// Listing narrows a list of documents; empty fields match all.
type Listing struct {
	Status                      models.Status
	CategoryID, TagID, AuthorID models.ID
	// Descendants adds the documents of the category's subtree.
	Descendants bool
	// Favorites are the actor's own. InReview are pending documents and those with a pending revision.
	Favorites, InReview bool
	// Revised are those with a revision.
	Revised bool
}

// Documents returns a page of the documents that the actor may see, without their content. The query's Q is searched for.
func (s *Service) Documents(ctx context.Context, actor *authz.Subject, listing Listing, query repository.ListQuery) (page repository.Page[models.Document], err error) {
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return page, err
	}
	filter, err := a.filterOf(ctx, listing)
	if err != nil {
		return page, err
	}
	sees, states, needed := a.sees, statuses, []models.Right{models.ReadDocuments}
	if listing.InReview || listing.Revised {
		sees = a.works
	}
	if listing.Status != "" {
		states = []models.Status{listing.Status}
	}
	rule, searching := sees, models.Fold(query.Q) != ""
	if searching {
		rule = func(ctx context.Context, f facts) bool {
			return a.allows(ctx, models.SearchDocuments, f) && sees(ctx, f)
		}
		needed = append(needed, models.SearchDocuments)
		if filter.Terms = search.Query(query.Q); len(filter.Terms) == 0 {
			states = nil
		}
	}
	if filter.Visible, err = a.visibility(ctx, rule, slices.Concat(seeingRights, needed), states...); err == nil && len(filter.Visible) == 0 {
		err = a.explainNothing(ctx, needed...)
	}
	if err != nil {
		return page, err
	}
	page, err = s.store.Documents.List(ctx, a.tenant, filter, query)
	for _, doc := range page.Items {
		a.redact(ctx, doc)
	}
	return page, err
}

// SentBack returns, without their content, those of the actor's latest drafts and revisions that a reviewer has rejected.
func (s *Service) SentBack(ctx context.Context, actor *authz.Subject) (docs []*models.Document, err error) {
	const latest = 50
	for _, listing := range []Listing{{AuthorID: actor.User.ID, Status: models.Draft}, {AuthorID: actor.User.ID, Revised: true}} {
		page, err := s.Documents(ctx, actor, listing, repository.ListQuery{Page: 1, PageSize: latest, Sort: "-updated_at"})
		if err != nil {
			return nil, err
		}
		for _, doc := range page.Items {
			if _, status, workflow := doc.Working(); workflow.Rejected(*status) {
				docs = append(docs, doc)
			}
		}
	}
	return docs, nil
}

func (a *access) filterOf(ctx context.Context, listing Listing) (repository.DocumentFilter, error) {
	filter := repository.DocumentFilter{TagID: listing.TagID, InReview: listing.InReview, Revised: listing.Revised}
	if listing.AuthorID != "" {
		filter.Authors = repository.Only(listing.AuthorID)
	}
	if listing.TagID != "" {
		if _, err := a.liveTag(ctx, a.tenant, listing.TagID); err != nil {
			return filter, err
		}
	}
	if listing.CategoryID != "" {
		category, err := a.category(ctx, listing.CategoryID, "")
		if err != nil {
			return filter, err
		}
		if filter.Categories = repository.Only(a.tree.Filed(category)...); listing.Descendants {
			filter.Categories = repository.Only(a.tree.Filed(a.tree.Subtree(category)...)...)
		}
	}
	if listing.Favorites {
		favorites, err := a.store.Favorites.Of(ctx, a.tenant, a.actor.User.ID)
		if err != nil {
			return filter, err
		}
		filter.IDs.Only = true
		for _, favorite := range favorites {
			filter.IDs.Values = append(filter.IDs.Values, favorite.DocumentID)
		}
	}
	return filter, nil
}

// commonShare is the part of the documents from which on a term says little and is slow to look for.
const commonShare = 0.1

// Relevant returns, whole, the published documents that the actor may read and that best match any of the terms.
func (s *Service) Relevant(ctx context.Context, actor *authz.Subject, terms []string, limit int) ([]*models.Document, error) {
	a, err := s.accessOf(ctx, actor)
	if err != nil || len(terms) == 0 {
		return nil, err
	}
	readable, err := a.readable(ctx)
	if err != nil {
		return nil, err
	}
	counts, err := s.store.Documents.SampleTerms(ctx, a.tenant, terms)
	if err != nil {
		return nil, err
	}
	rare := slices.DeleteFunc(slices.Clone(terms), func(term string) bool { return float64(counts[term]) > commonShare*repository.TermSample })
	// Documents with all of the terms come first; then those with a rare one; and only if there is none, with any.
	var ids []models.ID
	for i, groups := range [][][]string{slices.Collect(slices.Chunk(terms, 1)), {rare}, {terms}} {
		if len(ids) >= limit || len(groups[0]) == 0 || i == 2 && (len(ids) > 0 || len(rare) == len(terms)) {
			continue
		}
		page, err := s.store.Documents.List(ctx, a.tenant, repository.DocumentFilter{Visible: readable, Terms: groups}, repository.ListQuery{Page: 1, PageSize: limit})
		if err != nil {
			return nil, err
		}
		for _, head := range page.Items {
			ids = append(ids, head.ID)
		}
	}
	ids = distinct(ids)
	return a.readPublished(ctx, ids[:min(len(ids), limit)])
}

// StillReadable picks the documents that are published, and that the actor may read.
func (s *Service) StillReadable(ctx context.Context, actor *authz.Subject, ids []models.ID) (map[models.ID]bool, error) {
	const batch = 200
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return nil, err
	}
	readable, filter := map[models.ID]bool{}, repository.PublishedDocuments()
	for some := range slices.Chunk(ids, batch) {
		filter.IDs = repository.Only(some...)
		page, err := s.store.Documents.List(ctx, a.tenant, filter, repository.ListQuery{Page: 1, PageSize: batch})
		if err != nil {
			return nil, err
		}
		for _, head := range page.Items {
			if err := a.learn(ctx, head.Category.ID); err != nil {
				return nil, err
			}
			readable[head.ID] = a.reads(ctx, a.factsOf(head)[0])
		}
	}
	return readable, nil
}

// readPublished leaves out a document that has been withdrawn since it was listed.
func (a *access) readPublished(ctx context.Context, ids []models.ID) (docs []*models.Document, err error) {
	for _, id := range ids {
		doc, err := a.open(ctx, a.store.Documents.Get, id)
		if err != nil && !errors.Is(err, models.NotFound) {
			return nil, err
		}
		if err == nil && doc.Status == models.Published {
			doc.Revision = nil
			docs = append(docs, doc)
		}
	}
	return docs, nil
}
