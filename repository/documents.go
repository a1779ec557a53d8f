package repository

import (
	"context"
	"slices"

	"authcenter/models"
)

// DocumentFilter picks the visible documents that also match the other fields, where they are set.
type DocumentFilter struct {
	Visible Visibility
	Selection
	IDs      Set[models.ID]
	TagID    models.ID
	InReview bool
	// Revised keeps only the documents that have a revision.
	Revised bool
	// Terms is a search: a document must have at least one term of every group.
	Terms [][]string
}

// PublishedDocuments is the filter that stored counts follow, less its category or tag.
func PublishedDocuments() DocumentFilter {
	return DocumentFilter{Visible: Visibility{{Statuses: Only(models.Published)}}}
}

// DistinctTerms lists each term of the search once.
func (f DocumentFilter) DistinctTerms() []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(f.Terms...))))
}

// Requires reports whether every match of the search has a term.
func (f DocumentFilter) Requires(term string) bool {
	return slices.ContainsFunc(f.Terms, func(group []string) bool { return len(group) == 1 && group[0] == term })
}

// What each term of a search adds to a document's rank, by the best place where it occurs.
const (
	TitleWeight    = 12
	SummaryWeight  = 8
	FrequentWeight = 6
	ContentWeight  = 5
)

// TermSample is how many of the newest documents show how common a term is.
const TermSample = 256

// FewDocuments is the most matches that a store finds first and sorts afterwards.
// More are so dense that walking the index of the order fills a page sooner.
const FewDocuments = 3000

// DocumentSorts are the orders of a list of documents. A search with no order given is by rank.
var DocumentSorts = Sorts{Default: "-created_at", Fields: map[string]string{
	"created_at": "created_at", "updated_at": "edited_at", "title": "title_key", "view_count": "view_count",
}}

// Grouping says by which attributes documents are told apart, beside their status.
type Grouping struct{ Category, Author, Department bool }

// Bucket is the documents that agree in the attributes of a Grouping; the others are empty.
type Bucket struct {
	Status     models.Status `json:"status"`
	Category   models.ID     `json:"category"`
	Author     models.ID     `json:"author"`
	Department string        `json:"department"`
	Count      int64         `json:"count"`
}

// Documents stores documents. Each, Head and List return them without their
// content, their revision's content and Search.All.
type Documents interface {
	Entities[models.Document]
	Walker[models.Document]
	// CreateAll is Create for loading many. If it fails, some may have been stored.
	CreateAll(ctx context.Context, docs []*models.Document) error
	Head(ctx context.Context, tenant, id models.ID) (*models.Document, error)
	// List ignores the query's Q: the filter has the terms.
	List(ctx context.Context, tenant models.ID, filter DocumentFilter, query ListQuery) (Page[models.Document], error)
	// Count and Buckets do not search.
	Count(ctx context.Context, tenant models.ID, filter DocumentFilter) (int64, error)
	Buckets(ctx context.Context, tenant models.ID, visible Visibility, by Grouping) ([]Bucket, error)
	// CountFiled counts the documents that are in the categories, or whose revision is.
	CountFiled(ctx context.Context, tenant models.ID, categories []models.ID) (int64, error)
	// SampleTerms says how many of the newest TermSample documents have each term.
	SampleTerms(ctx context.Context, tenant models.ID, terms []string) (map[string]int, error)

	AddUse(ctx context.Context, tenant, id models.ID, views, shares int64) error
	SetFeedback(ctx context.Context, tenant, id models.ID, comments, likes int64) error

	// The Copy methods do what those of models.Document do, to every document, in batches.
	CopyTag(ctx context.Context, tenant, id models.ID, ref models.TagRef) error
	CopyCategory(ctx context.Context, tenant, id models.ID, ref models.CategoryRef) error
	CopyPerson(ctx context.Context, tenant models.ID, person models.Person) error
}
