package assistant

import (
	"context"

	"authcenter/models"
	"authcenter/providers/llm"
)

// estimateTokens errs high: a token is about four bytes of English, or three of Chinese.
func estimateTokens(text string) int64 { return int64(len(text))/2 + 4 }

// askModel calls the model within the tenant's quotas. It reserves the most tokens
// that the answer can take, so that questions asked at once cannot overrun the quota,
// and then gives back what was not used. A question that got no answer costs no message.
func (s *Service) askModel(ctx context.Context, tenant *models.Tenant, messages []llm.Message, emit func(string) error) (llm.Answer, error) {
	var asked int64
	for _, message := range messages {
		asked += estimateTokens(message.Content)
	}
	reserved := asked + s.model.MaxTokens()
	if err := s.tenants.Take(ctx, tenant, models.QuotaAssistantMessages, 1); err != nil {
		return llm.Answer{}, err
	}
	if err := s.tenants.Take(ctx, tenant, models.QuotaModelTokens, reserved); err != nil {
		s.correct(ctx, tenant, models.QuotaAssistantMessages, -1)
		return llm.Answer{}, err
	}
	answer, err := s.model.Chat(ctx, messages, emit)
	// A client that hangs up has still had the model read the question.
	if answer.Tokens == 0 && (answer.Text != "" || ctx.Err() != nil) {
		answer.Tokens = asked + estimateTokens(answer.Text)
	}
	if err != nil && answer.Text == "" && ctx.Err() == nil {
		s.correct(ctx, tenant, models.QuotaAssistantMessages, -1)
	}
	s.correct(ctx, tenant, models.QuotaModelTokens, answer.Tokens-reserved)
	return answer, err
}

// correct goes on if the client has gone. If it fails, the reservation stands, which is the safe side of a quota.
func (s *Service) correct(ctx context.Context, tenant *models.Tenant, quota models.Quota, by int64) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), saveTime)
	defer cancel()
	_ = s.tenants.Add(ctx, tenant, quota, by)
}
