package sqlite

import (
	"context"
	"strconv"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

type sessions struct {
	table[models.Session, *models.Session]
}

func (s sessions) Rotate(ctx context.Context, tenant, id models.ID, gen int64, expiresAt time.Time) (*models.Session, error) {
	return s.rotate(ctx, tenant, id, gen, func(session *models.Session) { session.ExpiresAt = expiresAt })
}

func (s sessions) Offer(ctx context.Context, tenant, id models.ID, gen int64, expiresAt time.Time) (*models.Session, error) {
	return s.rotate(ctx, tenant, id, gen, func(session *models.Session) { session.ExpiresAt, session.UndeliveredGen = expiresAt, gen+1 })
}

func (s sessions) rotate(ctx context.Context, tenant, id models.ID, gen int64, set func(*models.Session)) (*models.Session, error) {
	return s.first(s.modify(ctx, s.byID(tenant, id).and("gen = ? AND NOT is_revoked", gen), "", quiet, func(session *models.Session) error {
		now := s.db.clock.Now()
		session.Gen, session.RotatedAt, session.LastAccessedAt = gen+1, now, now
		set(session)
		return nil
	}))
}

func (s sessions) Deliver(ctx context.Context, tenant, id models.ID, gen int64, at time.Time) error {
	_, err := s.first(s.modify(ctx, s.byID(tenant, id).and("doc ->> '$.undelivered_gen' = ?", gen), "", quiet, func(session *models.Session) error {
		session.UndeliveredGen, session.DeliveredAt = 0, &at
		return nil
	}))
	return err
}

func (s sessions) Revoke(ctx context.Context, tenant models.ID, by repository.SessionFilter) (revoked []*models.Session, err error) {
	err = s.modifyAll(ctx, s.matching(tenant, by), announced,
		func(session *models.Session) { session.IsRevoked = true },
		func(batch []*models.Session) { revoked = append(revoked, batch...) })
	return revoked, err
}

const beforeTenantEpoch = "coalesce(doc ->> '$.tenant_epoch', 0) < ?"

func (s sessions) Outlived(ctx context.Context, tenant models.ID, epoch int64, after models.ID, limit int) ([]*models.Session, error) {
	match := s.in(tenant).and("user_id > ? AND NOT is_revoked", after).and(beforeTenantEpoch, epoch)
	return s.load(ctx, s.db.reader, match, "ORDER BY user_id LIMIT "+strconv.Itoa(limit))
}

func (s sessions) List(ctx context.Context, tenant models.ID, by repository.SessionFilter, query repository.ListQuery) (repository.Page[models.Session], error) {
	const device = "lower((doc ->> '$.device_info.user_agent') || char(10) || (doc ->> '$.device_info.ip'))"
	return s.list(ctx, s.matching(tenant, by), query, repository.SessionSorts, device)
}

func (s sessions) matching(tenant models.ID, by repository.SessionFilter) clause {
	match := s.in(tenant).and("user_id = ? AND NOT is_revoked", by.UserID)
	match = narrow(match, "id = ?", by.ID)
	match = narrow(match, "id != ?", by.Except)
	match = narrow(match, "parent_session_id = ?", by.ParentID)
	if by.BeforeTenantEpoch > 0 {
		match = match.and(beforeTenantEpoch, by.BeforeTenantEpoch)
	}
	if by.BeforeEpoch > 0 {
		return match.and("epoch < ?", by.BeforeEpoch)
	}
	return match
}
