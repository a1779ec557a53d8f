package conformance

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

// TestKnowledgeEntities holds the knowledge base's entities to the common contract.
func (s *Suite) TestKnowledgeEntities() {
	id, now := models.NewID(), s.now()
	person := models.Person{ID: id, Username: "li", Name: "李", Department: "R&D"}
	edition := models.Edition{
		Title: "T", Summary: "S", Content: "C\x00", ContentType: models.HTML, Editor: person, EditedAt: now,
		Category: models.CategoryRef{ID: id, Name: "N", Path: "/N"}, Tags: []models.TagRef{{ID: id, Name: "Go", Color: "#123"}},
		Attachments: []models.Attachment{{Filename: "f", Size: 1, URL: "https://example.com/f"}},
	}
	workflow := models.Workflow{SubmittedAt: &now, ReviewedBy: id, ReviewedAt: &now, Approved: true, Reason: "R", PublishedAt: &now}
	checkEntities(s, s.store.Documents, &models.Document{
		Meta: s.meta(), Edition: edition, Status: models.Published, Version: 2, Step: 3, Author: person, Workflow: workflow, Stats: models.Stats{ViewCount: 1},
		Revision: &models.Revision{Edition: edition, Status: models.Pending, Workflow: workflow, BaseVersion: 1},
		Search:   models.SearchTerms{All: " t s c ", Title: " t ", Summary: " s ", Frequent: " c ", WithContent: true},
	}, func(d *models.Document) { d.Revision.Content = "changed" })
	checkEntities(s, s.store.Categories, &models.Category{
		Meta: s.meta(), Name: "N", ParentID: id, RoleIDs: []models.ID{id}, Place: models.Place{AncestorIDs: []models.ID{id}, Path: "/N", Level: 1},
	}, func(c *models.Category) { c.MergedInto = id })
	checkEntities(s, s.store.Tags, &models.Tag{Meta: s.meta(), Name: "Go", LastUsedAt: &now, CreatedBy: id}, func(t *models.Tag) { t.Color = "#123" })
	checkEntities(s, s.store.Comments, &models.Comment{Meta: s.meta(), DocumentID: id, Author: person}, func(c *models.Comment) { c.Content = "C" })
	checkEntities(s, s.store.Favorites, &models.Favorite{Meta: s.meta(), DocumentID: id}, func(f *models.Favorite) { f.UserID = id })
	checkEntities(s, s.store.Conversations, &models.Conversation{Meta: s.meta(), UserID: id, ExpiresAt: now.Add(time.Hour)}, func(c *models.Conversation) { c.Title = "T" })
}

// TestDocumentFilters compares lists, counts and groups with a filter applied by hand, on both sides of FewDocuments.
func (s *Suite) TestDocumentFilters() {
	random := rand.New(rand.NewPCG(1, 2))
	statuses, departments := []models.Status{models.Published, models.Draft, models.Pending}, []string{"", "a", "b"}
	ids := []models.ID{"", models.NewID(), models.NewID(), models.NewID()}
	docs := make([]*models.Document, repository.FewDocuments+100)
	for i := range docs {
		doc := &models.Document{Meta: s.meta(), Status: statuses[random.IntN(3)], Author: models.Person{ID: ids[1+random.IntN(3)], Department: departments[random.IntN(3)]}}
		doc.Category.ID, doc.Tags, doc.Search.All = ids[random.IntN(4)], []models.TagRef{{ID: ids[1+random.IntN(3)]}}, fmt.Sprintf(" x%d y%d ", i%5, i%7)
		docs[i] = doc
	}
	foreign := *docs[0]
	foreign.TenantID = s.other
	s.Require().NoError(s.store.Documents.CreateAll(s.ctx, append([]*models.Document{&foreign}, docs...)))
	slices.SortFunc(docs, func(a, b *models.Document) int { return strings.Compare(string(b.ID), string(a.ID)) })
	walked := 0
	s.Require().NoError(s.store.Documents.Each(s.ctx, s.tenant, func(*models.Document) error {
		walked++
		return nil
	}))
	s.Equal(len(docs), walked)

	for round := range 40 {
		filter := repository.DocumentFilter{Visible: repository.Visibility{{}}}
		if round > 0 {
			filter = repository.DocumentFilter{InReview: round%9 == 0, TagID: ids[random.IntN(4)*random.IntN(2)]}
			filter.Categories = someOf(random, ids)
			for _, status := range statuses[:round%4] {
				filter.Visible = filter.Visible.With(repository.Selection{
					Statuses: repository.Only(status), Categories: someOf(random, ids), Authors: someOf(random, ids), Departments: someOf(random, departments),
				})
			}
		}
		visible := slices.DeleteFunc(slices.Clone(docs), func(d *models.Document) bool {
			return !slices.ContainsFunc(filter.Visible, func(v repository.Selection) bool { return selects(v, d) })
		})
		grouped := 0
		for _, group := range must(s.store.Documents.Buckets(s.ctx, s.tenant, filter.Visible, repository.Grouping{Category: true, Department: round%2 == 0})) {
			grouped += int(group.Count)
		}
		s.Equal(len(visible), grouped)
		want := slices.DeleteFunc(visible, func(d *models.Document) bool {
			return !selects(filter.Selection, d) || filter.InReview && !d.InReview || filter.TagID != "" && d.Tags[0].ID != filter.TagID
		})
		s.listsDocuments(filter, want)
		filter.Terms = [][]string{{"y1", "y2"}, {"x1"}}
		s.listsDocuments(filter, slices.DeleteFunc(want, func(d *models.Document) bool { return d.Search.All != " x1 y1 " && d.Search.All != " x1 y2 " }))
	}
}

// listsDocuments checks the second page. The clock stands still, so the order is by id.
func (s *Suite) listsDocuments(filter repository.DocumentFilter, want []*models.Document) {
	s.T().Helper()
	page := must(s.store.Documents.List(s.ctx, s.tenant, filter, repository.ListQuery{Page: 2, PageSize: 3}))
	s.EqualValues(len(want), page.Total, "%+v", filter)
	s.Equal(idsOf(want[min(3, len(want)):min(6, len(want))]), idsOf(page.Items), "%+v", filter)
}

// someOf is everything half of the time, and otherwise a random set.
func someOf[V comparable](random *rand.Rand, values []V) repository.Set[V] {
	if random.IntN(2) == 0 {
		return repository.Set[V]{}
	}
	return repository.Set[V]{Only: random.IntN(2) == 0, Values: slices.DeleteFunc(slices.Clone(values), func(V) bool { return random.IntN(2) == 0 })}
}

func selects(s repository.Selection, d *models.Document) bool {
	return s.Statuses.Has(d.Status) && s.Categories.Has(d.Category.ID) && s.Authors.Has(d.Author.ID) && s.Departments.Has(d.Author.Department)
}

// TestCopiesStayInTheirTenant uses the same source ids in two tenants.
func (s *Suite) TestCopiesStayInTheirTenant() {
	id := models.NewID()
	var docs []*models.Document
	for _, tenant := range []models.ID{s.tenant, s.other} {
		edition := models.Edition{Category: models.CategoryRef{ID: id}, Tags: []models.TagRef{{ID: id}}, Editor: models.Person{ID: id}, Content: "Kept"}
		docs = append(docs, &models.Document{
			Meta: models.Meta{TenantID: tenant}, Edition: edition, Author: edition.Editor, Revision: &models.Revision{Edition: edition},
		})
	}
	s.Require().NoError(s.store.Documents.CreateAll(s.ctx, docs))
	s.Require().NoError(s.store.Documents.CopyTag(s.ctx, s.tenant, id, models.TagRef{ID: id, Name: "New"}))
	s.Require().NoError(s.store.Documents.CopyCategory(s.ctx, s.tenant, id, models.CategoryRef{ID: id, Name: "New"}))
	s.Require().NoError(s.store.Documents.CopyPerson(s.ctx, s.tenant, models.Person{ID: id, Name: "New"}))
	for i, name := range []string{"New", ""} {
		doc := must(s.store.Documents.Get(s.ctx, docs[i].TenantID, docs[i].ID))
		for _, e := range doc.Editions() {
			s.Equal([]string{name, name, name, name, "Kept"}, []string{e.Category.Name, e.Tags[0].Name, e.Editor.Name, doc.Author.Name, e.Content})
		}
	}
}

// TestCategoriesAreNumberedTogether also shows that each is marked for the change log.
func (s *Suite) TestCategoriesAreNumberedTogether() {
	ours, theirs := &models.Category{Meta: s.meta(), Name: "ours"}, &models.Category{Meta: models.Meta{TenantID: s.other}, Name: "theirs"}
	for _, category := range []*models.Category{ours, theirs} {
		s.Require().NoError(s.store.Categories.Create(s.ctx, category))
	}
	s.Require().NoError(s.store.Changes.Settle(s.ctx, must(s.store.Changes.Unlogged(s.ctx, 10))))
	s.Empty(must(s.store.Categories.SetOrder(s.ctx, s.tenant, nil)))
	written := must(s.store.Categories.SetOrder(s.ctx, s.tenant, map[models.ID]int{ours.ID: 7, theirs.ID: 8, models.NewID(): 9}))
	s.Require().Len(written, 1)
	s.Equal([]any{7, ours.Rev + 1}, []any{written[0].SortOrder, written[0].Rev})
	s.Equal([]models.Change{models.CategoryChanged.Of(&written[0].Meta)}, must(s.store.Changes.Unlogged(s.ctx, 10)))
}
