package knowledge

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/services/platform/audit"
)

const (
	// MaxContent is in bytes of UTF-8.
	MaxContent     = 2 << 20
	maxTags        = 32
	maxAttachments = 50
)

// DocumentPatch holds the fields of a document that were sent. An empty CategoryID is no category.
type DocumentPatch struct {
	Title, Summary, Content, ContentType *string
	CategoryID                           *models.ID
	TagIDs                               *[]models.ID
	Attachments                          *[]models.Attachment
}

// line returns a cleaner for one line of free text, which must not be blank.
func line(longest int) func(string) (string, error) {
	return func(s string) (string, error) { return filled(longest)(strings.Join(strings.Fields(s), " ")) }
}

// filled returns a cleaner for free text that must not be blank.
func filled(longest int) func(string) (string, error) {
	return func(s string) (string, error) {
		if strings.TrimSpace(s) == "" {
			return "", models.Say("must not be empty")
		}
		return models.Text(longest)(s)
	}
}

// clean leaves the content as it is: white space means something in Markdown.
func (p DocumentPatch) clean() error {
	if p.Content != nil && len(*p.Content) > MaxContent {
		return models.TooLarge.Field("content", "must be at most %d bytes", MaxContent)
	}
	var checks models.Checks
	checks.Clean("title", p.Title, line(200))
	checks.Clean("summary", p.Summary, models.Text(1000))
	if p.ContentType != nil && !slices.Contains([]string{models.Markdown, models.HTML, models.Plain}, *p.ContentType) {
		checks.Fail("content_type", "must be markdown, html or plain")
	}
	if p.TagIDs != nil {
		if *p.TagIDs = distinct(*p.TagIDs); len(*p.TagIDs) > maxTags {
			checks.Fail("tag_ids", "must have at most %d tags", maxTags)
		}
	}
	if p.Attachments != nil {
		cleanAttachments(&checks, *p.Attachments)
	}
	return checks.Err()
}

func cleanAttachments(checks *models.Checks, attachments []models.Attachment) {
	if len(attachments) > maxAttachments {
		checks.Fail("attachments", "must have at most %d files", maxAttachments)
		return
	}
	for i := range attachments {
		field := fmt.Sprintf("attachments[%d].", i)
		checks.Clean(field+"filename", &attachments[i].Filename, line(255))
		checks.Clean(field+"url", &attachments[i].URL, models.CleanLink)
		if attachments[i].Size < 0 {
			checks.Fail(field+"size", "must not be negative")
		}
	}
}

// edit applies a patch to an edition. The diff names long texts but does not quote them.
func (a *access) edit(ctx context.Context, edition *models.Edition, p DocumentPatch) (audit.Diff, error) {
	diff := audit.Diff{}
	audit.Set(diff, "title", &edition.Title, p.Title)
	audit.Set(diff, "content_type", &edition.ContentType, p.ContentType)
	if p.Summary != nil && *p.Summary != edition.Summary {
		diff["summary"], edition.Summary = "changed", *p.Summary
	}
	if p.Content != nil && *p.Content != edition.Content {
		diff["content"], edition.Content = "changed", *p.Content
	}
	if p.Attachments != nil && !slices.Equal(*p.Attachments, edition.Attachments) {
		diff["attachments"], edition.Attachments = "changed", *p.Attachments
	}
	if p.CategoryID != nil && *p.CategoryID != edition.Category.ID {
		category, err := a.category(ctx, *p.CategoryID, "category_id")
		if err != nil {
			return nil, err
		}
		if category != nil && category.Status != models.Active {
			return nil, models.Conflict.Field("category_id", "is inactive, and takes no new documents")
		}
		audit.Set(diff, "category_id", &edition.Category.ID, p.CategoryID)
		if edition.Category = (models.CategoryRef{}); category != nil {
			edition.Category = category.Ref()
		}
	}
	if p.TagIDs != nil {
		tags, err := a.tagRefs(ctx, *p.TagIDs)
		if err != nil {
			return nil, err
		}
		before := edition.TagIDs()
		edition.Tags = tags
		audit.SetList(diff, "tag_ids", &before, new(edition.TagIDs()))
	}
	return diff, nil
}

// tagRefs takes a merged tag as its heir: a client may have read the document before the merge reached it.
func (a *access) tagRefs(ctx context.Context, ids []models.ID) ([]models.TagRef, error) {
	sources, refs := a.copies.Sources(a.tenant), make([]models.TagRef, len(ids))
	for i, id := range ids {
		var err error
		if refs[i], err = sources.Tag(ctx, id); err != nil {
			return nil, err
		}
		if refs[i].ID == "" {
			return nil, models.NotFound.Field("tag_ids", "%s names no tag", id)
		}
	}
	return distinct(refs), nil
}
