package sqlite

import (
	"context"
	"database/sql"
	"time"

	"authcenter/models"
)

type jobs struct {
	table[models.Job, *models.Job]
}

func (j jobs) Claim(ctx context.Context, kinds []string, passedOver []models.ID, until time.Time) (*models.Job, error) {
	var names []any
	for _, kind := range kinds {
		names = append(names, kind)
	}
	due := where("run_at <= ?", j.db.clock.Now().UnixMilli()).and("kind IN ("+placeholders(len(names))+")", names...)
	for _, tenant := range passedOver {
		due = due.and("tenant_id != ?", tenant)
	}
	return j.first(j.modify(ctx, due, "ORDER BY run_at LIMIT 1", quiet, func(job *models.Job) error {
		job.RunAt = until
		job.Attempts++
		return nil
	}))
}

func (j jobs) Due(ctx context.Context, tenant models.ID, kind string, limit int) ([]*models.Job, error) {
	return j.find(ctx, where("id IN (SELECT id FROM jobs WHERE run_at <= ? AND tenant_id = ? AND kind = ? ORDER BY run_at LIMIT ?)", j.db.clock.Now().UnixMilli(), tenant, kind, limit))
}

func (j jobs) Backlog(ctx context.Context, tenant models.ID) (map[string]int64, error) {
	return j.byKind(ctx, j.in(tenant))
}

func (j jobs) BacklogEverywhere(ctx context.Context) (map[string]int64, error) {
	return j.byKind(ctx, where("TRUE"))
}

func (j jobs) byKind(ctx context.Context, match clause) (map[string]int64, error) {
	backlog := map[string]int64{}
	err := j.db.each(ctx, j.db.reader, "SELECT kind, count(*) FROM jobs WHERE "+match.sql+" GROUP BY kind", match.args, func(rows *sql.Rows) error {
		var kind string
		var count int64
		err := rows.Scan(&kind, &count)
		backlog[kind] = count
		return err
	})
	return backlog, err
}
