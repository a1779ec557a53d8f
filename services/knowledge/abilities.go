package knowledge

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/services/access/authz"
)

// Abilities are the steps that an actor could take on a document as it is now.
// They are for a page to offer; each step still decides for itself.
type Abilities struct {
	Edit, Submit, Review, Publish, Archive, Delete, Comment, Favorite bool
	// Editing is what saving an edit would do.
	Editing Editing
}

func (a *access) abilities(ctx context.Context, doc *models.Document) Abilities {
	here, works := a.factsOf(doc)[0], a.everywhere(ctx, a.works, doc)
	holds := func(right models.Right) bool {
		return works && a.everywhere(ctx, func(ctx context.Context, f facts) bool { return a.allows(ctx, right, f) }, doc)
	}
	_, status, workflow := doc.Working()
	edits, publishes := works && a.everywhere(ctx, a.edits, doc), holds(models.PublishDocuments)
	return Abilities{
		Edit:     edits,
		Submit:   edits && (*status == models.Draft || *status == models.Archived),
		Review:   *status == models.Pending && holds(models.ApproveDocuments),
		Publish:  *status != models.Published && (workflow.Approved || !a.requireApproval) && publishes,
		Archive:  doc.Status == models.Published && a.allows(ctx, models.PublishDocuments, here),
		Delete:   a.allows(ctx, models.DeleteDocuments, here),
		Comment:  a.allows(ctx, models.WriteComments, here),
		Favorite: a.allows(ctx, models.KeepFavorites, here),
		Editing:  a.editing(doc, publishes),
	}
}

var categoryChanges = []models.Right{models.UpdateCategories, models.CreateCategories, models.DeleteCategories}

// Heading is a category in an outline. The category is shared, and its count is out of date.
type Heading struct {
	*models.Category
	// Above is the nearest ancestor that the actor sees, and Depth the number of those.
	Above models.ID
	Depth int
	// Managed is set if the actor may change the category, and Writable if they may file a document of their own in it.
	Managed, Writable bool
}

// Outline lists the categories that the actor sees, each before its children. Unlike Categories it is answered from memory.
func (s *Service) Outline(ctx context.Context, actor *authz.Subject) ([]Heading, error) {
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return nil, err
	}
	if err := s.budget.Hold(ctx, a.tenant, int64(len(a.tree.Ordered))*categoryBytes); err != nil {
		return nil, err
	}
	readable, err := a.readable(ctx)
	if err != nil {
		return nil, err
	}
	classes := a.categoryClasses(a.policyReach(append([]models.Right{models.ManageCategories}, seeingRights...)))
	managed := allowedCategories(classes, func(category *models.Category) bool {
		return a.admitted(category) && slices.ContainsFunc(categoryChanges, func(use models.Right) bool {
			return a.allows(ctx, models.ManageCategories, facts{category: category}, use)
		})
	}).Lookup()
	writable := allowedCategories(classes, func(category *models.Category) bool {
		draft := a.draftIn(category)
		return a.admitted(category) && (a.allows(ctx, models.CreateDocuments, draft) || a.edits(ctx, draft))
	}).Lookup()
	shown, outline := a.shownCategories(ctx, readable), make([]Heading, 0, len(a.tree.Ordered))
	var list func(ids []models.ID, above models.ID, depth int)
	list = func(ids []models.ID, above models.ID, depth int) {
		for _, id := range ids {
			category := a.tree.Get(id)
			if !shown(category) {
				list(category.Children, above, depth)
				continue
			}
			outline = append(outline, Heading{category, above, depth, managed(id), writable(id) && category.Status == models.Active})
			list(category.Children, id, depth+1)
		}
	}
	list(a.tree.Roots, "", 0)
	return outline, nil
}
