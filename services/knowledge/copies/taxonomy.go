package copies

import (
	"context"
	"maps"
	"slices"

	"authcenter/models"
	"authcenter/services/platform/datasync"
)

func (s *Service) syncTag(ctx context.Context, tenant, id models.ID) error {
	// A tag that this job has put into documents stays its concern, in case that is merged in turn.
	touched := []models.ID{id}
	err := datasync.Converge(func() (map[models.ID]models.TagRef, error) {
		sources, refs := s.Sources(tenant), map[models.ID]models.TagRef{}
		for i := 0; i < len(touched); i++ {
			ref, err := sources.Tag(ctx, touched[i])
			if err != nil {
				return nil, err
			}
			if refs[touched[i]] = ref; ref.ID != "" && !slices.Contains(touched, ref.ID) {
				touched = append(touched, ref.ID)
			}
		}
		return refs, nil
	}, func(refs map[models.ID]models.TagRef) error {
		for _, id := range touched {
			if err := s.store.Documents.CopyTag(ctx, tenant, id, refs[id]); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.recount(ctx, tenant, nil, touched)
}

// syncCategory renews the documents of a category's subtree, and the places of all categories.
func (s *Service) syncCategory(ctx context.Context, tenant, id models.ID) error {
	if id == "" {
		_, err := s.placeCategories(ctx, tenant)
		return err
	}
	// A category that leaves the subtree meanwhile stays this job's concern: it may have been given an old path.
	touched := map[models.ID]bool{id: true}
	err := datasync.Converge(func() (map[models.ID]models.CategoryRef, error) {
		tree, err := s.placeCategories(ctx, tenant)
		if err != nil {
			return nil, err
		}
		if root := tree.Holder(id); root != nil {
			for _, filed := range tree.Filed(tree.Subtree(root)...) {
				touched[filed] = true
			}
		}
		refs := map[models.ID]models.CategoryRef{}
		for _, filed := range slices.Collect(maps.Keys(touched)) {
			refs[filed] = models.CategoryRef{}
			if holder := tree.Holder(filed); holder != nil {
				refs[filed], refs[holder.ID], touched[holder.ID] = holder.Ref(), holder.Ref(), true
			}
		}
		delete(refs, "")
		return refs, nil
	}, func(refs map[models.ID]models.CategoryRef) error {
		for filed, ref := range refs {
			if err := s.store.Documents.CopyCategory(ctx, tenant, filed, ref); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.recount(ctx, tenant, []models.ID{id}, nil)
}

// placeCategories writes each category's Place until a read finds all of them right, and returns that read's tree.
func (s *Service) placeCategories(ctx context.Context, tenant models.ID) (*models.CategoryTree, error) {
	for {
		stored, err := s.store.Categories.All(ctx, tenant)
		if err != nil {
			return nil, err
		}
		tree, settled := models.NewCategoryTree(stored), true
		for _, category := range stored {
			if placed := tree.Get(category.ID); placed != nil && !placed.Equal(category.Place) {
				settled = false
				if err := s.store.Categories.SetPlace(ctx, tenant, category.ID, placed.Place); datasync.UnlessMissing(err) != nil {
					return nil, err
				}
			}
		}
		if settled {
			return tree, nil
		}
	}
}
