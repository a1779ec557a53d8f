package app

import (
	"context"

	"authcenter/handlers/api"
	"authcenter/handlers/router"
	"authcenter/services/platform/keys"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/revocationfeed"
	"authcenter/services/tokens/session"
	"authcenter/services/tokens/token"
)

// TokensWing issues, verifies and revokes.
type TokensWing struct {
	Tokens   *token.Service
	Sessions *session.Service
	// Vault is of the platform, but asks the sessions whether what a step came from still counts.
	Vault *onetime.Vault
	Feed  *revocationfeed.Hub
}

func (a *App) wireTokens() {
	cfg := a.Config
	a.Tokens = token.NewService(token.Deps{Keys: a.Keys, Config: cfg, Clock: a.Clock})
	a.Sessions = session.NewService(session.Deps{
		Store: a.store, Changes: a.Changes, Authz: a.Authz, Tokens: a.Tokens, Apps: a.Registry, Jobs: a.Jobs, Audit: a.Audit, Config: cfg, Clock: a.Clock,
	})
	a.Vault = onetime.NewVault(onetime.Deps{Store: a.store.Challenges, Sessions: a.Sessions, Secrets: keys.SecretsOf(cfg.JWT), Clock: a.Clock})
	a.Feed = revocationfeed.NewHub(revocationfeed.Deps{
		Changes: a.Changes, Sessions: a.Sessions, Authz: a.Authz, Keys: a.Keys, Tokens: a.Tokens, Config: cfg, Clock: a.Clock, Log: a.Log,
	})
}

func (a *App) startTokens(context.Context) error {
	a.workers.start(a.Feed.Run)
	a.every(session.ReviewInterval, "looking for sessions that have stopped counting", a.Sessions.ReviewLogouts)
	return nil
}

func (a *App) mountTokens(routes *router.Router) { api.Feed{Hub: a.Feed}.Mount(routes) }
