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
	t.form("/categories/new", createCategories, categoryPage("category"), (*request).saveCategory)
	t.form("/categories/:id", updateCategories, categoryPage("category"), (*request).saveCategory)
	t.post("/categories/:id/shift", updateCategories, (*request).shiftCategory, tree)
	t.form("/categories/:id/delete", deleteCategories, categoryPage("category-delete"), func(r *request) error {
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
	in := r.form
	patch := knowledge.CategoryPatch{
		Name: in.needed("name"), Description: in.sent("description"), ParentID: changed(in, "parent_id", in.id("parent_id")),
		Status: sentChoice(in, "status", models.Active, models.Inactive), RoleIDs: changed(in, "role_ids", in.ids("role_ids", 200)), Last: true,
	}
	if err := in.Err(); err != nil {
		return err
	}
	var saved *knowledge.Branch
	if r.id() == "" {
		saved, err = r.Knowledge.CreateCategory(r.ctx, r.actor, patch)
	} else {
		saved, err = r.Knowledge.UpdateCategory(r.ctx, r.actor, r.id(), patch)
	}
	if err != nil {
		return err
	}
	return r.done(nil, "saved", "/categories?open="+string(saved.ID))
}

// shiftCategory names the button that was pressed, so that it keeps the focus for the next press.
func (r *request) shiftCategory() error {
	way := "down"
	if r.form.has("up") {
		way = "up"
	}
	parent, err := r.Knowledge.ShiftCategory(r.ctx, r.actor, r.id(), way == "up")
	return r.done(err, "moved", "/categories?open="+string(parent)+"&"+way+"="+string(r.id()))
}
