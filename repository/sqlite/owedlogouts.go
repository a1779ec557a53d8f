package sqlite

import (
	"context"
	"strconv"
	"time"

	"authcenter/models"
)

type owedLogouts struct {
	table[models.OwedLogout, *models.OwedLogout]
}

func (o owedLogouts) After(ctx context.Context, tenant, user, after models.ID, limit int) ([]*models.OwedLogout, error) {
	match := narrow(narrow(where("id > ?", after), "tenant_id = ?", tenant), "user_id = ?", user)
	return o.load(ctx, o.db.reader, match, "ORDER BY id LIMIT "+strconv.Itoa(limit))
}

func (o owedLogouts) Due(ctx context.Context, by time.Time, limit int) ([]*models.OwedLogout, error) {
	return o.load(ctx, o.db.reader, where("due_at <= ?", by.UnixMilli()), "ORDER BY due_at LIMIT "+strconv.Itoa(limit))
}
