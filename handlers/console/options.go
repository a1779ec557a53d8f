package console

import (
	"cmp"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/services/knowledge"
)

// wholeTree is the most categories that are shown all at once.
const wholeTree = 60

func optionsOf[T any](items []T, describe func(T) (models.ID, string)) []option {
	options := make([]option, len(items))
	for i, item := range items {
		id, label := describe(item)
		options[i] = option{Value: string(id), Label: label}
	}
	return options
}

// keeping adds a stored choice that is not on offer, so that saving the form does not drop it.
func keeping(options []option, id models.ID, label string) []option {
	if id == "" || slices.ContainsFunc(options, func(offered option) bool { return offered.Value == string(id) }) {
		return options
	}
	return append(options, option{Value: string(id), Label: cmp.Or(label, string(id))})
}

// roleOptions has every role but one, and the stored ones even if they have been deleted: an emptied restriction would let everyone in.
func (r *request) roleOptions(except models.ID, stored ...models.ID) []option {
	roles := slices.DeleteFunc(r.actor.TenantRoles(), func(role *models.Role) bool { return role.ID == except })
	options := optionsOf(roles, func(role *models.Role) (models.ID, string) { return role.ID, role.Name })
	for _, id := range stored {
		deleted, _ := r.T("role.deleted")
		options = keeping(options, id, deleted)
	}
	return options
}

func categoryOptions(outline []knowledge.Heading, offered func(knowledge.Heading) bool) []option {
	options := make([]option, 0, len(outline))
	for _, heading := range outline {
		if offered(heading) {
			options = append(options, option{Value: string(heading.ID), Label: strings.Repeat("\u2003", heading.Depth) + heading.Name})
		}
	}
	return options
}

func headingOf(outline []knowledge.Heading, id models.ID) *knowledge.Heading {
	if i := slices.IndexFunc(outline, func(heading knowledge.Heading) bool { return heading.ID == id }); i >= 0 {
		return &outline[i]
	}
	return nil
}

// twig is a line of a tree. Folded is set if it has children that are not shown.
type twig struct {
	knowledge.Heading
	Current, Folded, First, Last bool
}

// unfold shows a small tree whole, and of a large one the way to the current category.
func unfold(outline []knowledge.Heading, current models.ID) (twigs []twig) {
	open := []models.ID{""}
	if heading := headingOf(outline, current); heading != nil {
		open = append(open, heading.Lineage()...)
	}
	latest := map[models.ID]int{}
	for i, heading := range outline {
		if len(outline) > wholeTree && !slices.Contains(open, heading.Above) {
			continue
		}
		elder, hasElder := latest[heading.Above]
		if latest[heading.Above] = len(twigs); hasElder {
			twigs[elder].Last = false
		}
		parent := i+1 < len(outline) && outline[i+1].Above == heading.ID
		twigs = append(twigs, twig{
			Heading: heading, Current: heading.ID == current, First: !hasElder, Last: true,
			Folded: parent && len(outline) > wholeTree && !slices.Contains(open, heading.ID),
		})
	}
	return twigs
}
