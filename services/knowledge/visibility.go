package knowledge

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

// Lists are filtered in the store by the rules that decide on one document. The
// documents fall into classes on which no rule can differ; a rule is asked once
// for each class, and the classes that it allows become the filter.

var statuses = []models.Status{models.Published, models.Draft, models.Pending, models.Archived}

// categoryClass is categories that the rules treat like their sample.
type categoryClass struct {
	sample *models.Category
	ids    []models.ID
}

// ownerClass is the authors and departments that the rules treat like their sample.
type ownerClass struct {
	repository.Selection
	owner      models.ID
	department string
}

// categoryClasses groups the categories by their nearest ancestor on which a rule
// turns. The first class is the rest, with the documents that have no category.
func (a *access) categoryClasses() []categoryClass {
	classes, classOf := []categoryClass{{}}, map[models.ID]int{}
	for _, category := range a.tree.Ordered {
		class := classOf[category.ParentID]
		if len(category.RoleIDs) > 0 {
			class, classes = len(classes), append(classes, categoryClass{sample: category})
		}
		if class > 0 {
			classOf[category.ID], classes[class].ids = class, append(classes[class].ids, a.tree.Filed(category)...)
		}
	}
	return classes
}

// ownerClasses are the actor, their department's other members, and everyone else.
func (a *access) ownerClasses() []ownerClass {
	self, department := a.actor.User.ID, a.actor.User.Profile.Department
	return []ownerClass{
		{repository.Selection{Authors: repository.Except(self), Departments: repository.Except(department)}, "", ""},
		{repository.Selection{Authors: repository.Except(self), Departments: repository.Only(department)}, "", department},
		{repository.Selection{Authors: repository.Only(self)}, self, department},
	}
}

// visibility is the documents in the given states for which a rule holds.
func (a *access) visibility(ctx context.Context, rule func(context.Context, facts) bool, states ...models.Status) (repository.Visibility, error) {
	categories, owners := a.categoryClasses(), a.ownerClasses()
	var visible repository.Visibility
	for _, status := range states {
		var inState repository.Visibility
		for _, owner := range owners {
			selection := owner.Selection
			selection.Statuses = repository.Only(status)
			selection.Categories = allowedCategories(categories, func(sample *models.Category) bool {
				return rule(ctx, facts{sample, owner.owner, owner.department, status})
			})
			if !selection.Categories.Only || len(selection.Categories.Values) > 0 {
				inState = inState.With(selection)
			}
			if ctx.Err() != nil {
				return nil, models.Outage(ctx.Err())
			}
		}
		for _, selection := range inState {
			visible = visible.With(selection)
		}
	}
	for i := range visible {
		if len(visible[i].Statuses.Values) == len(statuses) {
			visible[i].Statuses = repository.Except[models.Status]()
		}
	}
	return visible, nil
}

// allowedCategories lists the classes whose answer differs from that of the first.
func allowedCategories(classes []categoryClass, allows func(*models.Category) bool) repository.Set[models.ID] {
	set := repository.Set[models.ID]{Only: !allows(nil)}
	for _, class := range classes[1:] {
		if allows(class.sample) == set.Only {
			set.Values = append(set.Values, class.ids...)
		}
	}
	return set
}

// readable is the published documents that the actor may read.
func (a *access) readable(ctx context.Context) (repository.Visibility, error) {
	return a.visibility(ctx, a.reads, models.Published)
}

// byCategoryAlone reports whether a visibility shows each category's documents either all or not at all.
func byCategoryAlone(visible repository.Visibility) bool {
	return len(visible) == 1 && visible[0].Authors.Everything() && visible[0].Departments.Everything()
}
