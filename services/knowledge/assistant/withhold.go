package assistant

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/services/access/authz"
)

// exchange is the latest messages of a conversation, the oldest first, as their reader may have them now.
type exchange struct {
	messages []*models.ChatMessage
	total    int64
}

// latest is the only way to stored messages. It withholds each answer that drew on a document which the actor
// may no longer read. Nothing is erased, so an answer comes back with its documents.
func (s *Service) latest(ctx context.Context, actor *authz.Subject, conversation models.ID, count int) (exchange, error) {
	page, err := s.store.Conversations.Latest(ctx, actor.Tenant.ID, conversation, count)
	if err == nil && page.Total > int64(len(page.Items)) && slices.ContainsFunc(page.Items, untraced) {
		page, err = s.store.Conversations.Latest(ctx, actor.Tenant.ID, conversation, int(page.Total))
	}
	if err != nil {
		return exchange{}, err
	}
	slices.Reverse(page.Items)
	for i, message := range page.Items {
		if untraced(message) {
			message.Earlier = drawnOn(page.Items[:i])
		}
	}
	messages := page.Items[max(0, len(page.Items)-count):]
	readable, err := s.knowledge.StillReadable(ctx, actor, drawnOn(messages))
	if err != nil {
		return exchange{}, err
	}
	hidden := func(id models.ID) bool { return !readable[id] }
	for _, message := range messages {
		if slices.ContainsFunc(drawnOn([]*models.ChatMessage{message}), hidden) {
			message.Content, message.Sources, message.Earlier, message.Truncated, message.Withheld = withheld(s.locale), nil, nil, false, true
		}
	}
	return exchange{messages, page.Total}, nil
}

// untraced tells a model's answer that does not say which earlier ones the model was shown. It may have been any.
func untraced(message *models.ChatMessage) bool { return message.Mode == ModeModel && !message.Traced }

// drawnOn lists the documents whose text may be in some messages.
func drawnOn(messages []*models.ChatMessage) []models.ID {
	var ids []models.ID
	for _, message := range messages {
		ids = append(ids, message.Earlier...)
		for _, source := range message.Sources {
			ids = append(ids, source.ID)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func withheld(locale string) string {
	if locale == models.Chinese {
		return "此回答引用了您现在无法阅读的文档，已被隐藏。"
	}
	return "This answer is withheld: it drew on a document that you may no longer read."
}
