package console

import (
	"cmp"
	"context"
	"fmt"
	"net/http"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/knowledge"
)

const popularTags = 12

func (t *table) documents() {
	t.get("/documents", readDocuments, (*request).browse)
	t.get("/favorites", readDocuments, shelf("favorites", func(*request) knowledge.Listing { return knowledge.Listing{Favorites: true} }))
	t.get("/review", readDocuments, shelf("review", func(*request) knowledge.Listing { return knowledge.Listing{InReview: true} }))
	t.get("/drafts", readDocuments, shelf("drafts", func(r *request) knowledge.Listing {
		own := knowledge.Listing{AuthorID: r.actor.User.ID}
		switch tab := choice(r.query, "status", "", models.Draft, "revised", models.Pending, models.Published, models.Archived); tab {
		case "revised":
			own.Revised = true
		case models.Pending:
			own.InReview = true
		default:
			own.Status = tab
		}
		return own
	}))
	t.editor()

	read := t.get("/documents/:id", readDocuments, (*request).document)
	t.post("/documents/:id/submit", signedIn, step("submitted", (*knowledge.Service).Submit), read)
	t.post("/documents/:id/publish", publishDocuments, step("published", (*knowledge.Service).Publish), read)
	t.post("/documents/:id/archive", publishDocuments, step("archived", (*knowledge.Service).Archive), read)
	t.post("/documents/:id/approve", approveDocuments, review("approved", true), read)
	t.post("/documents/:id/reject", approveDocuments, review("rejected", false), read)
	t.post("/documents/:id/discard", signedIn, step("discarded", (*knowledge.Service).DiscardRevision), read)
	t.post("/documents/:id/favorite", keepFavorites, onDocument("favorite", (*knowledge.Service).AddFavorite), read)
	t.post("/documents/:id/unfavorite", keepFavorites, onDocument("unfavorite", (*knowledge.Service).RemoveFavorite), read)
	t.post("/documents/:id/delete", deleteDocuments, func(r *request) error {
		return r.done(r.Knowledge.DeleteDocument(r.ctx, r.actor, r.id()), "deleted", "/documents")
	}, read)
	t.post("/documents/:id/comments", writeComments, (*request).addComment, read).keepsText = true
	t.post("/documents/:id/comments/:comment", writeComments, func(r *request) error {
		_, err := r.Knowledge.EditComment(r.ctx, r.actor, r.id(), models.ID(r.Param("comment")), r.form.text("content"))
		return r.done(err, "saved", r.documentPath())
	}, read).keepsText = true
	t.post("/documents/:id/comments/:comment/delete", readDocuments, func(r *request) error {
		return r.done(r.Knowledge.DeleteComment(r.ctx, r.actor, r.id(), models.ID(r.Param("comment"))), "deleted", r.documentPath())
	}, read)
}

func (r *request) documentPath() string { return "/documents/" + string(r.id()) }

func (r *request) browse() error {
	status := choice(r.query, "status", "", models.Published, models.Draft, models.Pending, models.Archived)
	listing := knowledge.Listing{Status: cmp.Or(status, models.Published), CategoryID: r.query.id("category"), Descendants: true, TagID: r.query.id("tag")}
	paging := r.paging(choice(r.query, "sort", "", "-updated_at", "title", "-view_count"))
	found, err := r.Knowledge.Documents(r.ctx, r.actor, listing, paging)
	if err != nil {
		return err
	}
	outline, err := r.Knowledge.Outline(r.ctx, r.actor)
	if err != nil {
		return err
	}
	shown := data{
		"Documents": found.Items, "Total": found.Total, "Tree": unfold(outline, listing.CategoryID), "Category": headingOf(outline, listing.CategoryID),
		"Writes": r.may(createDocuments), "Searches": r.may(searchDocuments), "Publishes": r.may(publishDocuments),
	}
	if shown["Tags"], err = r.Knowledge.PopularTags(r.ctx, r.actor, popularTags); err == nil && listing.TagID != "" {
		shown["Tag"], err = r.Knowledge.Tag(r.ctx, r.actor, listing.TagID)
	}
	if err != nil {
		return err
	}
	return r.show("documents", shown)
}

// shelf is a plain list of documents, with the messages nav.NAME and NAME.lead.
func shelf(name string, listing func(*request) knowledge.Listing) handler {
	return func(r *request) error {
		found, err := r.Knowledge.Documents(r.ctx, r.actor, listing(r), r.paging("-updated_at"))
		if err != nil {
			return err
		}
		return r.show("shelf", data{"Shelf": name, "Documents": found.Items, "Total": found.Total, "Writes": r.may(createDocuments)})
	}
}

func (r *request) document() error {
	read := r.Knowledge.Document
	// Coming back from a form, turning a page of comments, or comparing, is no new view.
	if r.Request.Method != http.MethodGet || r.query.has("done") || r.query.has("page") || r.query.has("changes") {
		read = r.Knowledge.Consult
	}
	doc, err := read(r.ctx, r.actor, r.id())
	if err != nil {
		return err
	}
	comments, err := r.Knowledge.Comments(r.ctx, r.actor, r.id(), r.paging(""))
	if err != nil {
		return err
	}
	text, status, workflow := doc.Working()
	shown := data{"Document": doc, "Comments": comments, "Tab": "document.revision", "NeedsApproval": r.Knowledge.RequiresApproval()}
	switch {
	case doc.Revision == nil:
	case r.query.has("published"):
		text, status, workflow = &doc.Edition, &doc.Status, &doc.Workflow
		if shown["Tab"], shown["Live"] = "document.live", true; doc.Status != models.Published {
			shown["Tab"] = "document.before"
		}
	case r.query.has("changes"):
		shown["Tab"], shown["Changes"] = "document.changes", changesBetween(&doc.Edition, text)
	}
	shown["Text"], shown["Status"], shown["Workflow"] = text, *status, workflow
	return r.show("document", shown)
}

// version is that of the text which the person had before them.
func (r *request) version() *int64 { return new(int64(r.form.number("version", 0, 1<<31-1, 0))) }

func step(done string, take func(*knowledge.Service, context.Context, *authz.Subject, models.ID, *int64) (*models.Document, error)) handler {
	return func(r *request) error {
		_, err := take(r.Knowledge, r.ctx, r.actor, r.id(), r.version())
		return r.done(err, done, r.documentPath())
	}
}

func review(done string, approved bool) handler {
	return func(r *request) error {
		_, err := r.Knowledge.Review(r.ctx, r.actor, r.id(), r.version(), approved, r.form.text("reason"))
		return r.done(err, done, r.documentPath())
	}
}

func onDocument(done string, act func(*knowledge.Service, context.Context, *authz.Subject, models.ID) error) handler {
	return func(r *request) error {
		return r.done(act(r.Knowledge, r.ctx, r.actor, r.id()), done, r.documentPath())
	}
}

// addComment goes to the page that has the new comment, which is the last.
func (r *request) addComment() error {
	comment, err := r.Knowledge.AddComment(r.ctx, r.actor, r.id(), r.form.text("content"))
	if err != nil {
		return err
	}
	all, _ := r.Knowledge.Comments(r.ctx, r.actor, r.id(), r.paging("")) // The comment is saved, and page 1 will do.
	return r.done(nil, "commented", fmt.Sprintf("%s?page=%d#comment-%s", r.documentPath(), max(1, (all.Total+pageSize-1)/pageSize), comment.ID))
}
