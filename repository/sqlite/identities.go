package sqlite

import (
	"context"

	"authcenter/models"
)

// copyIdentities fills user_identities, which stands in for a unique index on identity_keys.
const copyIdentities = `INSERT INTO user_identities SELECT DISTINCT new.tenant_id, value, new.id FROM json_each(new.doc, '$.identity_keys');`

var identitySchema = []string{
	`CREATE TABLE IF NOT EXISTS user_identities (tenant_id TEXT, identity_keys TEXT, user_id TEXT, PRIMARY KEY (tenant_id, identity_keys)) WITHOUT ROWID`,
	`CREATE INDEX IF NOT EXISTS user_identities__user_id ON user_identities (user_id)`,
	`CREATE TRIGGER IF NOT EXISTS identities__inserted AFTER INSERT ON users BEGIN ` + copyIdentities + ` END`,
	`CREATE TRIGGER IF NOT EXISTS identities__changed AFTER UPDATE OF doc ON users WHEN old.doc -> 'identity_keys' IS NOT new.doc -> 'identity_keys'
			BEGIN DELETE FROM user_identities WHERE user_id = old.id; ` + copyIdentities + ` END`,
	`CREATE TRIGGER IF NOT EXISTS identities__deleted AFTER DELETE ON users BEGIN DELETE FROM user_identities WHERE user_id = old.id; END`,
}

func (u users) ByIdentity(ctx context.Context, tenant models.ID, key string) (*models.User, error) {
	return u.findOne(ctx, where("id = (SELECT user_id FROM user_identities WHERE tenant_id = ? AND identity_keys = ?)", tenant, key))
}
