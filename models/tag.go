package models

import "time"

// Tag labels documents. Names that fold alike are one tag.
type Tag struct {
	Meta        `bson:",inline"`
	Name        string   `json:"name"`
	NameKey     string   `json:"name_key,omitempty"`
	Color       string   `json:"color"`
	Description string   `json:"description"`
	RelatedTags []string `json:"related_tags"`
	// UsageCount counts published documents, and LastUsedAt is when it last rose.
	UsageCount           int64      `json:"usage_count"`
	LastUsedAt           *time.Time `json:"last_used_at,omitempty"`
	CreatedBy            ID         `json:"created_by"`
	CreatedByName        string     `json:"created_by_name"`
	CreatedByApplication bool       `json:"created_by_application,omitempty"`
	// MergedInto marks a tag that is gone, and that documents exchange for another.
	MergedInto ID `json:"merged_into,omitempty"`
}

// Derive implements Deriver. A merged tag gives up its name.
func (t *Tag) Derive() {
	t.NameKey = ""
	if t.MergedInto == "" {
		t.NameKey = Fold(t.Name)
	}
}

// TagRef is a document's copy of a tag; the zero value is no tag.
type TagRef struct {
	ID    ID     `json:"id"`
	Name  string `json:"name"`
	Color string `json:"color"`
}

// Ref is the copy that documents carry.
func (t *Tag) Ref() TagRef { return TagRef{ID: t.ID, Name: t.Name, Color: t.Color} }
