package api

import (
	"time"

	"authcenter/models"
)

// Byline names who wrote something. The names of a deleted user are empty.
type Byline struct {
	ID       models.ID `json:"id"`
	Username string    `json:"username"`
	Name     string    `json:"name"`
}

func viewByline(p models.Person) Byline { return Byline{ID: p.ID, Username: p.Username, Name: p.Name} }

// EditionSummary is what an edit can change, less the content.
type EditionSummary struct {
	Title       string              `json:"title" example:"Releasing a service"`
	Summary     string              `json:"summary"`
	ContentType string              `json:"content_type" enum:"markdown,html,plain"`
	Category    *models.CategoryRef `json:"category,omitempty"`
	Tags        []models.TagRef     `json:"tags"`
	Attachments []models.Attachment `json:"attachments"`
	Editor      Byline              `json:"editor" doc:"Who made the last edit."`
}

func viewEdition(e *models.Edition) EditionSummary {
	view := EditionSummary{
		Title: e.Title, Summary: e.Summary, ContentType: e.ContentType, Editor: viewByline(e.Editor),
		Tags: append([]models.TagRef{}, e.Tags...), Attachments: append([]models.Attachment{}, e.Attachments...),
	}
	if e.Category.ID != "" {
		view.Category = &e.Category
	}
	return view
}

// RevisionSummary is an unpublished edit of a published document, less the content.
type RevisionSummary struct {
	EditionSummary
	Status    models.Status   `json:"status" enum:"draft,pending"`
	Workflow  models.Workflow `json:"workflow"`
	UpdatedAt time.Time       `json:"updated_at"`
}

// DocumentFacts are the fields that a document has both in a list and by itself.
type DocumentFacts struct {
	Stamps
	EditionSummary
	Status   models.Status   `json:"status" enum:"draft,pending,published,archived"`
	Version  int64           `json:"version" doc:"Grows with each saved edit."`
	Author   Byline          `json:"author"`
	Workflow models.Workflow `json:"workflow"`
	Stats    models.Stats    `json:"stats"`
}

// DocumentSummary is a document in a list.
type DocumentSummary struct {
	DocumentFacts
	Revision *RevisionSummary `json:"revision,omitempty" doc:"Shown only to those who may edit or review the document."`
}

func viewDocumentSummary(d *models.Document) DocumentSummary {
	view := DocumentSummary{DocumentFacts: DocumentFacts{
		Stamps: StampsOf(d.Meta), EditionSummary: viewEdition(&d.Edition),
		Status: d.Status, Version: d.Version, Author: viewByline(d.Author), Workflow: d.Workflow, Stats: d.Stats,
	}}
	// To a reader, a view or a renamed tag is no update.
	view.UpdatedAt = d.EditedAt
	if r := d.Revision; r != nil {
		view.Revision = &RevisionSummary{EditionSummary: viewEdition(&r.Edition), Status: r.Status, Workflow: r.Workflow, UpdatedAt: r.EditedAt}
	}
	return view
}

// DocumentContent is the text of a document or of its revision.
type DocumentContent struct {
	Content     string  `json:"content" doc:"As it was saved. Never put it into a page as HTML."`
	ContentHTML *string `json:"content_html,omitempty" doc:"With render=true: the content as sanitized HTML."`
}

// Revision is an unpublished edit of a published document.
type Revision struct {
	RevisionSummary
	DocumentContent
}

// KnowledgeDocument is a document with its content.
type KnowledgeDocument struct {
	DocumentFacts
	DocumentContent
	Revision *Revision `json:"revision,omitempty" doc:"Shown only to those who may edit or review the document."`
	Favorite *bool     `json:"favorite,omitempty" doc:"From GET: whether the document is one of the caller's favourites."`
}

func viewDocument(d *models.Document) KnowledgeDocument {
	summary := viewDocumentSummary(d)
	view := KnowledgeDocument{DocumentFacts: summary.DocumentFacts, DocumentContent: DocumentContent{Content: d.Content}}
	if d.Revision != nil {
		view.Revision = &Revision{*summary.Revision, DocumentContent{Content: d.Revision.Content}}
	}
	return view
}
