package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

type conversations struct {
	collection[models.Conversation, *models.Conversation]
	messages collection[models.ChatMessage, *models.ChatMessage]
}

func (c conversations) List(ctx context.Context, tenant, user models.ID, query repository.ListQuery) (repository.Page[models.Conversation], error) {
	return c.list(ctx, c.in(tenant, bson.M{"user_id": user}), query, repository.ConversationSorts, "title_key")
}

func (c conversations) Delete(ctx context.Context, tenant, id models.ID) error {
	if err := c.messages.deleteWhere(ctx, c.messages.in(tenant, bson.M{"session_id": id})); err != nil {
		return err
	}
	return c.collection.Delete(ctx, tenant, id)
}

func (c conversations) Append(ctx context.Context, messages ...*models.ChatMessage) error {
	return c.messages.CreateAll(ctx, messages)
}

func (c conversations) Latest(ctx context.Context, tenant, id models.ID, limit int) (repository.Page[models.ChatMessage], error) {
	return c.messages.list(ctx, c.messages.in(tenant, bson.M{"session_id": id}), repository.ListQuery{Page: 1, PageSize: limit}, repository.MessageSorts)
}
