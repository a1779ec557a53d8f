package session

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
)

const outlivedBatch = 200

// MarkOutlived is the job that follows a rise of a tenant's SessionEpoch. The sessions
// died with that write; this takes them off their users' lists, and has their applications told.
func (s *Service) MarkOutlived(ctx context.Context, job *models.Job) error {
	tenant, err := s.store.Tenants.Get(ctx, job.TenantID, job.TenantID)
	if errors.Is(err, models.NotFound) || err == nil && tenant.SessionEpoch == 0 {
		return nil
	} else if err != nil {
		return err
	}
	for user := models.ID(""); ; {
		outlived, err := s.store.Sessions.Outlived(ctx, tenant.ID, tenant.SessionEpoch, user, outlivedBatch)
		if err != nil || len(outlived) == 0 {
			return err
		}
		for _, session := range outlived {
			if session.UserID == user {
				continue
			}
			user = session.UserID
			err := s.tellingApplications(ctx, tenant.ID, user, func() error {
				_, err := s.mark(ctx, tenant.ID, repository.SessionFilter{UserID: user, BeforeTenantEpoch: tenant.SessionEpoch})
				return err
			})
			if err != nil {
				return err
			}
		}
	}
}
