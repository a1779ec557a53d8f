package console

import (
	"slices"
	"strings"
	"unicode"

	"authcenter/models"
	"authcenter/services/knowledge"
)

func (r *request) contentType() string {
	return choice(r.form, "content_type", models.Markdown, models.HTML, models.Plain)
}

func (r *request) tickedTags() []models.ID { return r.form.ids("tag_ids", 200) }

// typedTags may be separated as in Chinese too.
func (r *request) typedTags() (names []string) {
	for name := range strings.FieldsFuncSeq(r.form.text("new_tags"), func(c rune) bool { return strings.ContainsRune(",;，、；", c) }) {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}

func attachmentLines(attachments []models.Attachment) (lines []string) {
	for _, attachment := range attachments {
		lines = append(lines, strings.ReplaceAll(attachment.URL, " ", "%20")+" "+attachment.Filename)
	}
	return lines
}

// typedAttachments reads lines of an address and a name. One that is known keeps its size.
func (r *request) typedAttachments(known []models.Attachment) []models.Attachment {
	attachments, knownLines := []models.Attachment{}, attachmentLines(known)
	for _, line := range r.form.lines("attachments") {
		attachment := models.Attachment{URL: line, Filename: models.Clip(line, 255)}
		if i := slices.Index(knownLines, line); i >= 0 {
			attachment = known[i]
		} else if space := strings.IndexFunc(line, unicode.IsSpace); space >= 0 {
			attachment = models.Attachment{URL: line[:space], Filename: strings.TrimSpace(line[space:])}
		}
		attachments = append(attachments, attachment)
	}
	return attachments
}

// documentPatch creates the tags that were typed and do not exist.
func (r *request) documentPatch() (patch knowledge.DocumentPatch, err error) {
	stored := &models.Edition{}
	if r.id() != "" {
		doc, err := r.Knowledge.Consult(r.ctx, r.actor, r.id())
		if err != nil {
			return patch, err
		}
		stored, _, _ = doc.Working()
	}
	patch = knowledge.DocumentPatch{
		Title: new(r.form.text("title")), Summary: r.form.sent("summary"), Content: r.form.sent("content"), ContentType: new(r.contentType()),
		CategoryID: new(r.form.id("category_id")), TagIDs: new(r.tickedTags()), Attachments: new(r.typedAttachments(stored.Attachments)),
	}
	if err := r.form.Err(); err != nil {
		return patch, err
	}
	added, err := r.Knowledge.EnsureTags(r.ctx, r.actor, "new_tags", r.typedTags())
	*patch.TagIDs = append(*patch.TagIDs, added...)
	return patch, err
}

// typedEdition is the form as a text to compare, with the names of its category and tags.
func (r *request) typedEdition(stored *models.Edition, outline []knowledge.Heading, offered []models.TagRef) *models.Edition {
	ticked := r.tickedTags()
	typed := &models.Edition{
		Title: r.form.text("title"), Summary: r.form.text("summary"), Content: r.form.text("content"), ContentType: r.contentType(),
		Attachments: r.typedAttachments(stored.Attachments),
		Tags:        slices.DeleteFunc(slices.Clone(offered), func(tag models.TagRef) bool { return !slices.Contains(ticked, tag.ID) }),
	}
	for _, name := range r.typedTags() {
		typed.Tags = append(typed.Tags, models.TagRef{Name: name})
	}
	if heading := headingOf(outline, r.form.id("category_id")); heading != nil {
		typed.Category = heading.Ref()
	}
	return typed
}
