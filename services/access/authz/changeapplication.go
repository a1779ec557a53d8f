package authz

import (
	"context"
	"slices"

	"authcenter/models"
)

// ApplicationChange is a change to an application.
type ApplicationChange struct{ Before, After *models.Application }

func (ApplicationChange) needs() models.Right { return models.ConfigureSystem }

// Whoever can change an application can act as it, with a secret that does not expire with their roles.
func (c ApplicationChange) approve(ctx context.Context, a *Authority) error {
	if a.caller == nil {
		return nil
	}
	if c.Before != nil && c.Before.Declared {
		return models.Conflict.New("This application is declared in the settings. Change it there.")
	}
	for _, app := range slices.Compact([]*models.Application{c.Before, c.After}) {
		if app == nil {
			continue
		}
		itself := a.caller.asApplication(app)
		if err := a.weigh(ctx, gain{before: itself.empty(), after: itself}); err != nil {
			return err
		}
	}
	if !c.widensEntry() {
		return nil
	}
	return a.atEach(ctx, moments(a.caller), func(caller *Subject, wasAdmin bool) error {
		if caller.MayEnter(c.Before) || wasAdmin && !caller.MayEnter(c.After) {
			return nil
		}
		return mayNotEnter(c.Before.Name)
	})
}

// widensEntry reports whether someone could come in who cannot now.
func (c ApplicationChange) widensEntry() bool {
	before, after := c.Before, c.After
	if before == nil || after == nil {
		return false
	}
	return before.Status != models.Active && after.Status == models.Active || len(after.AllowedRoleIDs) == 0 ||
		slices.ContainsFunc(after.AllowedRoleIDs, func(role models.ID) bool { return !slices.Contains(before.AllowedRoleIDs, role) })
}

// asApplication is an application of the same tenant, acting for itself, at the same moment.
func (s *Subject) asApplication(app *models.Application) *Subject {
	itself := s.As(app.StandIn())
	if itself.Application = true; app.ReadUsers {
		itself.implied = []models.Right{models.ReadUsers}
	}
	return itself
}
