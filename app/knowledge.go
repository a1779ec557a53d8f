package app

import (
	"context"

	"authcenter/handlers/api"
	"authcenter/handlers/router"
)

// KnowledgeServices are the services of the knowledge base.
type KnowledgeServices struct{}

func (a *App) wireKnowledge() {}

func (a *App) startKnowledge(context.Context) error { return nil }

func (a *App) mountKnowledge(*router.Router, *api.API) {}
