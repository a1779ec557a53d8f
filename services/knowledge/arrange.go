package knowledge

import (
	"context"
	"errors"
	"slices"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/invalidation"
)

const (
	// MaxCategories keeps a tenant's tree small enough to hold in memory and to send whole.
	MaxCategories = 10_000
	maxRoles      = 100
)

// CategoryPatch holds the fields of a category that were sent. An empty ParentID is the top of the tree.
type CategoryPatch struct {
	Name, Description *string
	ParentID          *models.ID
	SortOrder         *int
	Status            *models.Status
	RoleIDs           *[]models.ID
	// Last puts a new category after its siblings.
	Last bool
}

func (p CategoryPatch) clean() error {
	var checks models.Checks
	checks.Clean("name", p.Name, models.Name(1, 100))
	checks.Clean("description", p.Description, models.Text(1000))
	if p.RoleIDs != nil {
		if *p.RoleIDs = distinct(*p.RoleIDs); len(*p.RoleIDs) > maxRoles {
			checks.Fail("role_ids", "must have at most %d roles", maxRoles)
		}
	}
	return checks.Err()
}

func (p CategoryPatch) apply(category *models.Category) audit.Diff {
	diff := audit.Diff{}
	audit.Set(diff, "name", &category.Name, p.Name)
	audit.Set(diff, "description", &category.Description, p.Description)
	audit.Set(diff, "parent_id", &category.ParentID, p.ParentID)
	audit.Set(diff, "sort_order", &category.SortOrder, p.SortOrder)
	audit.Set(diff, "status", &category.Status, p.Status)
	audit.SetList(diff, "role_ids", &category.RoleIDs, p.RoleIDs)
	return diff
}

// distinct keeps the first of equal values.
func distinct[V comparable](values []V) []V {
	seen := make(map[V]bool, len(values))
	return slices.DeleteFunc(slices.Clone(values), func(value V) bool {
		repeated := seen[value]
		seen[value] = true
		return repeated
	})
}

// arrange runs a change to the tree under the lease, on the tree as it is then.
func (s *Service) arrange(ctx context.Context, actor *authz.Subject, change func(context.Context, *access) error) error {
	// Before the change, so that a lack of room for the reply cannot follow a write.
	if err := s.holdTree(ctx, actor.Tenant.ID); err != nil {
		return err
	}
	return s.inOrder(ctx, actor.Tenant.ID, func(ctx context.Context) error {
		a, err := s.currentAccess(ctx, actor)
		if err != nil {
			return err
		}
		return change(ctx, a)
	})
}

// inOrder runs a change to the tree under the lease, after any order that was cut short.
func (s *Service) inOrder(ctx context.Context, tenant models.ID, change func(context.Context) error) error {
	return s.exclusively(ctx, tenant, func(ctx context.Context) error {
		if err := s.finishOrder(ctx, tenant); err != nil {
			return err
		}
		return change(ctx)
	})
}

// managed is category for one that the actor may manage in the given way.
func (a *access) managed(ctx context.Context, use models.Right, id models.ID, field string) (*models.Category, error) {
	category, err := a.category(ctx, id, field)
	if err != nil {
		return nil, err
	}
	return category, a.authz.Require(ctx, a.actor, facts{category: category}.request(models.ManageCategories, use))
}

// mayHold fails if putting a subtree under parent, which is nil for the top, would make a cycle or too deep a tree.
func (a *access) mayHold(parent, subtree *models.Category, field string) error {
	if parent == nil {
		return nil
	}
	if slices.Contains(parent.Lineage(), subtree.ID) {
		return models.Conflict.Field(field, "is the category itself or one of its descendants")
	}
	descendants := a.tree.Subtree(subtree)
	if height := descendants[len(descendants)-1].Level - subtree.Level; parent.Level+1+height >= models.MaxCategoryDepth {
		return models.InvalidParams.Field(field, "would make the tree deeper than %d levels", models.MaxCategoryDepth)
	}
	return nil
}

// approve asks whether a change hands out admission or rights that the actor lacks, or breaks a policy that names the category.
func (a *access) approve(ctx context.Context, before, after *models.Category) error {
	return a.authz.ApproveCategory(ctx, a.actor, authz.CategoryChange{Tree: a.tree, Before: before, After: after})
}

// mayRestrict checks the roles that a category is newly restricted to.
func (a *access) mayRestrict(ctx context.Context, before, after *models.Category) error {
	for _, id := range after.RoleIDs {
		if slices.Contains(before.RoleIDs, id) {
			continue
		}
		if _, err := a.store.Roles.Get(ctx, a.tenant, id); errors.Is(err, models.NotFound) {
			return models.NotFound.Field("role_ids", "%s names no role", id)
		} else if err != nil {
			return err
		}
	}
	if !a.actor.Passes(after.RoleIDs, after) {
		return models.InvalidParams.Field("role_ids", "must include a role of yours, or you could not undo the change")
	}
	return nil
}

// CreateCategory adds a category.
func (s *Service) CreateCategory(ctx context.Context, actor *authz.Subject, patch CategoryPatch) (*Branch, error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	created := &models.Category{Meta: models.Meta{ID: models.RequestedID(ctx), TenantID: actor.Tenant.ID}, Status: models.Active}
	diff := patch.apply(created)
	err := s.inOrder(ctx, actor.Tenant.ID, func(ctx context.Context) error {
		a, err := s.accessAlong(ctx, actor, created.ParentID)
		if err != nil {
			return err
		}
		parent, err := a.managed(ctx, models.CreateCategories, created.ParentID, "parent_id")
		if err != nil {
			return err
		}
		if count, err := s.store.Categories.Count(ctx, a.tenant); err != nil {
			return err
		} else if count >= MaxCategories {
			return models.QuotaExceeded.New("A tenant can have at most %d categories.", MaxCategories)
		}
		if patch.Last {
			if err := a.reload(ctx); err != nil {
				return err
			}
			created.SortOrder = a.lastPlace(created.ParentID)
		}
		created.Path = models.PathStep(created.Name)
		if parent != nil {
			created.Place = models.Place{AncestorIDs: parent.Lineage(), Path: parent.Path + created.Path, Level: parent.Level + 1}
		}
		if err := errors.Join(a.mayHold(parent, created, "parent_id"), a.mayRestrict(ctx, &models.Category{}, created)); err != nil {
			return err
		}
		// No document has a copy of it yet. A job with no id only renews the places, and merges with its like.
		return s.sync.After(ctx, datasync.Category, a.tenant, "", func() error {
			return invalidation.Create(ctx, s.changes, models.CategoryChanged, s.store.Categories, created)
		})
	})
	if err != nil {
		return nil, err
	}
	return &Branch{Category: *created}, s.record(ctx, audit.CategoryCreate, created.Meta, created.Name, diff)
}

// UpdateCategory changes a category. With a new parent, its whole subtree moves.
func (s *Service) UpdateCategory(ctx context.Context, actor *authz.Subject, id models.ID, patch CategoryPatch) (*Branch, error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	err := s.arrange(ctx, actor, func(ctx context.Context, a *access) error {
		category, err := a.managed(ctx, models.UpdateCategories, id, "")
		if err != nil {
			return err
		}
		trial := *category
		diff := patch.apply(&trial)
		if len(diff) == 0 {
			return nil
		}
		if trial.ParentID != category.ParentID {
			parent, err := a.managed(ctx, models.UpdateCategories, trial.ParentID, "parent_id")
			if err == nil {
				err = a.mayHold(parent, category, "parent_id")
			}
			if err != nil {
				return err
			}
		}
		if err := a.mayRestrict(ctx, category, &trial); err != nil {
			return err
		}
		if err := a.approve(ctx, category, &trial); err != nil {
			return err
		}
		err = s.sync.After(ctx, datasync.Category, a.tenant, id, func() error {
			return a.writeCategory(ctx, id, func(stored *models.Category) { patch.apply(stored) })
		})
		if err != nil {
			return err
		}
		return s.record(ctx, audit.CategoryUpdate, category.Meta, trial.Name, diff)
	})
	if err != nil {
		return nil, err
	}
	return s.Category(ctx, actor, id)
}

func (a *access) writeCategory(ctx context.Context, id models.ID, change func(*models.Category)) error {
	_, err := invalidation.Update(ctx, a.changes, models.CategoryChanged, a.store.Categories, a.tenant, id, func(stored *models.Category) error {
		change(stored)
		return nil
	})
	return err
}
