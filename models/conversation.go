package models

import "time"

// Conversation is one user's exchange with the assistant. SessionID equals ID.
type Conversation struct {
	Meta      `bson:",inline"`
	SessionID ID        `json:"session_id"`
	UserID    ID        `json:"user_id"`
	Title     string    `json:"title"`
	TitleKey  string    `json:"title_key"`
	Context   string    `json:"context"`
	ExpiresAt time.Time `json:"expires_at"`
}

// Derive implements Deriver.
func (c *Conversation) Derive() { c.SessionID, c.TitleKey = c.ID, Fold(c.Title) }

// The speakers in a conversation.
const (
	FromUser      = "user"
	FromAssistant = "assistant"
)

// ChatMessage is a question or an answer. MessageID equals ID, and it expires with its conversation.
type ChatMessage struct {
	Meta      `bson:",inline"`
	MessageID ID         `json:"message_id"`
	SessionID ID         `json:"session_id"`
	Role      string     `json:"role"`
	Content   string     `json:"content"`
	Context   string     `json:"context"`
	Sources   []Citation `json:"sources"`
	Mode      string     `json:"mode,omitempty"`
	Truncated bool       `json:"truncated,omitempty"`
	Timestamp time.Time  `json:"timestamp"`
	ExpiresAt time.Time  `json:"expires_at"`
	// Earlier are the documents behind the earlier answers that the model was shown. Traced is set if they were noted.
	Earlier []ID `json:"earlier,omitempty"`
	Traced  bool `json:"traced,omitempty"`
	// Withheld is set in reading, on an answer whose text has been taken out. It is never stored.
	Withheld bool `json:"-"`
}

// Derive implements Deriver.
func (m *ChatMessage) Derive() { m.MessageID = m.ID }

// Citation is a document that an answer draws on, with the passage that was used.
type Citation struct {
	ID      ID     `json:"id"`
	Title   string `json:"title"`
	Passage string `json:"passage"`
}
