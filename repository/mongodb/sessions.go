package mongodb

import (
	"cmp"
	"context"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

const revokeBatch = 500

type sessions struct {
	collection[models.Session, *models.Session]
}

func (s sessions) Rotate(ctx context.Context, tenant, id models.ID, gen int64, expiresAt time.Time) (*models.Session, error) {
	return s.rotate(ctx, tenant, id, gen, bson.M{"expires_at": expiresAt})
}

func (s sessions) Offer(ctx context.Context, tenant, id models.ID, gen int64, expiresAt time.Time) (*models.Session, error) {
	return s.rotate(ctx, tenant, id, gen, bson.M{"expires_at": expiresAt, "undelivered_gen": gen + 1})
}

func (s sessions) rotate(ctx context.Context, tenant, id models.ID, gen int64, set bson.M) (*models.Session, error) {
	now := s.db.clock.Now()
	set["gen"], set["rotated_at"], set["last_accessed_at"] = gen+1, now, now
	return s.modifyOne(ctx, s.in(tenant, bson.M{"_id": id, "gen": gen, "is_revoked": false}), bson.M{"$set": set})
}

func (s sessions) Deliver(ctx context.Context, tenant, id models.ID, gen int64, at time.Time) error {
	_, err := s.modifyOne(ctx, s.in(tenant, bson.M{"_id": id, "undelivered_gen": gen}), bson.M{"$set": bson.M{"delivered_at": at}, "$unset": bson.M{"undelivered_gen": ""}})
	return err
}

func (s sessions) Revoke(ctx context.Context, tenant models.ID, by repository.SessionFilter) ([]*models.Session, error) {
	var revoked []*models.Session
	for {
		live, err := s.find(ctx, s.matching(tenant, by), options.Find().SetLimit(revokeBatch).SetProjection(bson.M{"_id": 1}))
		if err != nil || len(live) == 0 {
			return revoked, err
		}
		var ids []models.ID
		for _, session := range live {
			ids = append(ids, session.ID)
		}
		batch := bson.M{"_id": bson.M{"$in": ids}}
		if err := s.modifyAll(ctx, batch, bson.M{"$set": bson.M{"is_revoked": true, "unlogged": true}}); err != nil {
			return revoked, err
		}
		written, err := s.find(ctx, batch)
		revoked = append(revoked, written...)
		if err != nil || len(live) < revokeBatch {
			return revoked, err
		}
	}
}

func (s sessions) Outlived(ctx context.Context, tenant models.ID, epoch int64, after models.ID, limit int) ([]*models.Session, error) {
	filter := s.in(tenant, bson.M{"user_id": bson.M{"$gt": cmp.Or(after, models.SystemTenant)}, "is_revoked": false, "tenant_epoch": below(epoch)})
	return s.find(ctx, filter, options.Find().SetSort(bson.M{"user_id": 1}).SetLimit(int64(limit)))
}

// below also matches a field that is absent.
func below(n int64) bson.M { return bson.M{"$not": bson.M{"$gte": n}} }

func (s sessions) List(ctx context.Context, tenant models.ID, by repository.SessionFilter, query repository.ListQuery) (repository.Page[models.Session], error) {
	return s.list(ctx, s.matching(tenant, by), query, repository.SessionSorts, "device_info.user_agent", "device_info.ip")
}

func (s sessions) matching(tenant models.ID, by repository.SessionFilter) bson.M {
	id := bson.M{"$ne": by.Except}
	narrow(id, "$eq", by.ID)
	filter := s.in(tenant, bson.M{"_id": id, "user_id": by.UserID, "is_revoked": false})
	narrow(filter, "parent_session_id", by.ParentID)
	if by.BeforeTenantEpoch > 0 {
		filter["tenant_epoch"] = below(by.BeforeTenantEpoch)
	}
	if by.BeforeEpoch > 0 {
		filter["epoch"] = bson.M{"$lt": by.BeforeEpoch}
	}
	return filter
}
