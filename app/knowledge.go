package app

import (
	"authcenter/handlers/api"
	"authcenter/providers/llm"
	"authcenter/services/knowledge"
	"authcenter/services/knowledge/assistant"
	"authcenter/services/knowledge/copies"
)

// KnowledgeWing is the knowledge base.
type KnowledgeWing struct {
	Copies    *copies.Service
	Knowledge *knowledge.Service
	Assistant *assistant.Service
}

// wireCopies comes early, because the platform's sync job calls it.
func (a *App) wireCopies() *copies.Service {
	a.Copies = copies.NewService(copies.Deps{Store: a.store, Jobs: a.Jobs, IndexContent: a.Config.Performance.EnableTextSearch, Clock: a.Clock})
	return a.Copies
}

func (a *App) wireKnowledge() {
	cfg, ai := a.Config, a.Config.AI
	a.Knowledge = knowledge.NewService(knowledge.Deps{
		Store: a.store, Changes: a.Changes, Authz: a.Authz, Sync: a.Sync, Jobs: a.Jobs, Copies: a.Copies, Audit: a.Audit, Tenants: a.Tenants, Clock: a.Clock,
		Budget: a.Budget, RequireApproval: cfg.Knowledge.RequireApproval, IndexContent: cfg.Performance.EnableTextSearch,
	})
	var model *llm.Client
	if ai.BaseURL != "" {
		model = llm.New(llm.Options{
			BaseURL: ai.BaseURL, APIKey: string(ai.APIKey), Model: ai.Model, MaxTokens: ai.MaxTokens, MaxRetries: ai.MaxRetries, Timeout: ai.Timeout,
		})
	}
	a.Assistant = assistant.NewService(assistant.Deps{
		Store: a.store, Knowledge: a.Knowledge, Tenants: a.Tenants, Audit: a.Audit, Clock: a.Clock, Model: model, History: ai.HistoryMessages, Locale: cfg.Locale,
	})
}

func (a *App) mountKnowledge(rest *api.API) {
	api.Categories{Knowledge: a.Knowledge}.Mount(rest)
	api.Tags{Knowledge: a.Knowledge}.Mount(rest)
	api.Documents{Knowledge: a.Knowledge}.Mount(rest)
	api.Feedback{Knowledge: a.Knowledge}.Mount(rest)
	api.Assistant{Assistant: a.Assistant, Timeout: a.Config.AI.Timeout + a.Config.Server.RequestTimeout}.Mount(rest)
}
