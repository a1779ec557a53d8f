package models

import (
	"slices"
	"time"
)

// The states of a document, beside Pending.
const (
	Draft     Status = "draft"
	Published Status = "published"
	Archived  Status = "archived"
)

// The formats of a document's content.
const (
	Markdown = "markdown"
	HTML     = "html"
	Plain    = "plain"
)

// The rights of the knowledge base.
var (
	ReadDocuments    = Right{"knowledge", "READ"}
	CreateDocuments  = Right{"knowledge", "CREATE"}
	UpdateDocuments  = Right{"knowledge", "UPDATE"}
	DeleteDocuments  = Right{"knowledge", "DELETE"}
	PublishDocuments = Right{"knowledge", "PUBLISH"}
	ApproveDocuments = Right{"knowledge", "APPROVE"}
	SearchDocuments  = Right{"knowledge", "SEARCH"}
	WriteComments    = Right{"knowledge", "COMMENT"}
	KeepFavorites    = Right{"knowledge", "FAVORITE"}
	ManageCategories = Right{"category", Manage}
	CreateTags       = Right{"tag", "CREATE"}
	ManageTags       = Right{"tag", Manage}
	UseAssistant     = Right{"ai", "USE"}
)

// Document is an article of the knowledge base.
type Document struct {
	Meta    `bson:",inline"`
	Edition `bson:",inline"`
	Status  Status `json:"status"`
	// Version counts saved edits, those of the revision too.
	Version int64 `json:"version"`
	// Step counts edits and changes of state. Unlike Rev it ignores views and copies.
	Step     int64       `json:"step"`
	Author   Person      `json:"author"`
	Workflow Workflow    `json:"workflow"`
	Stats    Stats       `json:"stats"`
	Revision *Revision   `json:"revision,omitempty"`
	Search   SearchTerms `json:"search"`
	TitleKey string      `json:"title_key"`
	// InReview is set while the document or its revision is pending.
	InReview bool `json:"in_review,omitempty"`
}

// Edition is what an edit can change.
type Edition struct {
	Title       string       `json:"title"`
	Summary     string       `json:"summary"`
	Content     string       `json:"content"`
	ContentType string       `json:"content_type"`
	Category    CategoryRef  `json:"category"`
	Tags        []TagRef     `json:"tags"`
	Attachments []Attachment `json:"attachments"`
	Editor      Person       `json:"editor"`
	EditedAt    time.Time    `json:"edited_at"`
}

// Revision is an edit of a published document that readers do not see yet.
type Revision struct {
	Edition `bson:",inline"`
	// Status is Draft or Pending.
	Status   Status   `json:"status"`
	Workflow Workflow `json:"workflow"`
	// BaseVersion is the version of the text that readers see meanwhile.
	BaseVersion int64 `json:"base_version"`
}

// Workflow records a text's way to publication.
type Workflow struct {
	SubmittedAt *time.Time `json:"submitted_at,omitempty"`
	ReviewedBy  ID         `json:"reviewed_by,omitempty"`
	ReviewedAt  *time.Time `json:"reviewed_at,omitempty"`
	Approved    bool       `json:"approved"`
	Reason      string     `json:"reason,omitempty"`
	PublishedAt *time.Time `json:"published_at,omitempty"`
}

// Rejected reports whether a text with this status was sent back, and has not been submitted since.
func (w Workflow) Rejected(status Status) bool {
	return status == Draft && w.Reason != "" && w.ReviewedAt != nil
}

// Stats count what readers do. LikeCount is the number of favourites.
type Stats struct {
	ViewCount    int64 `json:"view_count"`
	LikeCount    int64 `json:"like_count"`
	CommentCount int64 `json:"comment_count"`
	ShareCount   int64 `json:"share_count"`
}

// Attachment links to a file that is kept elsewhere.
type Attachment struct {
	Filename string `json:"filename"`
	Size     int64  `json:"size"`
	URL      string `json:"url"`
}

// SearchTerms are a document's distinct terms, each with a space on both sides.
// All is indexed; the other lists are parts of it, and decide the rank.
type SearchTerms struct {
	All      string `json:"all"`
	Title    string `json:"title"`
	Summary  string `json:"summary"`
	Frequent string `json:"frequent"`
	// WithContent says whether the content was indexed.
	WithContent bool `json:"with_content"`
}

// Derive implements Deriver.
func (d *Document) Derive() {
	d.TitleKey = Fold(d.Title)
	d.InReview = d.Status == Pending || d.Revision != nil && d.Revision.Status == Pending
}

// Editions are the document's own edition and then its revision's, if it has one.
func (d *Document) Editions() []*Edition {
	if d.Revision == nil {
		return []*Edition{&d.Edition}
	}
	return []*Edition{&d.Edition, &d.Revision.Edition}
}

// Working is the text that the next edit, review or publication applies to, with its state.
func (d *Document) Working() (*Edition, *Status, *Workflow) {
	if d.Revision == nil {
		return &d.Edition, &d.Status, &d.Workflow
	}
	return &d.Revision.Edition, &d.Revision.Status, &d.Revision.Workflow
}

// TagIDs are the ids of the edition's tags; the result is never nil.
func (e *Edition) TagIDs() []ID {
	ids := make([]ID, len(e.Tags))
	for i, tag := range e.Tags {
		ids[i] = tag.ID
	}
	return ids
}

// CopyTag puts ref in the place of the tag id, and reports whether that changed anything.
func (d *Document) CopyTag(id ID, ref TagRef) (changed bool) {
	for _, edition := range d.Editions() {
		ids := edition.TagIDs()
		at := slices.Index(ids, id)
		if at < 0 || edition.Tags[at] == ref {
			continue
		}
		changed, edition.Tags = true, slices.Clone(edition.Tags)
		if ref.ID == "" || ref.ID != id && slices.Contains(ids, ref.ID) {
			edition.Tags = slices.Delete(edition.Tags, at, at+1)
		} else {
			edition.Tags[at] = ref
		}
	}
	return changed
}

// CopyCategory puts ref in the place of the category id, and reports whether that changed anything.
func (d *Document) CopyCategory(id ID, ref CategoryRef) (changed bool) {
	for _, edition := range d.Editions() {
		if edition.Category.ID == id && edition.Category != ref {
			changed, edition.Category = true, ref
		}
	}
	return changed
}

// People are the document's copies of users.
func (d *Document) People() []*Person {
	people := []*Person{&d.Author}
	for _, edition := range d.Editions() {
		people = append(people, &edition.Editor)
	}
	return people
}

// CopyPerson renews every copy of a user, and reports whether that changed anything.
func (d *Document) CopyPerson(person Person) (changed bool) {
	for _, copied := range d.People() {
		if copied.ID == person.ID && *copied != person {
			changed, *copied = true, person
		}
	}
	return changed
}
