package session

import (
	"context"
	"errors"
	"time"

	"authcenter/models"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
)

// FromCookie says who a browser is signed in as, or nil. site is empty on our own pages.
func (s *Service) FromCookie(ctx context.Context, raw, site string) (*Caller, error) {
	cookie := s.tokens.CheckCookie(raw, site)
	if cookie == nil {
		return nil, nil
	}
	ref := Ref{Tenant: cookie.TenantID, User: models.ID(cookie.Subject), ID: models.ID(cookie.ID)}
	caller, err := s.Resume(ctx, ref)
	if err == nil && caller.Session.AuthTime.UnixMilli() < cookie.AuthTime {
		// Another instance has just taken the password again.
		if _, err = s.cache.Reload(ctx, ref.Tenant, ref.ID); err == nil {
			caller, err = s.Resume(ctx, ref)
		}
	}
	if err == nil {
		err = s.mayGoOn(ctx, caller.User, caller.Session)
	}
	if Refused(err) || errors.Is(err, models.NotFound) {
		return nil, nil
	}
	// A copy of the earlier cookie must not gain from a later sign-in.
	if err != nil || caller.Session.AuthTime.UnixMilli() != cookie.AuthTime {
		return nil, err
	}
	return caller, s.keepAlive(ctx, caller.Session)
}

// Cookie is the value that FromCookie takes for a session and site.
func (s *Service) Cookie(session *models.Session, site string) (string, error) {
	return s.tokens.SignCookie(session, site)
}

// Succeed settles a new sign-in in a browser that may hold an earlier one, and returns the
// session that the browser is to keep. The same person keeps the earlier session, renewed, so
// that one sign-out still ends all of their applications. Anyone else's is ended.
func (s *Service) Succeed(ctx context.Context, earlier *Caller, fresh *models.Session) (*models.Session, error) {
	if earlier == nil || earlier.Session.ID == fresh.ID {
		return fresh, nil
	}
	if earlier.User.ID != fresh.UserID {
		_, err := s.revoke(ctx, earlier.Tenant.ID, only(earlier.Session))
		s.audit.Record(ctx, event(audit.SessionEnd, earlier.Session))
		return fresh, err
	}
	renewed, err := invalidation.Update(ctx, s.changes, models.SessionChanged, s.store.Sessions, fresh.TenantID, earlier.Session.ID, func(kept *models.Session) error {
		if kept.IsRevoked || earlier.User.SessionEpoch != fresh.Epoch || kept.TenantEpoch != fresh.TenantEpoch {
			return models.NotFound
		}
		kept.AuthTime, kept.AMR, kept.DeviceInfo = fresh.AuthTime, fresh.AMR, fresh.DeviceInfo
		kept.LastAccessedAt, kept.ExpiresAt = fresh.LastAccessedAt, fresh.ExpiresAt
		return nil
	})
	if errors.Is(err, models.NotFound) {
		return fresh, nil
	} else if err != nil {
		return nil, err
	}
	s.audit.Record(ctx, event(audit.SessionRenew, renewed))
	_, err = s.mark(ctx, fresh.TenantID, only(fresh))
	return renewed, err
}

// keepAlive extends a browser sign-in that is in use, as a refresh would, but writes only now and then.
func (s *Service) keepAlive(ctx context.Context, signIn *models.Session) error {
	expiry := s.lifetimes.expiry(signIn.AuthTime, s.clock.Now())
	if expiry.Sub(signIn.ExpiresAt).Abs() < min(time.Hour, s.lifetimes.renewal/10) {
		return nil
	}
	// Losing the rotation means that someone else has just extended it.
	_, err := s.store.Sessions.Rotate(ctx, signIn.TenantID, signIn.ID, signIn.Gen, expiry)
	if err == nil || errors.Is(err, models.NotFound) {
		_, err = s.cache.Reload(ctx, signIn.TenantID, signIn.ID)
	}
	if errors.Is(err, models.NotFound) {
		return nil
	}
	return err
}

// keepParentAlive counts the use of an application as use of the sign-in that it hangs on.
func (s *Service) keepParentAlive(ctx context.Context, child *models.Session) error {
	if child.ParentSessionID == "" {
		return nil
	}
	parent, err := s.cache.Get(ctx, child.TenantID, child.ParentSessionID)
	if errors.Is(err, models.NotFound) {
		return sessionEnded()
	} else if err != nil {
		return err
	}
	return s.keepAlive(ctx, parent)
}
