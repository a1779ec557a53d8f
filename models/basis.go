package models

import "time"

// Basis is what a statement about a token was worked out from. The statement
// stays true until one of these changes, which the revocation feed tells.
type Basis struct {
	Rules string       `json:"rules" doc:"The version of the tenant, with its roles, permissions and policies."`
	Revs  map[ID]int64 `json:"revs" doc:"The revisions of the user, sessions and application, by id."`
	Until int64        `json:"until,omitempty" doc:"When the first session, grant or tenant in it expires, in Unix seconds."`
}

// RestsOn adds a document. A nil Basis records nothing.
func (b *Basis) RestsOn(doc *Meta) {
	if b != nil {
		b.Revs[doc.ID] = doc.Rev
	}
}

// EndsBy adds an expiry, if there is one.
func (b *Basis) EndsBy(expiry *time.Time) {
	if b != nil && expiry != nil && (b.Until == 0 || expiry.Unix() < b.Until) {
		b.Until = expiry.Unix()
	}
}
