package revocationfeed

import (
	"encoding/json"

	"authcenter/models"
)

// Message is one event of the feed. The first has the rules, and every change that is remembered.
type Message struct {
	// Now is the server's time in Unix milliseconds; the other times are in seconds.
	Now int64 `json:"now"`
	// Horizon is the earliest iat of a statement for which no change is missing.
	Horizon int64    `json:"horizon"`
	Rules   *Rules   `json:"rules,omitempty"`
	Changes []Change `json:"changes,omitempty"`
}

// Rules is what holds for the whole tenant. It is sent first, and whenever it differs.
type Rules struct {
	TenantID models.ID `json:"tenant_id"`
	Issuer   string    `json:"issuer"`
	Audience string    `json:"audience"`
	// Keys are the ids of the keys that sign access tokens and still count.
	Keys []string `json:"keys"`
	// Version is the Rules of a current models.Basis.
	Version string `json:"version"`
	// Policed are the rights on which policies bear.
	Policed []string `json:"policed,omitempty"`
}

// Change outdates every models.Basis that has an earlier revision of a user, session or application.
type Change struct {
	ID  models.ID `json:"id"`
	Rev int64     `json:"rev"`
	// Refuse, if set, is the code with which the tokens concerned are refused. Without it they must be asked about.
	Refuse models.Code `json:"refuse,omitempty"`
	// Until is the latest iat of a statement that can have missed the change. It may be forgotten once Horizon is later.
	Until int64 `json:"until"`
}

// deleted is the revision of a document that is gone: the largest that every JSON reader holds exactly.
const deleted = 1<<53 - 1

func (m Message) encode() []byte {
	encoded, _ := json.Marshal(m) // It holds only texts and integers.
	return encoded
}
