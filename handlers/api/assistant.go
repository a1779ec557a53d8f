package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humagin"
	"github.com/gin-gonic/gin"

	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/knowledge/assistant"
)

// Assistant answers questions from the knowledge base.
type Assistant struct {
	Assistant *assistant.Service
	// Timeout is how long an answer may take.
	Timeout time.Duration
}

const chatDescription = "With `stream: true` the reply is server-sent events: `delta` with `{text}` for each piece, and then `done` with the usual reply. " +
	"A failure before the first piece is an ordinary error reply; after it, an `error` event."

// Mount adds the operations.
func (h Assistant) Mount(a *API) {
	section := a.Section("Assistant", "Answers from the published documents that the caller may read. A conversation is its owner's alone, and lasts 7 days.")
	use := knowledgeAccess(models.UseAssistant)
	Register(section, Op{
		ID: "chat", Route: "POST /ai/chat", Summary: "Ask the assistant", Description: chatDescription, Access: use, Timeout: h.Timeout, MaxBody: 128 << 10,
		Adjust: func(op *huma.Operation) {
			example(map[string]any{"message": "How do I release a service?"})(op)
			op.Responses = map[string]*huma.Response{"default": a.problemResponse(), "200": {Description: "OK", Content: map[string]*huma.MediaType{
				"application/json":  {Schema: a.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[ChatReply](), true, "")},
				"text/event-stream": {Schema: &huma.Schema{Type: huma.TypeString}},
			}}}
		},
	}, h.chat)
	Register(section, Op{
		ID: "listConversations", Route: "GET /ai/sessions", Summary: "List one's conversations", Description: "`q` looks in the title.", Access: use,
		Sorts: repository.ConversationSorts,
	}, h.list)
	Register(section, Op{ID: "getConversation", Route: "GET /ai/sessions/{session_id}", Summary: "Read a conversation", Access: use}, h.get)
	Register(section, Op{ID: "deleteConversation", Route: "DELETE /ai/sessions/{session_id}", Summary: "Delete a conversation", Access: use}, h.delete)
}

// ChatRequest is one message to the assistant.
type ChatRequest struct {
	Message   string     `json:"message"`
	Context   any        `json:"context,omitempty" doc:"Text or JSON that tells the model where the question comes from."`
	SessionID OptionalID `json:"session_id,omitempty" doc:"Left out to begin a conversation."`
	Stream    bool       `json:"stream,omitempty"`
}

func (r ChatRequest) question() (assistant.Question, error) {
	question := assistant.Question{Message: r.Message}
	if r.SessionID.Value != nil {
		question.Conversation = *r.SessionID.Value
	}
	if text, isText := r.Context.(string); isText || r.Context == nil {
		question.Context = text
		return question, nil
	}
	encoded, err := json.Marshal(r.Context)
	question.Context = string(encoded)
	return question, err
}

// ChatReply is the assistant's answer.
type ChatReply struct {
	Response  string            `json:"response"`
	SessionID models.ID         `json:"session_id"`
	Timestamp time.Time         `json:"timestamp"`
	Sources   []models.Citation `json:"sources" doc:"What the answer draws on; [1] in the response is the first."`
	Mode      string            `json:"mode" enum:"model,search" doc:"search if no model is configured: the response is then the passages themselves."`
	Truncated bool              `json:"truncated,omitempty" doc:"The model was stopped before it had finished, by the limit on an answer's length or by its provider."`
}

func (h Assistant) chat(ctx context.Context, in *struct{ Body ChatRequest }) (*huma.StreamResponse, error) {
	question, err := in.Body.question()
	return &huma.StreamResponse{Body: func(reply huma.Context) {
		c := humagin.Unwrap(reply)
		var emit func(string) error
		if in.Body.Stream {
			emit = func(text string) error { return sendEvent(c, "delta", map[string]string{"text": text}) }
		}
		answer, err := h.Assistant.Chat(ctx, Actor(ctx), question, emit)
		// A client that has gone needs no last event.
		switch {
		case err != nil && c.Writer.Written():
			_ = sendEvent(c, "error", problem.From(c, err))
		case err != nil:
			problem.Abort(c, err)
		case in.Body.Stream:
			_ = sendEvent(c, "done", viewAnswer(answer))
		default:
			c.JSON(http.StatusOK, viewAnswer(answer))
		}
	}}, err
}

func viewAnswer(m *models.ChatMessage) ChatReply {
	return ChatReply{Response: m.Content, SessionID: m.SessionID, Timestamp: m.Timestamp, Sources: m.Sources, Mode: m.Mode, Truncated: m.Truncated}
}

func sendEvent(c *gin.Context, name string, data any) error {
	encoded, err := json.Marshal(data)
	if err != nil {
		return err
	}
	if !c.Writer.Written() {
		c.Header("Content-Type", "text/event-stream")
		// Without this, nginx holds the events back until the last.
		c.Header("X-Accel-Buffering", "no")
	}
	if _, err := fmt.Fprintf(c.Writer, "event: %s\ndata: %s\n\n", name, encoded); err != nil {
		return context.Canceled
	}
	c.Writer.Flush()
	return nil
}

// Conversation is an exchange with the assistant.
type Conversation struct {
	Stamps
	SessionID models.ID `json:"session_id"`
	UserID    models.ID `json:"user_id"`
	Title     string    `json:"title" doc:"The beginning of the first message."`
	Context   string    `json:"context"`
	ExpiresAt time.Time `json:"expires_at"`
}

func viewConversation(c *models.Conversation) Conversation {
	return Conversation{Stamps: StampsOf(c.Meta), SessionID: c.SessionID, UserID: c.UserID, Title: c.Title, Context: c.Context, ExpiresAt: c.ExpiresAt}
}

// ChatMessage is a question or an answer.
type ChatMessage struct {
	MessageID models.ID         `json:"message_id"`
	Role      string            `json:"role" enum:"user,assistant"`
	Content   string            `json:"content"`
	Context   string            `json:"context,omitempty"`
	Sources   []models.Citation `json:"sources,omitempty"`
	Mode      string            `json:"mode,omitempty" enum:"model,search"`
	Truncated bool              `json:"truncated,omitempty"`
	Timestamp time.Time         `json:"timestamp"`
}

// Transcript is a conversation with its messages, the oldest first.
type Transcript struct {
	Conversation
	Messages []ChatMessage `json:"messages"`
}

func viewTranscript(t *assistant.Transcript) Transcript {
	return Transcript{viewConversation(t.Conversation), Views(t.Messages, func(m *models.ChatMessage) ChatMessage {
		return ChatMessage{
			MessageID: m.MessageID, Role: m.Role, Content: m.Content, Context: m.Context,
			Sources: m.Sources, Mode: m.Mode, Truncated: m.Truncated, Timestamp: m.Timestamp,
		}
	})}
}

type byConversation struct {
	SessionID ID `path:"session_id"`
}

func (h Assistant) list(ctx context.Context, in *Paging) (*Reply[List[Conversation]], error) {
	return ShowPage(*in, viewConversation)(h.Assistant.Conversations(ctx, Actor(ctx), in.Query()))
}

func (h Assistant) get(ctx context.Context, in *byConversation) (*Reply[Transcript], error) {
	return Show(viewTranscript)(h.Assistant.Transcript(ctx, Actor(ctx), in.SessionID.Stored()))
}

func (h Assistant) delete(ctx context.Context, in *byConversation) (*Nothing, error) {
	return nil, h.Assistant.Forget(ctx, Actor(ctx), in.SessionID.Stored())
}
