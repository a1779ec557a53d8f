package guard

import (
	"context"
	"errors"
	"reflect"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
)

// errChanged means that the user is no longer what was approved. People change their own accounts without a turn.
var errChanged = errors.New("the user changed meanwhile")

// User reads a user whom the caller may manage.
func (t *Turn) User(ctx context.Context, id models.ID) (*models.User, error) {
	user, err := t.service.store.Users.Get(ctx, t.tenant, id)
	if err != nil {
		return nil, err
	}
	return user, t.authority.Approve(ctx, authz.UserChange{Before: user, After: user})
}

// ChangeUser edits a user, and gives them as they were and as they are.
func (t *Turn) ChangeUser(ctx context.Context, id models.ID, action audit.Action, edit Edit[models.User]) (before, after *models.User, err error) {
	return t.changeUser(ctx, id, action, edit, func(before, after *models.User) authz.Change {
		return authz.UserChange{Before: before, After: after}
	})
}

// OpenAccount is ChangeUser for an edit that counts as a way into the account even if it changes nothing.
func (t *Turn) OpenAccount(ctx context.Context, id models.ID, action audit.Action, edit Edit[models.User]) (before, after *models.User, err error) {
	return t.changeUser(ctx, id, action, edit, func(before, after *models.User) authz.Change {
		return authz.UserChange{Before: before, After: after, Opens: true}
	})
}

// ChangeOwn makes a change that a user asks for, or has proven, in their own account. It needs no turn, as it touches no grant.
func (s *Service) ChangeOwn(ctx context.Context, user *models.User, action audit.Action, edit Edit[models.User]) (*models.User, error) {
	turn, err := s.operatorTurn(ctx, user.TenantID)
	if err != nil {
		return nil, err
	}
	_, after, err := turn.changeUser(ctx, user.ID, action, edit, func(before, after *models.User) authz.Change {
		return authz.OwnChange{Before: before, After: after}
	})
	return after, err
}

func (t *Turn) changeUser(ctx context.Context, id models.ID, action audit.Action, edit Edit[models.User],
	describe func(before, after *models.User) authz.Change,
) (before, after *models.User, err error) {
	for attempt := 0; ; attempt++ {
		if before, err = t.service.store.Users.Get(ctx, t.tenant, id); err != nil {
			return nil, nil, err
		}
		// Someone who may not touch this user learns nothing from what the edit finds wrong.
		if err := t.authority.Approve(ctx, authz.UserChange{Before: before, After: before}); err != nil {
			return nil, nil, err
		}
		trial := *before
		trial.Grants = before.Clone()
		details, err := edit(&trial)
		if err == nil {
			err = t.authority.Approve(ctx, describe(before, &trial))
		}
		if err == nil {
			after, err = t.writeUser(ctx, before, trial.Person() != before.Person(), edit)
		}
		if err == nil {
			return before, after, t.record(ctx, action, id, after.Label(), details)
		}
		if !errors.Is(err, errChanged) {
			return nil, nil, err
		}
		if err := repository.Backoff(ctx, attempt); err != nil {
			return nil, nil, err
		}
	}
}

func (t *Turn) writeUser(ctx context.Context, approved *models.User, hasCopies bool, edit Edit[models.User]) (written *models.User, err error) {
	basis := func(user *models.User) []any {
		return []any{userAccess(user), user.Person(), user.Address(), user.Phone}
	}
	update := func() (err error) {
		written, err = t.service.sessions.UpdateUser(permitted(ctx), t.tenant, approved.ID, func(stored *models.User) error {
			if !reflect.DeepEqual(basis(stored), basis(approved)) {
				return errChanged
			}
			_, err := edit(stored)
			return err
		})
		return err
	}
	if hasCopies {
		err = t.service.sync.After(ctx, datasync.User, t.tenant, approved.ID, update)
	} else {
		err = update()
	}
	return written, err
}

// DeleteUser removes a user and ends their sessions.
func (t *Turn) DeleteUser(ctx context.Context, id models.ID) error {
	return t.deleteUser(ctx, id, func(user *models.User) (audit.Diff, error) { return audit.Diff{"name": user.Label()}, nil })
}

// DropRegistration removes an account that nobody confirmed, unless check refuses.
func (s *Service) DropRegistration(ctx context.Context, tenant, id models.ID, check func(*models.User) error) error {
	return s.AsOperator(ctx, tenant, func(ctx context.Context, turn *Turn) error {
		return turn.deleteUser(ctx, id, func(user *models.User) (audit.Diff, error) {
			return audit.Diff{"name": user.Label(), "reason": "the registration was not confirmed"}, check(user)
		})
	})
}

func (t *Turn) deleteUser(ctx context.Context, id models.ID, check Edit[models.User]) error {
	user, err := t.service.store.Users.Get(ctx, t.tenant, id)
	if err != nil {
		return err
	}
	if err := t.authority.Approve(ctx, authz.UserChange{Before: user}); err != nil {
		return err
	}
	var details audit.Diff
	user, err = t.service.sessions.UpdateUser(permitted(ctx), t.tenant, id, func(user *models.User) (err error) {
		details, err = check(user)
		user.Status = models.Inactive
		user.EndSessions("")
		return err
	})
	if err != nil {
		return err
	}
	if err := t.service.sync.After(ctx, datasync.User, t.tenant, id, func() error { return t.service.tenants.RemoveUser(permitted(ctx), user) }); err != nil {
		return err
	}
	return t.record(ctx, audit.UserDelete, id, user.Label(), details)
}
