package console

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/services/knowledge"
	"authcenter/services/markup"
)

// editorBody has room for the longest content with every byte escaped, and its line ends doubled.
const editorBody = 4 * knowledge.MaxContent

func (t *table) editor() {
	blank := t.get("/documents/new", createDocuments, (*request).editor)
	filled := t.get("/documents/:id/edit", readDocuments, (*request).editor)
	for _, route := range []*Route{
		t.post("/documents/new", createDocuments, (*request).saveDocument, blank),
		t.post("/documents/:id/edit", signedIn, (*request).saveDocument, filled),
	} {
		route.limits.MaxBody, route.keepsText = editorBody, true
	}
	t.post("/preview", readDocuments, (*request).preview, func(r *request) error { return r.failure }).limits.MaxBody = editorBody
}

func (r *request) editor() error {
	text, shown := &models.Edition{ContentType: models.Markdown, Category: models.CategoryRef{ID: r.query.id("category")}}, data{"Submits": true}
	if r.id() != "" {
		doc, err := r.Knowledge.Consult(r.ctx, r.actor, r.id())
		if err != nil {
			return err
		}
		if !doc.May.Edit {
			return r.Authz.Refuse(r.ctx, r.actor, "the user may not change this document")
		}
		text, _, _ = doc.Working()
		// The form then carries the latest version, so the other text is shown with it: saving again replaces that knowingly.
		shown["Document"], shown["Overtaken"] = doc, r.failure != nil && *r.version() != doc.Version
		shown["Submits"] = doc.May.Submit || !r.may(publishDocuments)
	}
	outline, err := r.Knowledge.Outline(r.ctx, r.actor)
	if err != nil {
		return err
	}
	popular, err := r.Knowledge.PopularTags(r.ctx, r.actor, popularTags)
	if err != nil {
		return err
	}
	tags := slices.Clone(text.Tags)
	for _, tag := range popular {
		if !slices.Contains(text.TagIDs(), tag.ID) {
			tags = append(tags, tag.Ref())
		}
	}
	shown["Text"], shown["Tags"] = text, optionsOf(tags, func(tag models.TagRef) (models.ID, string) { return tag.ID, tag.Name })
	shown["Categories"] = keeping(categoryOptions(outline, func(h knowledge.Heading) bool { return h.Writable || h.ID == text.Category.ID }), text.Category.ID, text.Category.Name)
	shown["Attachments"] = attachmentLines(text.Attachments)
	return r.show("editor", shown)
}

func attachmentLines(attachments []models.Attachment) (lines []string) {
	for _, attachment := range attachments {
		lines = append(lines, strings.ReplaceAll(attachment.URL, " ", "%20")+" "+attachment.Filename)
	}
	return lines
}

// attachments reads lines of an address and a name. One that has not changed keeps its size.
func (r *request) attachments() (*[]models.Attachment, error) {
	var known []models.Attachment
	if r.id() != "" {
		doc, err := r.Knowledge.Consult(r.ctx, r.actor, r.id())
		if err != nil {
			return nil, err
		}
		text, _, _ := doc.Working()
		known = text.Attachments
	}
	attachments, knownLines := []models.Attachment{}, attachmentLines(known)
	for _, line := range r.form.lines("attachments") {
		address, name, _ := strings.Cut(line, " ")
		attachment := models.Attachment{URL: address, Filename: cmp.Or(name, models.Clip(address, 255))}
		if i := slices.Index(knownLines, line); i >= 0 {
			attachment = known[i]
		}
		attachments = append(attachments, attachment)
	}
	return &attachments, nil
}

func (r *request) contentType() string {
	return choice(r.form, "content_type", models.Markdown, models.HTML, models.Plain)
}

func (r *request) documentPatch() (patch knowledge.DocumentPatch, err error) {
	patch = knowledge.DocumentPatch{
		Title: new(r.form.text("title")), Summary: r.form.sent("summary"), Content: r.form.sent("content"), ContentType: new(r.contentType()),
		CategoryID: new(r.form.id("category_id")), TagIDs: new(r.form.ids("tag_ids", 200)),
	}
	if patch.Attachments, err = r.attachments(); cmp.Or(err, r.form.Err()) != nil {
		return patch, cmp.Or(err, r.form.Err())
	}
	names := strings.FieldsFunc(r.form.text("new_tags"), func(c rune) bool { return strings.ContainsRune(",，、", c) })
	added, err := r.Knowledge.EnsureTags(r.ctx, r.actor, "new_tags", slices.DeleteFunc(names, func(name string) bool { return strings.TrimSpace(name) == "" }))
	*patch.TagIDs = append(*patch.TagIDs, added...)
	return patch, err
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
	content := r.form.text("content")
	if len(content) > knowledge.MaxContent {
		return models.TooLarge.Field("content", "must be at most %d bytes", knowledge.MaxContent)
	}
	rendered, err := markup.Embed(r.contentType(), content)
	if err == nil {
		r.Writer().Header().Set("X-Preview", "1")
		r.Send(http.StatusOK, []byte(rendered))
	}
	return err
}

// rescue holds a form that could not be saved or shown again, ready to be sent once more.
func (r *request) rescue(err error) error {
	values := r.Request.PostForm
	values.Del("csrf_token")
	r.failure, r.query = err, &input{}
	return r.show("rescue", data{
		"Address": r.Path(r.here()), "Values": values, "SignedOut": errors.Is(err, models.TokenRevoked),
		"SignIn": r.journey().On(r.Path("/login")),
	})
}
