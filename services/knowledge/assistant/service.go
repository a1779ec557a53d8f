// Package assistant answers questions from the documents that the asker may read.
package assistant

import (
	"context"
	"time"

	"authcenter/models"
	"authcenter/providers/llm"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/knowledge"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/tenant"
)

const (
	// lifetime counts from a conversation's first message, so that all of it expires at once.
	lifetime    = 7 * 24 * time.Hour
	maxMessages = 200
)

// Deps are what a Service is built from.
type Deps struct {
	Store     *repository.Store
	Knowledge *knowledge.Service
	Tenants   *tenant.Service
	Audit     *audit.Recorder
	Clock     models.Clock
	// Model is nil if none is configured.
	Model *llm.Client
	// History is how many earlier messages the model is shown.
	History int
	Locale  string
}

// Service is the assistant.
type Service struct {
	store     *repository.Store
	knowledge *knowledge.Service
	tenants   *tenant.Service
	audit     *audit.Recorder
	clock     models.Clock
	// model is nil if none is configured.
	model   *llm.Client
	history int
	locale  string
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		store: deps.Store, knowledge: deps.Knowledge, tenants: deps.Tenants, audit: deps.Audit, clock: deps.Clock,
		model: deps.Model, history: deps.History, locale: deps.Locale,
	}
}

// Conversations returns a page of the actor's conversations.
func (s *Service) Conversations(ctx context.Context, actor *authz.Subject, query repository.ListQuery) (repository.Page[models.Conversation], error) {
	if err := s.knowledge.RequireAnywhere(ctx, actor, models.UseAssistant); err != nil {
		return repository.Page[models.Conversation]{}, err
	}
	return s.store.Conversations.List(ctx, actor.Tenant.ID, actor.User.ID, query)
}

// Transcript is a conversation with its messages, the oldest first.
type Transcript struct {
	*models.Conversation
	Messages []*models.ChatMessage
}

// Transcript reads one of the actor's conversations.
func (s *Service) Transcript(ctx context.Context, actor *authz.Subject, id models.ID) (*Transcript, error) {
	conversation, err := s.own(ctx, actor, id)
	if err != nil {
		return nil, err
	}
	// Questions sent at once can take a conversation a little past its limit.
	latest, err := s.latest(ctx, actor, id, 2*maxMessages)
	return &Transcript{conversation, latest.messages}, err
}

// Forget deletes one of the actor's conversations.
func (s *Service) Forget(ctx context.Context, actor *authz.Subject, id models.ID) error {
	conversation, err := s.own(ctx, actor, id)
	if err == nil {
		err = s.store.Conversations.Delete(ctx, conversation.TenantID, id)
	}
	if err != nil {
		return err
	}
	return s.audit.Commit(ctx, event(audit.AIDelete, conversation, nil))
}

// own reports another user's conversation as missing, to an Admin too.
func (s *Service) own(ctx context.Context, actor *authz.Subject, id models.ID) (*models.Conversation, error) {
	if err := s.knowledge.RequireAnywhere(ctx, actor, models.UseAssistant); err != nil {
		return nil, err
	}
	conversation, err := s.store.Conversations.Get(ctx, actor.Tenant.ID, id)
	if err == nil && conversation.UserID != actor.User.ID {
		return nil, repository.Missing("conversation")
	}
	return conversation, err
}

// event holds nothing of what was said: admins read the audit record.
func event(action audit.Action, conversation *models.Conversation, details map[string]string) audit.Event {
	return audit.Event{Tenant: conversation.TenantID, Action: action, TargetID: conversation.ID, Details: details}
}

// HasModel reports whether answers are written by a model. Without one they only quote.
func (s *Service) HasModel() bool { return s.model != nil }
