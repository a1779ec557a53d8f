package userimport

import (
	"context"
	"errors"
	"strings"

	"authcenter/models"
	"authcenter/services/access/guard"
)

// create hands a batch to the guard. The actor is read again for each batch, so one who is demoted meanwhile gets no further.
func (r *run) create(ctx context.Context, batch []*candidate) error {
	if len(batch) == 0 {
		return nil
	}
	// A batch that has begun is finished and recorded, even if its caller goes away.
	if err := ctx.Err(); err != nil {
		return models.Outage(err)
	}
	if r.progress != nil {
		if err := r.progress.beforeCreating(ctx, r, batch); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), UploadTime)
	defer cancel()
	users := make([]*models.User, len(batch))
	for i, c := range batch {
		users[i] = c.user
	}
	insert := func(ctx context.Context, turn *guard.Turn) error {
		refused, err := turn.Import(ctx, guard.Import{Users: users, DryRun: r.opts.DryRun, Earlier: int64(r.report.Created)})
		for i, c := range batch {
			switch why := refused[i]; {
			case why == nil:
				c.Outcome = Created
			case errors.Is(why, models.PermissionDenied) || errors.Is(why, models.NotFound):
				c.fail(blame(c.user, why))
				c.Cause = why
			default:
				c.fail(why)
			}
		}
		return err
	}
	if r.actor == nil {
		return r.guard.AsOperator(ctx, r.tenant, insert)
	}
	return r.guard.As(ctx, r.actor, insert)
}

// blame lays a refusal on the row's roles, unless it has only the one that everybody gets.
func blame(user *models.User, refusal error) error {
	var names []string
	for _, grant := range user.Roles {
		if grant.RoleName != models.RoleUser {
			names = append(names, grant.RoleName)
		}
	}
	if len(names) == 0 {
		return refusal
	}
	return models.PermissionDenied.Field("roles", "cannot include %s. %s", models.Clip(strings.Join(names, " and "), 200), refusal)
}
