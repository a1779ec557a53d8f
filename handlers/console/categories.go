package console

import (
	"slices"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/knowledge"
)

func (t *table) categories() {
	tree := t.get("/categories", manageCategories, func(r *request) error {
		outline, err := r.Knowledge.Outline(r.ctx, r.actor)
		if err != nil {
			return err
		}
		return r.show("categories", data{"Tree": unfold(outline, r.query.id("open"))})
	})
	t.form("/categories/new", manageCategories, categoryPage("category"), (*request).saveCategory)
	t.form("/categories/:id", manageCategories, categoryPage("category"), (*request).saveCategory)
	t.post("/categories/:id/shift", manageCategories, (*request).shiftCategory, tree)
	t.form("/categories/:id/delete", manageCategories, categoryPage("category-delete"), func(r *request) error {
		heir := r.form.id("move_to")
		if err := r.form.Err(); err != nil {
			return err
		}
		return r.done(r.Knowledge.DeleteCategory(r.ctx, r.actor, r.id(), heir), "deleted", "/categories")
	})
}

// categoryPage shows a category, or a new one, with the places that it or its contents could move to.
func categoryPage(name string) handler {
	return func(r *request) error {
		outline, err := r.Knowledge.Outline(r.ctx, r.actor)
		if err != nil {
			return err
		}
		category := &models.Category{Status: models.Active, ParentID: r.query.id("parent")}
		if r.id() != "" {
			heading := headingOf(outline, r.id())
			if heading == nil {
				return repository.Missing("category")
			} else if !heading.Managed {
				return r.Authz.Refuse(r.ctx, r.actor, "the user may not change this category")
			}
			category = heading.Category
		}
		places := categoryOptions(outline, func(h knowledge.Heading) bool {
			return h.ID != r.id() && !slices.Contains(h.AncestorIDs, r.id()) && (h.Managed || h.ID == category.ParentID)
		})
		return r.show(name, data{"Category": category, "Places": keeping(places, category.ParentID, "…"), "Roles": r.roleOptions("", category.RoleIDs...)})
	}
}

func (r *request) saveCategory() (err error) {
	patch := knowledge.CategoryPatch{
		Name: new(r.form.text("name")), Description: r.form.sent("description"), ParentID: new(r.form.id("parent_id")),
		Status: sentChoice(r.form, "status", models.Active, models.Inactive), RoleIDs: new(r.form.ids("role_ids", 200)),
	}
	if err := r.form.Err(); err != nil {
		return err
	}
	var saved *knowledge.Branch
	if r.id() != "" {
		saved, err = r.Knowledge.UpdateCategory(r.ctx, r.actor, r.id(), patch)
	} else if patch.SortOrder, err = r.lastPlace(*patch.ParentID); err == nil {
		saved, err = r.Knowledge.CreateCategory(r.ctx, r.actor, patch)
	}
	if err != nil {
		return err
	}
	return r.done(nil, "saved", "/categories?open="+string(saved.ID))
}

func (r *request) childrenOf(parent models.ID) ([]knowledge.Heading, error) {
	outline, err := r.Knowledge.Outline(r.ctx, r.actor)
	return slices.DeleteFunc(outline, func(h knowledge.Heading) bool { return h.ParentID != parent }), err
}

// lastPlace is the sort order that puts a new category after its siblings.
func (r *request) lastPlace(parent models.ID) (*int, error) {
	siblings, err := r.childrenOf(parent)
	if len(siblings) == 0 {
		return new(1), err
	}
	return new(siblings[len(siblings)-1].SortOrder + 1), err
}

// shiftCategory swaps a category with the sibling above or below it.
func (r *request) shiftCategory() error {
	outline, err := r.Knowledge.Outline(r.ctx, r.actor)
	if err != nil {
		return err
	}
	moved := headingOf(outline, r.id())
	if moved == nil {
		return repository.Missing("category")
	}
	var order []models.ID
	for _, heading := range outline {
		if heading.ParentID == moved.ParentID {
			order = append(order, heading.ID)
		}
	}
	from := slices.Index(order, r.id())
	to := min(from+1, len(order)-1)
	if r.form.has("up") {
		to = max(from-1, 0)
	}
	order[from], order[to] = order[to], order[from]
	return r.done(r.Knowledge.ReorderCategories(r.ctx, r.actor, moved.ParentID, order), "moved", "/categories?open="+string(moved.ParentID))
}
