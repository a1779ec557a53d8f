// Package datasync carries a change of a source, such as a role's name, to every
// copy of it. Copies are for display: no decision waits for this.
package datasync

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/changes"
	"authcenter/services/jobs"
)

// Source is a kind of document that has copies; it is also the kind of their job.
type Source string

// The sources of copies.
const (
	User       Source = "sync.user"
	Role       Source = "sync.role"
	Permission Source = "sync.permission"
)

// Service runs the sync job.
type Service struct {
	store   *repository.Store
	changes *changes.Log
	queue   *jobs.Queue
}

// NewService registers its handlers with the queue.
func NewService(store *repository.Store, log *changes.Log, queue *jobs.Queue) *Service {
	s := &Service{store: store, changes: log, queue: queue}
	queue.Handle(string(Role), converge(store.Roles, s.copyRole))
	queue.Handle(string(Permission), converge(store.Permissions, s.copyPermission))
	return s
}

// After runs a write to a source, and makes sure that its copies follow.
func (s *Service) After(ctx context.Context, source Source, tenant, id models.ID, write func() error) error {
	return s.queue.After(ctx, tenant, string(source), map[string]string{"id": string(id)}, write)
}

// converge copies a source, nil once it is deleted, until it has not changed
// meanwhile. So of two jobs that race, the one that ends last copies the latest state.
func converge[T any, P models.Entity[T]](sources repository.Entities[T], copyTo func(ctx context.Context, tenant, id models.ID, source *T) error) jobs.Handler {
	return func(ctx context.Context, job *models.Job) error {
		id := models.ID(job.Payload["id"])
		for copied := int64(-1); ; {
			var rev int64
			source, err := sources.Get(ctx, job.TenantID, id)
			if err == nil {
				rev = P(source).Base().Rev
			} else if !errors.Is(err, models.NotFound) {
				return err
			}
			if rev == copied {
				return nil
			}
			if err := copyTo(ctx, job.TenantID, id, source); err != nil {
				return err
			}
			copied = rev
		}
	}
}

func (s *Service) copyRole(ctx context.Context, tenant, id models.ID, role *models.Role) error {
	if role == nil {
		return s.store.Users.DropRole(ctx, tenant, id)
	}
	return s.store.Users.CopyRoleName(ctx, tenant, id, role.Name)
}

func (s *Service) copyPermission(ctx context.Context, tenant, id models.ID, permission *models.Permission) error {
	roles, err := s.store.Roles.All(ctx, tenant)
	if err != nil {
		return err
	}
	for _, role := range roles {
		if !role.Has(id) {
			continue
		}
		_, err := changes.Update(ctx, s.changes, models.RoleChanged, s.store.Roles, tenant, role.ID, func(role *models.Role) error {
			if permission == nil {
				role.DropPermission(id)
			}
			for i, listed := range role.Permissions {
				if listed.PermissionID == id {
					role.Permissions[i].Name, role.Permissions[i].Resource, role.Permissions[i].Action = permission.Name, permission.Resource, permission.Action
				}
			}
			return nil
		})
		if err != nil && !errors.Is(err, models.NotFound) {
			return err
		}
	}
	return nil
}
