package authz

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/repository"
)

func (s *Service) loadTree(ctx context.Context, tenant, _ models.ID) (*models.CategoryTree, error) {
	stored, err := s.store.Categories.All(ctx, tenant)
	return models.NewCategoryTree(stored), err
}

// Tree is a tenant's categories from memory. It is shared, and its counts are out of date.
func (s *Service) Tree(ctx context.Context, tenant models.ID) (*models.CategoryTree, error) {
	return s.trees.Get(ctx, tenant, tenant)
}

// StoredTree is Tree as the store has it now.
func (s *Service) StoredTree(ctx context.Context, tenant models.ID) (*models.CategoryTree, error) {
	return s.trees.Reload(ctx, tenant, tenant)
}

// KnowledgeContext is what scopes and policies read of a document or a category. An
// attribute that the thing lacks is empty, so that a policy can compare it without failing.
func KnowledgeContext(category *models.Category, owner models.ID, department string, status models.Status) map[string]any {
	var id models.ID
	if category != nil {
		id = category.ID
	}
	return map[string]any{
		"owner_id": string(owner), "department": department, "status": string(status), "category_id": string(id), "category_ids": category.LineageText(),
	}
}

// Locate gives a category's ancestors' ids and then its own and, if one of them is
// restricted to roles that the subject lacks, a reason. An unknown category is NotFound.
func (s *Service) Locate(ctx context.Context, subject *Subject, id models.ID) (lineage []string, restriction string, err error) {
	// Memory alone is asked: an application could send unknown ids at any rate.
	tree, err := s.Tree(ctx, subject.Tenant.ID)
	if err != nil {
		return nil, "", err
	}
	category := tree.Holder(id)
	if category == nil {
		return nil, "", repository.Missing("category")
	}
	if !subject.AdmittedTo(tree, category) {
		restriction = s.WhyClosed(ctx, subject, tree, category).Reason
	}
	return category.LineageText(), restriction, nil
}

// WhyClosed is the refusal for a category to which the subject is not admitted.
func (s *Service) WhyClosed(ctx context.Context, subject *Subject, tree *models.CategoryTree, category *models.Category) Decision {
	why := Decision{Cause: RestrictedCategory, Reason: "the category is restricted to other roles"}
	lineage := category.Lineage()
	closed := slices.IndexFunc(lineage, func(id models.ID) bool { return !subject.Passes(tree.Get(id).RoleIDs, category) })
	// The subject is shut out of it, so only another person who asks about them is told its name.
	if viewer := subject.Viewer(); closed >= 0 && viewer != subject {
		why.CategoryName = s.CategoryName(ctx, viewer, lineage[closed])
	}
	if why.CategoryName != "" {
		why.Reason = "category " + why.CategoryName + " is restricted to other roles"
	}
	return why
}

// CategoryName is empty for a category that is gone, or in which the viewer neither has a role, reads nor manages.
func (s *Service) CategoryName(ctx context.Context, viewer *Subject, id models.ID) string {
	tree, err := s.Tree(ctx, viewer.Tenant.ID)
	if err != nil {
		return ""
	}
	category := tree.Get(id)
	if category == nil || !viewer.AdmittedTo(tree, category) {
		return ""
	}
	own := KnowledgeContext(category, viewer.User.ID, viewer.User.Profile.Department, models.Published)
	manages := Request{Right: models.ManageCategories, For: []models.Right{models.ReadCategories}, Context: KnowledgeContext(category, "", "", "")}
	// The role is asked about first: the reason for a refusal below names such a category in turn.
	if slices.ContainsFunc(viewer.User.Roles, func(grant models.RoleGrant) bool { return grant.CategoryID == id }) ||
		s.Decide(ctx, viewer, Request{Right: models.ReadDocuments, Context: own}).Allowed || s.Decide(ctx, viewer, manages).Allowed {
		return category.Name
	}
	return ""
}
