package app

import (
	"context"
	"time"

	"authcenter/handlers/api"
	"authcenter/providers/llm"
	"authcenter/services/knowledge"
	"authcenter/services/knowledge/assistant"
	"authcenter/services/operations/demo"
)

// KnowledgeServices are the services of the knowledge base.
type KnowledgeServices struct {
	Knowledge *knowledge.Service
	Assistant *assistant.Service
}

func (a *App) wireKnowledge() {
	cfg, ai := a.Config, a.Config.AI
	a.Sync.Clock, a.Sync.IndexContent = a.Clock, cfg.Performance.EnableTextSearch
	a.Knowledge = knowledge.NewService(knowledge.Parts{
		Store: a.store, Changes: a.Changes, Authz: a.Authz, Sync: a.Sync, Audit: a.Audit, Tenants: a.Tenants, Clock: a.Clock,
		RequireApproval: cfg.Knowledge.RequireApproval,
	})
	a.Authz.Categories = a.Knowledge
	a.Assistant = &assistant.Service{
		Store: a.store, Knowledge: a.Knowledge, Tenants: a.Tenants, Audit: a.Audit, Clock: a.Clock, History: ai.HistoryMessages, Locale: cfg.Locale,
	}
	if ai.BaseURL != "" {
		a.Assistant.Model = llm.New(llm.Options{
			BaseURL: ai.BaseURL, APIKey: string(ai.APIKey), Model: ai.Model, MaxTokens: ai.MaxTokens, MaxRetries: ai.MaxRetries, Timeout: ai.Timeout,
		})
	}
}

// reconcileCheck is how often an instance looks whether it is its turn, so that restarts do not put the reconciler off.
const reconcileCheck = 10 * time.Minute

func (a *App) startKnowledge(context.Context) error {
	if interval := a.Config.Sync.ReconcileInterval; interval > 0 {
		a.every(min(interval, reconcileCheck), "scheduling the reconciler", func(ctx context.Context) error { return a.Sync.ReconcileIfDue(ctx, interval) })
	}
	return nil
}

func (a *App) mountKnowledge(rest *api.API) {
	api.Categories{Knowledge: a.Knowledge}.Mount(rest)
	api.Tags{Knowledge: a.Knowledge}.Mount(rest)
	api.Documents{Knowledge: a.Knowledge}.Mount(rest)
	api.Feedback{Knowledge: a.Knowledge}.Mount(rest)
	api.Assistant{Assistant: a.Assistant, Timeout: a.Config.AI.Timeout + a.Config.Server.RequestTimeout}.Mount(rest)
	api.Sync{Sync: a.Sync, Audit: a.Audit}.Mount(rest)
}

// FillDemo gives an empty store something to look at. It returns nil if the store is not empty.
func (a *App) FillDemo(ctx context.Context) (*demo.Accounts, error) {
	filler := demo.Filler{Store: a.store, Authz: a.Authz, Accounts: a.Accounts, Knowledge: a.Knowledge, Clock: a.Clock}
	return filler.Fill(ctx, a.DefaultTenant, a.Config.Locale, a.Hasher.Generate())
}
