package sqlite

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"authcenter/models"
	"authcenter/repository"
)

// copyGrants fills user_roles, which stands in for an index on roles.role_id.
const copyGrants = `INSERT OR IGNORE INTO user_roles SELECT value ->> 'role_id', new.id FROM json_each(new.doc, '$.roles') WHERE type = 'object';`

var userSpec = extended(repository.UserCollection, own[models.User]{
	extra: append([]string{
		`CREATE TABLE IF NOT EXISTS user_roles (role_id TEXT, user_id TEXT, PRIMARY KEY (role_id, user_id)) WITHOUT ROWID`,
		`CREATE INDEX IF NOT EXISTS user_roles__user_id ON user_roles (user_id)`,
		`CREATE TRIGGER IF NOT EXISTS users__inserted AFTER INSERT ON users BEGIN ` + copyGrants + ` END`,
		`CREATE TRIGGER IF NOT EXISTS users__regranted AFTER UPDATE OF doc ON users WHEN old.doc -> 'roles' IS NOT new.doc -> 'roles'
			BEGIN DELETE FROM user_roles WHERE user_id = old.id; ` + copyGrants + ` END`,
		`CREATE TRIGGER IF NOT EXISTS users__deleted AFTER DELETE ON users BEGIN DELETE FROM user_roles WHERE user_id = old.id; END`,
	}, identitySchema...),
})

type users struct {
	table[models.User, *models.User]
}

// fewHolders is the most holders of a role that are found first and sorted afterwards. More are found by walking the order.
const fewHolders = 3000

// holding matches the users with a grant of a role. The plus makes the planner start from user_roles.
func holding(tenant, role models.ID) clause {
	return where("+tenant_id = ? AND id IN (SELECT user_id FROM user_roles WHERE role_id = ?)", tenant, role)
}

func (u users) Find(ctx context.Context, tenant models.ID, key repository.UserKey, value string) (*models.User, error) {
	return u.findOne(ctx, u.in(tenant).and(string(key)+" = ?", value))
}

func (u users) FindAll(ctx context.Context, tenant models.ID, key repository.UserKey, values []string) ([]*models.User, error) {
	// The join fixes the order of the loops: left to itself, the planner may go through the whole tenant.
	return u.find(ctx, where("rowid IN (SELECT u.rowid FROM json_each(?) wanted CROSS JOIN users u WHERE u.tenant_id = ? AND u."+string(key)+" = wanted.value)",
		jsonList(values), tenant))
}

func (u users) CreateEach(ctx context.Context, users []*models.User) (map[int]error, error) {
	refused := map[int]error{}
	err := u.db.writeAlone(ctx, func(ctx context.Context, tx runner) error {
		for i, user := range users {
			if err := u.save(ctx, tx, u.insertSQL, user, quiet); errors.Is(err, models.Conflict) {
				refused[i] = err
			} else if err != nil {
				return err
			}
		}
		return nil
	})
	return refused, err
}

func (u users) List(ctx context.Context, tenant models.ID, by repository.UserFilter, query repository.ListQuery) (repository.Page[models.User], error) {
	match := narrow(u.in(tenant), "id = ?", by.ID)
	if by.RoleID == "" || by.ID != "" {
		match = narrow(match, "EXISTS (SELECT 1 FROM user_roles WHERE role_id = ? AND user_id = users.id)", by.RoleID)
		return u.list(ctx, narrow(match, "status = ?", by.Status), query, repository.UserSorts, "search")
	}
	// A role's holders are all of one tenant, so the first tells whether it is this one.
	holders, err := u.db.number(ctx, u.db.reader, `SELECT count(*) FROM user_roles WHERE role_id = ?1
		AND (SELECT tenant_id FROM users WHERE id = (SELECT user_id FROM user_roles WHERE role_id = ?1 LIMIT 1)) = ?2`, by.RoleID, tenant)
	if err != nil {
		return repository.Page[models.User]{}, err
	}
	if holders <= fewHolders {
		return u.list(ctx, narrow(holding(tenant, by.RoleID), "status = ?", by.Status), query, repository.UserSorts, "search")
	}
	match = match.and("EXISTS (SELECT 1 FROM user_roles WHERE role_id = ? AND user_id = +users.id)", by.RoleID)
	if by.Status != "" || query.Q != "" {
		return u.list(ctx, narrow(match, "status = ?", by.Status), query, repository.UserSorts, "search")
	}
	items, err := u.pageOf(ctx, match, query, repository.UserSorts)
	return repository.Page[models.User]{Items: items, Total: holders}, err
}

func (u users) Any(ctx context.Context, tenant models.ID) (bool, error) {
	return u.exists(ctx, u.in(tenant))
}

func (u users) Count(ctx context.Context, tenant models.ID) (int64, error) {
	return u.db.number(ctx, u.db.reader, "SELECT count(*) FROM users WHERE tenant_id = ?", tenant)
}

func (u users) After(ctx context.Context, tenant, after models.ID, limit int) ([]*models.User, error) {
	return u.load(ctx, u.db.reader, where("+tenant_id = ? AND id > ?", tenant, after), "ORDER BY id LIMIT "+strconv.Itoa(limit))
}

func (u users) OtherHoldsForGood(ctx context.Context, tenant, role, except models.ID) (bool, error) {
	holders, err := u.find(ctx, holding(tenant, role).and("id != ?", except))
	return slices.ContainsFunc(holders, func(user *models.User) bool { return user.HoldsForGood(role) }), err
}

func (u users) RecordLogin(ctx context.Context, tenant, id models.ID, ip string) (*models.User, error) {
	now := u.db.clock.Now()
	return u.first(u.modify(ctx, u.byID(tenant, id), "", quiet, func(user *models.User) error {
		user.LoginHistory = models.LoginHistory{LastLoginAt: &now, LoginCount: user.LoginHistory.LoginCount + 1, LastIP: ip}
		return nil
	}))
}

func (u users) CopyRoleName(ctx context.Context, tenant, role models.ID, name string) error {
	outdated := holding(tenant, role).and(
		"EXISTS (SELECT 1 FROM json_each(doc, '$.roles') WHERE value ->> 'role_id' = ? AND value ->> 'role_name' != ?)", role, name)
	return u.modifyAll(ctx, outdated, quiet, func(user *models.User) {
		for i := range user.Roles {
			if user.Roles[i].RoleID == role {
				user.Roles[i].RoleName = name
			}
		}
	}, nil)
}

func (u users) DropRole(ctx context.Context, tenant, role models.ID) error {
	return u.modifyAll(ctx, holding(tenant, role), quiet, func(user *models.User) { user.DropRole(role) }, nil)
}
