package transfer

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"authcenter/models"
	"authcenter/services/audit"
	"authcenter/services/authz"
)

// create stores a batch under the leases that guard grants and the quota. The
// actor is read again for each batch, so one who is demoted meanwhile gets no further.
func (r *run) create(ctx context.Context, batch []*candidate) error {
	if len(batch) == 0 {
		return nil
	}
	insert := func(ctx context.Context) error {
		return r.Tenants.WithRoomForUsers(ctx, r.tenant, func(ctx context.Context, room int64, full error) error {
			return r.insert(ctx, stillOpen(batch), room, full)
		})
	}
	// A batch that has begun is finished and recorded, even if its caller goes away.
	if err := ctx.Err(); err != nil {
		return models.Outage(err)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), UploadTime)
	defer cancel()
	var err error
	if r.actor == nil {
		err = insert(ctx)
	} else {
		err = r.Authz.Administer(ctx, r.actor, models.ManageUsers, func(ctx context.Context, authority *authz.Authority) error {
			if err := refuseEscalation(ctx, authority, batch); err != nil {
				return err
			}
			return insert(ctx)
		})
	}
	if err != nil || r.opts.DryRun {
		return err
	}
	return r.recordUsers(ctx, batch)
}

// isDefault reports whether a grant is of the role that every new user gets, whoever creates them.
func isDefault(grant models.RoleGrant) bool { return grant.RoleName == models.RoleUser }

func refuseEscalation(ctx context.Context, authority *authz.Authority, batch []*candidate) error {
	verdicts := map[models.ID]error{}
	for _, c := range batch {
		for _, grant := range c.user.Roles {
			verdict, judged := verdicts[grant.RoleID]
			if !judged && !isDefault(grant) {
				var role *models.Role
				if role, verdict = authority.Role(grant.RoleID); verdict == nil {
					verdict = authority.MayGrantRole(ctx, role)
				}
				verdicts[grant.RoleID] = verdict
			}
			if errors.Is(verdict, models.PermissionDenied) || errors.Is(verdict, models.NotFound) {
				c.fail(models.PermissionDenied.Field("roles", "cannot include %s. %s", grant.RoleName, verdict))
			} else if verdict != nil {
				return verdict
			}
		}
	}
	return nil
}

func (r *run) insert(ctx context.Context, batch []*candidate, room int64, full error) error {
	if r.opts.DryRun {
		room -= int64(r.report.Created)
	}
	var users []*models.User
	for i, c := range batch {
		if int64(i) < room {
			c.Outcome, users = Created, append(users, c.user)
		} else {
			c.fail(full)
		}
	}
	if r.opts.DryRun {
		return nil
	}
	// Lists break ties by id, and this keeps the file's order in them.
	ids := make([]models.ID, len(users))
	for i := range ids {
		ids[i] = models.NewID()
	}
	for i, id := range slices.Sorted(slices.Values(ids)) {
		users[i].ID = id
	}
	refused, err := r.Store.Users.CreateEach(ctx, users)
	for i, conflict := range refused {
		batch[i].fail(conflict)
	}
	return err
}

// recordUsers leaves an event for each new user, and one for each role that they were given.
func (r *run) recordUsers(ctx context.Context, batch []*candidate) error {
	var events []audit.Event
	holders, names := map[models.ID]int{}, map[models.ID]string{}
	for _, c := range batch {
		if c.Outcome != Created {
			continue
		}
		var roles []string
		for _, grant := range c.user.Roles {
			holders[grant.RoleID]++
			names[grant.RoleID], roles = grant.RoleName, append(roles, grant.RoleName)
		}
		events = append(events, audit.Event{Tenant: r.tenant, Action: "user.create", TargetType: "user", TargetID: c.user.ID, Details: map[string]string{
			"name": c.user.Label(), "status": string(c.user.Status), "roles": strings.Join(roles, ", "), "via": "import",
		}})
	}
	for role, count := range holders {
		events = append(events, audit.Event{Tenant: r.tenant, Action: "user.import_role", TargetType: "role", TargetID: role, Details: map[string]string{
			"role_id": string(role), "role": names[role], "count": strconv.Itoa(count),
		}})
	}
	// Events are stored in order, so waiting for the last waits for all, and keeps the queue from filling.
	for i, event := range events {
		if i < len(events)-1 {
			r.Audit.Record(ctx, event)
		} else if err := r.Audit.Commit(ctx, event); err != nil {
			return err
		}
	}
	return nil
}
