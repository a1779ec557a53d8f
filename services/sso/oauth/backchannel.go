package oauth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"authcenter/models"
	"authcenter/providers/callback"
	"authcenter/services/platform/audit"
	"authcenter/services/tokens/session"
)

const (
	logoutPatience = 24 * time.Hour
	// An application that refuses the token itself is unlikely to change its mind, but it may have failed to fetch our keys.
	triesAfterRefusal = 3
)

// SendLogout is the handler of session.LogoutJob. Each try carries a new token.
func (s *Service) SendLogout(ctx context.Context, job *models.Job) error {
	ended, address := session.EndedSession(job)
	app, err := s.apps.Known(ctx, ended.TenantID, ended.ClientID)
	if err != nil {
		return err
	}
	if app == nil {
		app = &models.Application{Meta: models.Meta{TenantID: ended.TenantID}, ClientID: ended.ClientID, Name: ended.ClientID, BackchannelLogoutURI: address}
	}
	tenant, err := s.apps.TenantName(ctx, ended.TenantID)
	if err != nil || app.BackchannelLogoutURI == "" {
		return err
	}
	logoutToken, err := s.tokens.SignLogout(ctx, ended)
	if err != nil {
		return err
	}
	// The default tenant's admins run the installation; another tenant's must not reach into its network.
	private := tenant == models.DefaultTenant || s.config.OIDC.TenantsReachPrivateNetworks
	status, err := callback.PostForm(ctx, app.BackchannelLogoutURI, url.Values{"logout_token": {logoutToken}}, private)
	if err == nil && status/100 == 2 {
		return nil
	} else if err == nil {
		err = fmt.Errorf("the application answered %d", status)
	}
	hopeless := errors.Is(err, callback.ErrForbiddenAddress) || status == http.StatusBadRequest && job.Attempts >= triesAfterRefusal
	if !hopeless && s.clock().Sub(job.CreatedAt) < logoutPatience {
		return fmt.Errorf("back-channel logout of %s: %w", app.ClientID, err)
	}
	return s.audit.Commit(ctx, audit.Event{
		Tenant: app.TenantID, Action: audit.SSOBackchannelLogout, Outcome: models.Failure, TargetID: app.ID, TargetName: app.Name,
		Details: map[string]string{"session_id": string(ended.ID), "reason": models.Clip(err.Error(), 200)},
	})
}
