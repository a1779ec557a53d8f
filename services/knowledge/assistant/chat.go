package assistant

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"authcenter/internal/search"
	"authcenter/models"
	"authcenter/providers/llm"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
)

const (
	maxQuestion = 4000
	maxContext  = 4000
	titleLength = 50
	// The store's best candidates are read, and the best of those by passage are cited.
	candidates = 8
	maxSources = 5
	saveTime   = 10 * time.Second
)

// How an answer was made.
const (
	ModeModel  = "model"
	ModeSearch = "search"
)

// Question is one message to the assistant.
type Question struct {
	Message, Context string
	// Conversation is empty to begin a new one.
	Conversation models.ID
}

func (q *Question) clean() error {
	var checks models.Checks
	checks.Clean("message", &q.Message, models.Text(maxQuestion))
	checks.Clean("context", &q.Context, models.Text(maxContext))
	if q.Message == "" {
		checks.Fail("message", "must not be empty")
	}
	return checks.Err()
}

// Chat answers a question, and passes the answer to emit as it comes if that is set.
// The question is stored with its answer, so a failure leaves the conversation as it was.
func (s *Service) Chat(ctx context.Context, actor *authz.Subject, question Question, emit func(string) error) (*models.ChatMessage, error) {
	if err := question.clean(); err != nil {
		return nil, err
	}
	conversation, history, err := s.resume(ctx, actor, question)
	if err != nil {
		return nil, err
	}
	asked := s.message(conversation, models.FromUser, question.Message)
	asked.Context = question.Context
	sources, err := s.sources(ctx, actor, question.Message, history)
	if err != nil {
		return nil, err
	}
	answer, mode := llm.Answer{Text: quote(sources, s.locale)}, ModeSearch
	var shown []*models.ChatMessage
	if s.model != nil {
		mode, shown = ModeModel, remembered(history, s.history)
		for {
			answer, err = s.askModel(ctx, actor.Tenant, prompt(sources, shown, question.Message, cmp.Or(question.Context, conversation.Context)), emit)
			if !errors.Is(err, llm.ErrTooLong) {
				break
			}
			if len(sources) <= 1 && len(shown) == 0 {
				return nil, models.InvalidParams.Field("message", "is too long for the assistant's model: shorten it or its context")
			}
			// The best passages and the latest messages stay.
			sources, shown = sources[:(len(sources)+1)/2], remembered(shown, len(shown)/2)
		}
	} else if err = s.tenants.Take(ctx, actor.Tenant, models.QuotaAssistantMessages, 1); err == nil && emit != nil {
		err = emit(answer.Text)
	}
	if err != nil {
		return nil, err
	}
	answered := s.message(conversation, models.FromAssistant, answer.Text)
	answered.Sources, answered.Mode, answered.Truncated = sources, mode, answer.Truncated
	answered.Earlier, answered.Traced = drawnOn(shown), true
	return answered, s.save(ctx, conversation, asked, answered)
}

// resume reads a conversation and its latest messages, the oldest first, or makes one that is not stored yet.
func (s *Service) resume(ctx context.Context, actor *authz.Subject, question Question) (*models.Conversation, []*models.ChatMessage, error) {
	if question.Conversation == "" {
		title := []rune(strings.Join(strings.Fields(question.Message), " "))
		if len(title) > titleLength {
			title = append(title[:titleLength-1], '…')
		}
		return &models.Conversation{
			Meta: models.Meta{ID: models.NewID(), TenantID: actor.Tenant.ID}, UserID: actor.User.ID,
			Title: string(title), Context: question.Context, ExpiresAt: s.clock.Now().Add(lifetime),
		}, nil, s.knowledge.RequireAnywhere(ctx, actor, models.UseAssistant)
	}
	conversation, err := s.own(ctx, actor, question.Conversation)
	if err != nil {
		return nil, nil, err
	}
	latest, err := s.latest(ctx, actor, conversation.ID, max(s.history, 2))
	if latest.total >= maxMessages {
		err = models.Conflict.Field("session_id", "has reached %d messages: begin a new conversation", maxMessages)
	}
	return conversation, latest.messages, err
}

func (s *Service) message(conversation *models.Conversation, role, content string) *models.ChatMessage {
	return &models.ChatMessage{
		Meta: models.Meta{ID: models.NewID(), TenantID: conversation.TenantID}, SessionID: conversation.ID,
		Role: role, Content: content, Timestamp: s.clock.Now(), ExpiresAt: conversation.ExpiresAt,
	}
}

// sources finds passages for a question. A follow-up such as "and why?" seldom names its
// subject, so for a model the previous question fills the places that are left.
func (s *Service) sources(ctx context.Context, actor *authz.Subject, question string, history []*models.ChatMessage) ([]models.Citation, error) {
	questions := []string{question}
	if s.model != nil && len(history) >= 2 {
		questions = append(questions, history[len(history)-2].Content)
	}
	sources := []models.Citation{}
	for _, question := range questions {
		if len(sources) == maxSources {
			break
		}
		terms := search.Keywords(question)
		docs, err := s.knowledge.Relevant(ctx, actor, terms, candidates)
		if err != nil {
			return nil, err
		}
		for _, found := range search.BestPassages(docs, terms) {
			if len(sources) < maxSources && !slices.ContainsFunc(sources, func(cited models.Citation) bool { return cited.ID == found.ID }) {
				sources = append(sources, found)
			}
		}
	}
	return sources, nil
}

// save goes on if the client has gone: the answer is there, and can be read later.
func (s *Service) save(ctx context.Context, conversation *models.Conversation, asked, answered *models.ChatMessage) (err error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), saveTime)
	defer cancel()
	if conversation.Rev == 0 {
		err = s.store.Conversations.Create(ctx, conversation)
	} else {
		// This moves updated_at, and fails if the conversation was deleted meanwhile.
		_, err = s.store.Conversations.Update(ctx, conversation.TenantID, conversation.ID, func(*models.Conversation) error { return nil })
	}
	if err != nil {
		return err
	}
	if err := s.store.Conversations.Append(ctx, asked, answered); err != nil {
		return err
	}
	return s.audit.Commit(ctx, event(audit.AIChat, conversation, map[string]string{"mode": answered.Mode}))
}
