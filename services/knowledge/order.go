package knowledge

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
)

// lastPlace is the sort order that follows all children of a parent.
func (a *access) lastPlace(parentID models.ID) int {
	siblings := a.tree.ChildrenOf(parentID)
	if len(siblings) == 0 {
		return 1
	}
	return a.tree.Get(siblings[len(siblings)-1]).SortOrder + 1
}

// ReorderCategories numbers the children of a parent: the given ones first, and then the rest as they were.
func (s *Service) ReorderCategories(ctx context.Context, actor *authz.Subject, parentID models.ID, order []models.ID) error {
	return s.arrange(ctx, actor, func(ctx context.Context, a *access) error {
		if _, err := a.managed(ctx, models.UpdateCategories, parentID, "parent_id"); err != nil {
			return err
		}
		for _, id := range order {
			if child := a.tree.Get(id); child == nil || child.ParentID != parentID || !a.admitted(child) {
				return models.InvalidParams.Field("ids", "%s is not a child of that parent", id)
			}
		}
		return a.number(ctx, parentID, order)
	})
}

// ShiftCategory swaps a category with the next sibling above or below it that the actor is admitted to, and returns its parent.
func (s *Service) ShiftCategory(ctx context.Context, actor *authz.Subject, id models.ID, up bool) (parentID models.ID, err error) {
	err = s.arrange(ctx, actor, func(ctx context.Context, a *access) error {
		category, err := a.managed(ctx, models.UpdateCategories, id, "")
		if err != nil {
			return err
		}
		parentID = category.ParentID
		if _, err := a.managed(ctx, models.UpdateCategories, parentID, "parent_id"); err != nil {
			return err
		}
		order, step := slices.Clone(a.tree.ChildrenOf(parentID)), 1
		if up {
			step = -1
		}
		from := slices.Index(order, id)
		for to := from + step; from >= 0 && to >= 0 && to < len(order); to += step {
			if a.admitted(a.tree.Get(order[to])) {
				order[from], order[to] = order[to], order[from]
				return a.number(ctx, parentID, order)
			}
		}
		return nil
	})
	return parentID, err
}

const (
	orderJob = "category.order"
	// orderLifetime outlasts any outage.
	orderLifetime = 30 * models.Day
)

// newOrder is stored, in one write, before any category is numbered. From then on it is carried
// out whole: by its request, or else by its job or by the next change to the tree.
type newOrder struct {
	Numbers         map[models.ID]int
	ParentID        models.ID
	ParentName, IDs string
	Origin          models.Origin
}

// A tenant has at most one, under this id, since they are made and carried out under its lease.
func orderID(tenant models.ID) models.ID { return models.CounterID(tenant, orderJob) }

func (a *access) number(ctx context.Context, parentID models.ID, order []models.ID) error {
	wanted := newOrder{Numbers: map[models.ID]int{}, ParentID: parentID, IDs: models.Clip(fmt.Sprint(order), 2000), Origin: *models.OriginOf(ctx)}
	for i, id := range distinct(slices.Concat(order, a.tree.ChildrenOf(parentID))) {
		if a.tree.Get(id).SortOrder != i+1 {
			wanted.Numbers[id] = i + 1
		}
	}
	if parent := a.tree.Get(parentID); parent != nil {
		wanted.ParentName = parent.Name
	}
	encoded, err := json.Marshal(wanted)
	if err != nil {
		return err
	}
	return a.jobs.After(ctx, a.tenant, orderJob, nil, func() error {
		err := a.store.Challenges.Put(ctx, &models.Challenge{
			Meta: models.Meta{ID: orderID(a.tenant), TenantID: a.tenant}, Kind: orderJob, Payload: string(encoded), ExpiresAt: a.clock.Now().Add(orderLifetime),
		})
		if err != nil {
			return err
		}
		return a.finishOrder(ctx, a.tenant)
	})
}

// resumeOrder is the job. Nearly always there is nothing left to do, and then it takes no lease.
func (s *Service) resumeOrder(ctx context.Context, job *models.Job) error {
	if _, err := s.store.Challenges.Get(ctx, job.TenantID, orderID(job.TenantID)); err != nil {
		return datasync.UnlessMissing(err)
	}
	return s.exclusively(ctx, job.TenantID, func(ctx context.Context) error { return s.finishOrder(ctx, job.TenantID) })
}

// finishOrder carries out the tenant's stored order, if it has one. It needs the lease.
func (s *Service) finishOrder(ctx context.Context, tenant models.ID) error {
	stored, err := s.store.Challenges.Get(ctx, tenant, orderID(tenant))
	if err != nil {
		return datasync.UnlessMissing(err)
	}
	var wanted newOrder
	if err := json.Unmarshal([]byte(stored.Payload), &wanted); err != nil {
		return err
	}
	// A job with no category renews the places alone.
	err = s.sync.After(ctx, datasync.Category, tenant, "", func() error {
		written, err := s.store.Categories.SetOrder(ctx, tenant, wanted.Numbers)
		if err != nil {
			return err
		}
		changes := make([]models.Change, len(written))
		for i, category := range written {
			changes[i] = models.CategoryChanged.Of(&category.Meta)
		}
		return s.changes.Announce(ctx, changes...)
	})
	if err != nil {
		return err
	}
	err = s.record(models.WithOrigin(ctx, &wanted.Origin), audit.CategoryReorder, models.Meta{ID: wanted.ParentID, TenantID: tenant}, wanted.ParentName, map[string]string{"ids": wanted.IDs})
	if err != nil {
		return err
	}
	return s.store.Challenges.Delete(ctx, tenant, stored.ID)
}
