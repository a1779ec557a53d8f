package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

type users struct {
	collection[models.User, *models.User]
}

func (u users) Find(ctx context.Context, tenant models.ID, key repository.UserKey, value string) (*models.User, error) {
	return u.findOne(ctx, u.in(tenant, bson.M{string(key): value}))
}

func (u users) ByIdentity(ctx context.Context, tenant models.ID, key string) (*models.User, error) {
	return u.findOne(ctx, u.in(tenant, bson.M{"identity_keys": key}))
}

func (u users) FindAll(ctx context.Context, tenant models.ID, key repository.UserKey, values []string) ([]*models.User, error) {
	if len(values) == 0 {
		return nil, nil
	}
	return u.find(ctx, u.in(tenant, bson.M{string(key): bson.M{"$in": values}}), options.Find().SetHint(inTenant(string(key)).keys))
}

func (u users) CreateEach(ctx context.Context, users []*models.User) (map[int]error, error) {
	if len(users) == 0 {
		return nil, nil
	}
	for _, user := range users {
		if err := repository.Stamp(user, u.db.clock.Now()); err != nil {
			return nil, err
		}
	}
	return u.insertEach(ctx, users)
}

func (u users) List(ctx context.Context, tenant models.ID, by repository.UserFilter, query repository.ListQuery) (repository.Page[models.User], error) {
	filter := u.in(tenant, bson.M{})
	narrow(filter, "_id", by.ID)
	narrow(filter, "status", by.Status)
	narrow(filter, "roles.role_id", by.RoleID)
	return u.list(ctx, filter, query, repository.UserSorts, "search")
}

func (u users) Any(ctx context.Context, tenant models.ID) (bool, error) {
	return u.exists(ctx, u.in(tenant, bson.M{}))
}

func (u users) Count(ctx context.Context, tenant models.ID) (int64, error) {
	ctx, cancel := u.db.bound(ctx)
	defer cancel()
	count, err := u.docs.CountDocuments(ctx, u.in(tenant, bson.M{}))
	return count, outage(err)
}

func (u users) After(ctx context.Context, tenant, after models.ID, limit int) ([]*models.User, error) {
	filter := u.in(tenant, bson.M{})
	if after != "" {
		filter["_id"] = bson.M{"$gt": after}
	}
	return u.findIn(ctx, u.reading(ctx), filter, options.Find().SetSort(bson.M{"_id": 1}).SetLimit(int64(limit)))
}

func (u users) OtherHoldsForGood(ctx context.Context, tenant, role, except models.ID) (bool, error) {
	return u.exists(ctx, u.in(tenant, bson.M{
		"_id":    bson.M{"$ne": except},
		"status": models.Active,
		"roles":  bson.M{"$elemMatch": bson.M{"role_id": role, "expires_at": nil, "category_id": nil}},
	}))
}

func (u users) RecordLogin(ctx context.Context, tenant, id models.ID, ip string) (*models.User, error) {
	return u.modifyOne(ctx, u.in(tenant, bson.M{"_id": id}), bson.M{
		"$set": bson.M{"login_history.last_login_at": u.db.clock.Now(), "login_history.last_ip": ip},
		"$inc": bson.M{"login_history.login_count": int64(1)},
	})
}

func (u users) CopyRoleName(ctx context.Context, tenant, role models.ID, name string) error {
	outdated := bson.M{"$elemMatch": bson.M{"role_id": role, "role_name": bson.M{"$ne": name}}}
	return u.modifyAll(ctx, u.in(tenant, bson.M{"roles": outdated}),
		bson.M{"$set": bson.M{"roles.$[grant].role_name": name}},
		options.UpdateMany().SetArrayFilters([]any{bson.M{"grant.role_id": role}}))
}

func (u users) DropRole(ctx context.Context, tenant, role models.ID) error {
	return u.modifyAll(ctx, u.in(tenant, bson.M{"roles.role_id": role}), bson.M{"$pull": bson.M{"roles": bson.M{"role_id": role}}})
}
