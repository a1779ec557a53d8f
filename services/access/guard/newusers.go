package guard

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
)

// Nobody remembers a user who did not exist, so new users are not announced.

// AddUser creates a user.
func (t *Turn) AddUser(ctx context.Context, user *models.User) error {
	return t.addUser(ctx, audit.UserCreate, user, authz.UserChange{After: user})
}

// Register creates the account that a person makes for themselves. It needs no turn, as it has only what every newcomer gets.
func (s *Service) Register(ctx context.Context, user *models.User) error {
	turn, err := s.operatorTurn(ctx, user.TenantID)
	if err != nil {
		return err
	}
	return turn.addUser(ctx, audit.UserRegister, user, authz.OwnChange{After: user})
}

func (t *Turn) addUser(ctx context.Context, action audit.Action, user *models.User, change authz.Change) error {
	user.TenantID = t.tenant
	if err := t.authority.Approve(ctx, change); err != nil {
		return err
	}
	if err := t.service.tenants.AddUser(permitted(ctx), user); err != nil {
		return err
	}
	return t.record(ctx, action, user.ID, user.Label(), audit.Diff{"name": user.Label(), "status": string(user.Status), "role": user.Roles[0].RoleName})
}

// Import is a batch of new users, of whom any may be refused without stopping the others.
type Import struct {
	Users []*models.User
	// DryRun approves and counts, and writes nothing. Earlier is then how many users earlier batches would have made.
	DryRun  bool
	Earlier int64
}

// Import creates users, and gives the refusal of each who was not created by their position.
func (t *Turn) Import(ctx context.Context, batch Import) (refused map[int]error, err error) {
	// A caller who may no longer manage users ends the import, rather than failing each row.
	if err := t.authority.Approve(ctx, authz.UserChange{}); err != nil {
		return nil, err
	}
	refused = map[int]error{}
	for i, user := range batch.Users {
		user.TenantID = t.tenant
		if err := t.authority.Approve(ctx, authz.UserChange{After: user}); errors.Is(err, models.PermissionDenied) || errors.Is(err, models.NotFound) {
			refused[i] = err
		} else if err != nil {
			return refused, err
		}
	}
	err = t.service.tenants.WithRoomForUsers(ctx, t.tenant, func(ctx context.Context, room int64, full error) error {
		if batch.DryRun {
			room -= batch.Earlier
		}
		var positions []int
		for i := range batch.Users {
			if refused[i] == nil && int64(len(positions)) < room {
				positions = append(positions, i)
			} else if refused[i] == nil {
				refused[i] = full
			}
		}
		if batch.DryRun {
			return nil
		}
		return t.createEach(ctx, batch.Users, positions, refused)
	})
	if err != nil || batch.DryRun {
		return refused, err
	}
	return refused, t.recordImport(ctx, batch.Users, refused)
}

func (t *Turn) createEach(ctx context.Context, all []*models.User, positions []int, refused map[int]error) error {
	// Lists break ties by id, and this keeps the batch's order in them.
	ids := make([]models.ID, len(positions))
	for i := range ids {
		ids[i] = models.NewID()
	}
	users := make([]*models.User, len(positions))
	for i, id := range slices.Sorted(slices.Values(ids)) {
		users[i] = all[positions[i]]
		users[i].ID = id
	}
	conflicts, err := t.service.store.Users.CreateEach(permitted(ctx), users)
	for i, conflict := range conflicts {
		refused[positions[i]] = conflict
	}
	return err
}

// RecordImported leaves the events that a crash kept Import from leaving, for users whom it had created.
func (t *Turn) RecordImported(ctx context.Context, users []*models.User) error {
	return t.recordImport(ctx, users, nil)
}

// recordImport leaves an event for each new user, and one for each role that they were given.
func (t *Turn) recordImport(ctx context.Context, users []*models.User, refused map[int]error) error {
	var events []audit.Event
	holders, names := map[models.ID]int{}, map[models.ID]string{}
	for i, user := range users {
		if refused[i] != nil {
			continue
		}
		var roles []string
		for _, grant := range user.Roles {
			holders[grant.RoleID]++
			names[grant.RoleID], roles = grant.RoleName, append(roles, grant.RoleName)
		}
		events = append(events, audit.Event{Tenant: t.tenant, Action: audit.UserCreate, TargetID: user.ID, TargetName: user.Label(), Details: map[string]string{
			"name": user.Label(), "status": string(user.Status), "roles": strings.Join(roles, ", "), "via": "import",
		}})
	}
	for role, count := range holders {
		events = append(events, audit.Event{Tenant: t.tenant, Action: audit.UserImportRole, TargetID: role, TargetName: names[role], Details: map[string]string{
			"role_id": string(role), "role": names[role], "count": strconv.Itoa(count),
		}})
	}
	// The users exist, so their events are written even if the turn's time is up.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordTime)
	defer cancel()
	// Events are stored in order, so waiting for the last waits for all, and keeps the queue from filling.
	for i, event := range events {
		if i < len(events)-1 {
			t.service.audit.Record(ctx, event)
		} else if err := t.service.audit.Commit(ctx, event); err != nil {
			return err
		}
	}
	return nil
}
