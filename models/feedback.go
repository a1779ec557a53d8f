package models

// Comment is a reader's remark on a document, in plain text.
type Comment struct {
	Meta       `bson:",inline"`
	DocumentID ID     `json:"document_id"`
	Author     Person `json:"author"`
	Content    string `json:"content"`
	Search     string `json:"search"`
}

// Derive implements Deriver.
func (c *Comment) Derive() { c.Search = Fold(c.Content) }

// Favorite says that a user keeps a document at hand.
type Favorite struct {
	Meta       `bson:",inline"`
	DocumentID ID `json:"document_id"`
	UserID     ID `json:"user_id"`
}
