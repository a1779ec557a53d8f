package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

var messageSpec = extended(repository.MessageCollection, own[models.ChatMessage]{
	extra: []string{`CREATE TRIGGER IF NOT EXISTS ai_sessions__deleted AFTER DELETE ON ai_sessions
		BEGIN DELETE FROM ai_messages WHERE tenant_id = old.tenant_id AND session_id = old.id; END`},
})

type conversations struct {
	table[models.Conversation, *models.Conversation]
	messages table[models.ChatMessage, *models.ChatMessage]
}

func (c conversations) List(ctx context.Context, tenant, user models.ID, query repository.ListQuery) (repository.Page[models.Conversation], error) {
	return c.list(ctx, c.in(tenant).and("user_id = ?", user), query, repository.ConversationSorts, "title_key")
}

func (c conversations) Append(ctx context.Context, messages ...*models.ChatMessage) error {
	return c.db.write(ctx, func(ctx context.Context, tx runner) error {
		for _, message := range messages {
			if err := c.messages.save(ctx, tx, c.messages.insertSQL, message, quiet); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c conversations) Latest(ctx context.Context, tenant, id models.ID, limit int) (repository.Page[models.ChatMessage], error) {
	return c.messages.list(ctx, c.messages.in(tenant).and("session_id = ?", id), repository.ListQuery{Page: 1, PageSize: limit}, repository.MessageSorts, "")
}
