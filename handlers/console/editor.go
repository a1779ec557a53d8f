package console

import (
	"crypto/hmac"
	"errors"
	"net/http"
	"slices"

	"authcenter/handlers/pages"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/knowledge"
)

const (
	// editorBody has room for the longest content with every byte escaped, and its line ends doubled.
	editorBody = 4 * knowledge.MaxContent
	// writerCookie marks a browser that has been shown the editor.
	writerCookie = "authcenter_writer"
)

// writers are those for whom the editor may open.
var writers = []middleware.Access{createDocuments, updateDocuments, publishDocuments}

func (t *table) editor() {
	blank := t.get("/documents/new", createDocuments, (*request).editor)
	filled := t.get("/documents/:id/edit", readDocuments, (*request).editor)
	create := t.post("/documents/new", createDocuments, (*request).saveDocument, blank)
	update := t.post("/documents/:id/edit", signedIn, (*request).saveDocument, filled)
	preview := t.post("/preview", readDocuments, (*request).preview, func(r *request) error { return r.failure })
	create.keepsText, update.keepsText = true, true
	for _, route := range []*Route{create, update, preview} {
		route.limits.MaxBody, route.large = editorBody, (*Console).writing
	}
}

// writing goes by the cookie first: a long text must be read, to be given back, even if its session has ended or the store is down.
func (c *Console) writing(v *pages.Visit) (bool, error) {
	if held := v.Cookie(writerCookie); held != "" && hmac.Equal([]byte(held), []byte(v.Pass(writerCookie))) {
		return true, nil
	}
	return c.signedInWith(v, writers...)
}

func (r *request) editor() error {
	text, editing, shown := &models.Edition{ContentType: models.Markdown, Category: models.CategoryRef{ID: r.query.id("category")}}, knowledge.EditsDraft, data{}
	overtaken := false
	if r.id() != "" {
		doc, err := r.Knowledge.Consult(r.ctx, r.actor, r.id())
		if err != nil {
			return err
		}
		if !doc.May.Edit {
			return r.Authz.Refuse(r.ctx, r.actor, "the user may not change this document")
		}
		working, status, workflow := doc.Working()
		text, editing, overtaken = working, doc.May.Editing, r.failure != nil && *r.version() != doc.Version
		if shown["Document"] = doc; workflow.Rejected(*status) {
			shown["Reason"] = workflow.Reason
		}
	}
	outline, err := r.Knowledge.Outline(r.ctx, r.actor)
	if err != nil {
		return err
	}
	tags, err := r.tagsOnOffer(text)
	if err != nil {
		return err
	}
	// The form then carries the latest version, so what it would change is shown with it: saving again does that knowingly.
	if overtaken {
		shown["Overtaken"], shown["Changes"] = true, changesBetween(text, r.typedEdition(text, outline, tags))
	}
	shown["Editing"], shown["Submits"] = editing, editing != knowledge.EditsLive && editing != knowledge.EditsInReview
	shown["Text"], shown["Tags"] = text, optionsOf(tags, func(tag models.TagRef) (models.ID, string) { return tag.ID, tag.Name })
	shown["Categories"] = keeping(categoryOptions(outline, func(h knowledge.Heading) bool { return h.Writable || h.ID == text.Category.ID }), text.Category.ID, text.Category.Name)
	shown["Attachments"] = attachmentLines(text.Attachments)
	r.SetCookie(writerCookie, r.Pass(writerCookie), 0)
	return r.show("editor", shown)
}

// tagsOnOffer are those of the text, the popular ones, and any other that was ticked in the form that comes back.
func (r *request) tagsOnOffer(text *models.Edition) ([]models.TagRef, error) {
	popular, err := r.Knowledge.PopularTags(r.ctx, r.actor, popularTags)
	if err != nil {
		return nil, err
	}
	tags := slices.Clone(text.Tags)
	offered := func(id models.ID) bool {
		return slices.ContainsFunc(tags, func(tag models.TagRef) bool { return tag.ID == id })
	}
	for _, tag := range popular {
		if !offered(tag.ID) {
			tags = append(tags, tag.Ref())
		}
	}
	for _, id := range r.tickedTags() {
		if offered(id) {
			continue
		}
		if tag, err := r.Knowledge.Tag(r.ctx, r.actor, id); err == nil {
			tags = append(tags, tag.Ref())
		} else if !errors.Is(err, models.NotFound) {
			return nil, err
		}
	}
	return tags, nil
}

func (r *request) saveDocument() error {
	patch, err := r.documentPatch()
	if err != nil {
		return err
	}
	var doc *models.Document
	if r.id() == "" {
		doc, err = r.Knowledge.CreateDocument(r.ctx, r.actor, patch)
	} else {
		doc, err = r.Knowledge.UpdateDocument(r.ctx, r.actor, r.id(), r.version(), patch)
	}
	if err != nil {
		return err
	}
	// The text is saved, so the form must not come back: sent again, it would make a second document.
	done := "text_saved"
	if r.form.has("submit_for_review") {
		done = "text_submitted"
		if _, err := r.Knowledge.Submit(r.ctx, r.actor, doc.ID, &doc.Version); err != nil {
			done = "text_not_submitted"
		}
	}
	return r.done(nil, done, "/documents/"+string(doc.ID))
}

// preview answers the editor's script with the text as readers will see it.
func (r *request) preview() error {
	if !slices.ContainsFunc(writers, r.may) {
		return r.Authz.Refuse(r.ctx, r.actor, "the user may not write documents")
	}
	content := r.form.text("content")
	if len(content) > knowledge.MaxContent {
		return models.TooLarge.Field("content", "must be at most %d bytes", knowledge.MaxContent)
	}
	rendered, err := r.Knowledge.Embed(r.ctx, r.tenant, r.contentType(), content)
	if err == nil {
		r.Writer().Header().Set("X-Preview", "1")
		r.Send(http.StatusOK, []byte(rendered))
	}
	return err
}
