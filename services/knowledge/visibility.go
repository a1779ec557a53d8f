package knowledge

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/repository"
)

// Lists are filtered in the store by the rules that decide on one document. The
// documents fall into classes on which no rule can differ; a rule is asked once
// for each class, and the classes that it allows become the filter.

var statuses = []models.Status{models.Published, models.Draft, models.Pending, models.Archived}

// seeingRights are those that the rule sees asks about.
var seeingRights = []models.Right{models.ReadDocuments, models.CreateDocuments, models.UpdateDocuments, models.PublishDocuments, models.ApproveDocuments}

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

// policyReach says which attributes of a document the policies on some rights tell apart.
type policyReach struct{ category, owner, department, status bool }

func (a *access) policyReach(rights []models.Right) (reach policyReach) {
	for _, right := range rights {
		// The policies on UPDATE also stop those who edit through PUBLISH.
		indirect := right == models.UpdateDocuments && a.actor.HoldsSomewhere(models.PublishDocuments)
		if !a.actor.HoldsSomewhere(right) && !right.Wildcard() && !indirect {
			continue
		}
		names, all := a.actor.AttributesRead(right)
		reads := func(name string) bool { return all || slices.Contains(names, name) }
		reach.category = reach.category || reads("category_id") || reads("category_ids")
		reach.owner = reach.owner || reads("owner_id")
		reach.department = reach.department || reads("department")
		reach.status = reach.status || reads("status")
	}
	return reach
}

// categoryClasses groups the categories by their nearest ancestor on which a grant or a policy turns, and by whether
// the actor is admitted: which restriction bars them makes no difference. The first class is the rest, with the documents that have no category.
func (a *access) categoryClasses(reach policyReach) []categoryClass {
	type standing struct {
		turnsOn models.ID
		barred  bool
	}
	scoped := repository.Only(a.actor.ScopedCategories()...).Lookup()
	classes, classOf, standings := []categoryClass{{}}, map[standing]int{{}: 0}, map[models.ID]standing{}
	for _, category := range a.tree.Ordered {
		here := standings[category.ParentID]
		if reach.category || scoped(category.ID) {
			here.turnsOn = category.ID
		}
		if here.turnsOn == category.ID || len(category.RoleIDs) > 0 {
			here.barred = !a.admitted(category)
		}
		class, known := classOf[here]
		if !known {
			class, classOf[here], classes = len(classes), len(classes), append(classes, categoryClass{sample: category})
		}
		if class > 0 {
			standings[category.ID], classes[class].ids = here, append(classes[class].ids, a.tree.Filed(category)...)
		}
	}
	return classes
}

// ownerClasses are the actor, the rest of their department, and everyone else. Where
// a policy tells authors or departments apart, each that has documents is a class.
func (a *access) ownerClasses(ctx context.Context, reach policyReach) ([]ownerClass, error) {
	self, department := a.actor.User.ID, a.actor.User.Profile.Department
	others := repository.Except(self)
	classes := []ownerClass{{repository.Selection{Authors: repository.Only(self), Departments: repository.Only(department)}, self, department}}
	if !reach.owner && !reach.department {
		classes[0].Departments = repository.Except[string]()
		return append(classes,
			ownerClass{repository.Selection{Authors: others, Departments: repository.Except(department)}, "", ""},
			ownerClass{repository.Selection{Authors: others, Departments: repository.Only(department)}, "", department}), nil
	}
	groups, err := a.store.Documents.Buckets(ctx, a.tenant, repository.Visibility{{Authors: others}}, repository.Grouping{Author: reach.owner, Department: true})
	for i, group := range groups {
		groups[i] = repository.Bucket{Author: group.Author, Department: group.Department}
	}
	for _, group := range distinct(groups) {
		class := ownerClass{repository.Selection{Authors: others, Departments: repository.Only(group.Department)}, group.Author, group.Department}
		if reach.owner {
			class.Authors = repository.Only(group.Author)
		}
		classes = append(classes, class)
	}
	return classes, err
}

// visibility is the documents in the given states for which a rule holds. rights are all that the rule asks about.
func (a *access) visibility(ctx context.Context, rule func(context.Context, facts) bool, rights []models.Right, states ...models.Status) (repository.Visibility, error) {
	reach := a.policyReach(rights)
	categories := a.categoryClasses(reach)
	owners, err := a.ownerClasses(ctx, reach)
	if err != nil {
		return nil, err
	}
	var visible repository.Visibility
	for _, alike := range statusClasses(reach, states) {
		var inState repository.Visibility
		for _, owner := range owners {
			selection := owner.Selection
			selection.Statuses = repository.Only(alike...)
			selection.Categories = allowedCategories(categories, func(sample *models.Category) bool {
				return rule(ctx, facts{sample, owner.owner, owner.department, alike[0]})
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

// statusClasses treats the unpublished states alike, unless a policy does not.
func statusClasses(reach policyReach, states []models.Status) [][]models.Status {
	if len(states) == len(statuses) && !reach.status {
		return [][]models.Status{statuses[:1], statuses[1:]}
	}
	return slices.Collect(slices.Chunk(states, 1))
}

// allowedCategories lists the classes whose answer differs from that of the first.
func allowedCategories(classes []categoryClass, allows func(*models.Category) bool) repository.Set[models.ID] {
	set := repository.Set[models.ID]{Only: !allows(nil)}
	for _, class := range classes[1:] {
		if allows(class.sample) == set.Only {
			// One class's ids are shared, which makes comparing two such sets quick.
			if set.Values == nil {
				set.Values = slices.Clip(class.ids)
			} else {
				set.Values = append(set.Values, class.ids...)
			}
		}
	}
	return set
}

// readable is the published documents that the actor may read.
func (a *access) readable(ctx context.Context) (repository.Visibility, error) {
	return a.visibility(ctx, a.reads, []models.Right{models.ReadDocuments}, models.Published)
}

// byCategoryAlone reports whether a visibility shows each category's documents either all or not at all.
func byCategoryAlone(visible repository.Visibility) bool {
	return len(visible) == 1 && visible[0].Authors.Everything() && visible[0].Departments.Everything()
}
