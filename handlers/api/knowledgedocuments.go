package api

import (
	"context"
	"net/http"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/knowledge"
	"authcenter/services/platform/audit"
)

// documentBody has room for the longest content with every byte escaped, as in \u003c.
const documentBody = 6*knowledge.MaxContent + 1<<20

// Documents are the articles of the knowledge base.
type Documents struct{ Knowledge *knowledge.Service }

// Mount adds the operations.
func (h Documents) Mount(a *API) {
	section := a.Section("Documents", "A document goes from draft through pending to published, and may be archived. "+
		"Unpublished texts are seen only by their author, by reviewers and by publishers; to anyone else they are 404.")
	read, signedIn := knowledgeAccess(models.ReadDocuments), middleware.SignedIn().OrDelegated().OrService()
	publish, approve := knowledgeAccess(models.PublishDocuments), knowledgeAccess(models.ApproveDocuments)
	const editors = "Needs `knowledge:PUBLISH`, or `knowledge:UPDATE` for one's own document."
	Register(section, Op{
		ID: "listDocuments", Route: "GET /documents", Summary: "List or search documents", Access: read,
		Description: "`q` searches, best match first, and needs `knowledge:SEARCH`.",
		Sorts:       repository.DocumentSorts,
	}, h.list)
	Register(section, Op{
		ID: "createDocument", Route: "POST /documents", Summary: "Write a draft", Status: http.StatusCreated, MaxBody: documentBody,
		Access: knowledgeAccess(models.CreateDocuments), Adjust: example(map[string]any{"title": "Releasing a service", "content": "# Steps\n\n1. Tag the commit."}),
		Retry: Creates(audit.DocumentCreate, h.created),
	}, h.create)
	Register(section, Op{ID: "getDocument", Route: "GET /documents/{id}", Summary: "Read a document", Description: "Counts a view if it is published.", Access: read}, h.get)
	Register(section, Op{
		ID: "updateDocument", Route: "PUT /documents/{id}", Summary: "Edit a document", MaxBody: documentBody, Access: signedIn,
		Description: editors + " An Author's edit of a published document is kept as its `revision` until that is published.",
		Adjust:      example(map[string]any{"version": 1, "summary": "From tag to production"}),
	}, h.update)
	Register(section, Op{ID: "deleteDocument", Route: "DELETE /documents/{id}", Summary: "Delete a document", Access: knowledgeAccess(models.DeleteDocuments)}, h.delete)
	Register(section, Op{
		ID: "discardRevision", Route: "DELETE /documents/{id}/revision", Summary: "Discard an unpublished edit", Description: editors, Access: signedIn,
	}, h.discardRevision)
	Register(section, Op{
		ID: "submitDocument", Route: "POST /documents/{id}/submit", Summary: "Submit for review", Description: editors, Access: signedIn,
	}, transition(h.Knowledge.Submit))
	Register(section, Op{
		ID: "approveDocument", Route: "POST /documents/{id}/approve", Summary: "Approve", Description: "The text stays pending until it is published.", Access: approve,
	}, h.review(true))
	Register(section, Op{
		ID: "rejectDocument", Route: "POST /documents/{id}/reject", Summary: "Reject", Description: "`reason` is required. The text becomes a draft again.", Access: approve,
	}, h.review(false))
	Register(section, Op{ID: "publishDocument", Route: "POST /documents/{id}/publish", Summary: "Publish a document or its revision", Access: publish}, transition(h.Knowledge.Publish))
	Register(section, Op{ID: "archiveDocument", Route: "POST /documents/{id}/archive", Summary: "Archive", Access: publish}, transition(h.Knowledge.Archive))
}

// DocumentPaging is the input of every list of documents.
type DocumentPaging struct {
	Paging
	Status   models.Status `query:"status" enum:"draft,pending,published,archived"`
	AuthorID ID            `query:"author_id"`
}

func (p DocumentPaging) list(ctx context.Context, service *knowledge.Service, listing knowledge.Listing) (*Reply[List[DocumentSummary]], error) {
	listing.Status, listing.AuthorID = p.Status, p.AuthorID.Stored()
	return ShowPage(p.Paging, viewDocumentSummary)(service.Documents(ctx, Actor(ctx), listing, p.Query()))
}

type listDocumentsInput struct {
	DocumentPaging
	CategoryID  ID   `query:"category_id"`
	Descendants bool `query:"include_descendants" doc:"With category_id: add the documents of the whole subtree."`
	TagID       ID   `query:"tag_id"`
	Favorite    bool `query:"favorite" doc:"Only the caller's favourites."`
	InReview    bool `query:"in_review" doc:"Only documents that are pending, or whose revision is."`
}

func (h Documents) list(ctx context.Context, in *listDocumentsInput) (*Reply[List[DocumentSummary]], error) {
	return in.list(ctx, h.Knowledge, knowledge.Listing{
		CategoryID: in.CategoryID.Stored(), Descendants: in.Descendants, TagID: in.TagID.Stored(), Favorites: in.Favorite, InReview: in.InReview,
	})
}

// AttachmentRequest links to a file that is kept elsewhere.
type AttachmentRequest struct {
	Filename string `json:"filename" example:"checklist.pdf"`
	Size     int64  `json:"size,omitempty" doc:"In bytes."`
	URL      string `json:"url" example:"https://files.example.com/checklist.pdf"`
}

// DocumentFields are the optional fields of a document.
type DocumentFields struct {
	Summary     *string              `json:"summary,omitempty"`
	ContentType *string              `json:"content_type,omitempty" enum:"markdown,html,plain" doc:"markdown for a new document, unless given."`
	CategoryID  OptionalID           `json:"category_id,omitempty"`
	TagIDs      *[]ID                `json:"tag_ids,omitempty"`
	Attachments *[]AttachmentRequest `json:"attachments,omitempty"`
}

func (f DocumentFields) patch(title, content *string) knowledge.DocumentPatch {
	patch := knowledge.DocumentPatch{
		Title: title, Content: content, Summary: f.Summary, ContentType: f.ContentType, CategoryID: f.CategoryID.Value, TagIDs: sentIDs(f.TagIDs),
	}
	if f.Attachments != nil {
		patch.Attachments = new(Views(*f.Attachments, func(a AttachmentRequest) models.Attachment { return models.Attachment(a) }))
	}
	return patch
}

// CreateDocumentRequest describes a new draft.
type CreateDocumentRequest struct {
	Title   string `json:"title"`
	Content string `json:"content" doc:"At most 2 MiB."`
	DocumentFields
}

// VersionRequest guards a change against one that the caller has not seen.
type VersionRequest struct {
	Version *int64 `json:"version,omitempty" doc:"The version that the caller read. If the document has another, the reply is 409."`
}

// UpdateDocumentRequest holds the fields to change.
type UpdateDocumentRequest struct {
	VersionRequest
	Title   *string `json:"title,omitempty"`
	Content *string `json:"content,omitempty" doc:"At most 2 MiB."`
	DocumentFields
}

// ReviewRequest gives the grounds of a review.
type ReviewRequest struct {
	VersionRequest
	Reason string `json:"reason,omitempty" example:"The rollback steps are missing."`
}

func (h Documents) create(ctx context.Context, in *struct{ Body CreateDocumentRequest }) (*Reply[KnowledgeDocument], error) {
	return Show(viewDocument)(h.Knowledge.CreateDocument(ctx, Actor(ctx), in.Body.patch(&in.Body.Title, &in.Body.Content)))
}

type getDocumentInput struct {
	ByID
	Render bool `query:"render" doc:"Add content_html."`
}

func (h Documents) created(ctx context.Context, in *ByID) (*Reply[KnowledgeDocument], error) {
	view := func(reading *knowledge.Reading) KnowledgeDocument { return viewDocument(reading.Document) }
	return Show(view)(h.Knowledge.Document(ctx, Actor(ctx), in.ID.Stored()))
}

func (h Documents) get(ctx context.Context, in *getDocumentInput) (*Reply[KnowledgeDocument], error) {
	reading, err := h.Knowledge.Document(ctx, Actor(ctx), in.ID.Stored())
	if err != nil {
		return nil, err
	}
	view := viewDocument(reading.Document)
	if view.Favorite = &reading.Favorite; in.Render {
		if err = h.render(ctx, &view.DocumentContent, view.ContentType); err == nil && view.Revision != nil {
			err = h.render(ctx, &view.Revision.DocumentContent, view.Revision.ContentType)
		}
	}
	return &Reply[KnowledgeDocument]{view}, err
}

func (h Documents) render(ctx context.Context, text *DocumentContent, contentType string) error {
	rendered, err := h.Knowledge.Render(ctx, Tenant(ctx), contentType, text.Content)
	text.ContentHTML = &rendered
	return err
}

func (h Documents) update(ctx context.Context, in *BodyByID[UpdateDocumentRequest]) (*Reply[KnowledgeDocument], error) {
	return Show(viewDocument)(h.Knowledge.UpdateDocument(ctx, Actor(ctx), in.ID.Stored(), in.Body.Version, in.Body.patch(in.Body.Title, in.Body.Content)))
}

func (h Documents) delete(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.Knowledge.DeleteDocument(ctx, Actor(ctx), in.ID.Stored())
}

type discardInput struct {
	ByID
	Version int64 `query:"version" minimum:"1" doc:"The version that the caller read. If the document has another, the reply is 409."`
}

func (h Documents) discardRevision(ctx context.Context, in *discardInput) (*Nothing, error) {
	var seen *int64
	if in.Version > 0 {
		seen = &in.Version
	}
	_, err := h.Knowledge.DiscardRevision(ctx, Actor(ctx), in.ID.Stored(), seen)
	return nil, err
}

// stepInput is the input of a step in the workflow, whose body may be left out.
type stepInput[T any] struct {
	ByID
	Body *T
}

func (in *stepInput[T]) sent() (body T) {
	if in.Body != nil {
		body = *in.Body
	}
	return body
}

type stepHandler[T any] = func(context.Context, *stepInput[T]) (*Reply[KnowledgeDocument], error)

func transition(take func(context.Context, *authz.Subject, models.ID, *int64) (*models.Document, error)) stepHandler[VersionRequest] {
	return func(ctx context.Context, in *stepInput[VersionRequest]) (*Reply[KnowledgeDocument], error) {
		return Show(viewDocument)(take(ctx, Actor(ctx), in.ID.Stored(), in.sent().Version))
	}
}

func (h Documents) review(approved bool) stepHandler[ReviewRequest] {
	return func(ctx context.Context, in *stepInput[ReviewRequest]) (*Reply[KnowledgeDocument], error) {
		return Show(viewDocument)(h.Knowledge.Review(ctx, Actor(ctx), in.ID.Stored(), in.sent().Version, approved, in.sent().Reason))
	}
}
