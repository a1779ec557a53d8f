package knowledge

import (
	"context"
	"errors"
	"slices"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

// facts are all that a decision on a document or a category may rest on.
type facts struct {
	// category is nil for a document that has none, and for the top of the tree.
	category   *models.Category
	owner      models.ID
	department string
	status     models.Status
}

func (f facts) request(right models.Right, uses ...models.Right) authz.Request {
	return authz.Request{Right: right, For: uses, Context: authz.KnowledgeContext(f.category, f.owner, f.department, f.status)}
}

// access is one actor's standing in the knowledge base, for one request.
type access struct {
	*Service
	actor  *authz.Subject
	tenant models.ID
	tree   *models.CategoryTree
}

func (s *Service) accessOf(ctx context.Context, actor *authz.Subject) (*access, error) {
	tree, err := s.authz.Tree(ctx, actor.Tenant.ID)
	return &access{Service: s, actor: actor, tenant: actor.Tenant.ID, tree: tree}, err
}

// currentAccess is accessOf with the tree, and its counts, as the store has them now.
func (s *Service) currentAccess(ctx context.Context, actor *authz.Subject) (*access, error) {
	a := &access{Service: s, actor: actor, tenant: actor.Tenant.ID}
	return a, a.reload(ctx)
}

// accessAlong is currentAccess with a tree of only one category and its ancestors, which costs the same however many there are.
func (s *Service) accessAlong(ctx context.Context, actor *authz.Subject, id models.ID) (*access, error) {
	var lineage []*models.Category
	for id != "" {
		category, err := s.store.Categories.Get(ctx, actor.Tenant.ID, id)
		if err != nil && !errors.Is(err, models.NotFound) {
			return nil, err
		}
		if err != nil || category.MergedInto != "" || len(lineage) > models.MaxCategoryDepth {
			return s.currentAccess(ctx, actor)
		}
		lineage, id = append(lineage, category), category.ParentID
	}
	return &access{Service: s, actor: actor, tenant: actor.Tenant.ID, tree: models.NewCategoryTree(lineage)}, nil
}

func (a *access) reload(ctx context.Context) (err error) {
	a.tree, err = a.authz.StoredTree(ctx, a.tenant)
	return err
}

// learn makes sure that the tree is not older than the given categories, which another instance may just have made.
func (a *access) learn(ctx context.Context, categories ...models.ID) error {
	if slices.ContainsFunc(categories, func(id models.ID) bool { return id != "" && a.tree.Holder(id) == nil }) {
		return a.reload(ctx)
	}
	return nil
}

// admitted reports whether the actor passes the restrictions of a category and of all its ancestors.
func (a *access) admitted(category *models.Category) bool {
	return a.actor.AdmittedTo(a.tree, category)
}

func (a *access) decide(ctx context.Context, right models.Right, f facts, uses ...models.Right) authz.Decision {
	// A list asks thousands of times, mostly about rights that the actor holds nowhere.
	if !a.actor.HoldsSomewhere(right, uses...) {
		return authz.Decision{}
	}
	return a.authz.Decide(ctx, a.actor, f.request(right, uses...))
}

func (a *access) allows(ctx context.Context, right models.Right, f facts, uses ...models.Right) bool {
	return a.decide(ctx, right, f, uses...).Allowed
}

func (a *access) require(ctx context.Context, right models.Right, all ...facts) error {
	for _, f := range all {
		if err := a.authz.Require(ctx, a.actor, f.request(right)); err != nil {
			return err
		}
	}
	return nil
}

// edits is the rule for changing a document: any with PUBLISH, and one's own with
// UPDATE, unless a role has that with the scope team or all. Whatever stops UPDATE stops both.
func (a *access) edits(ctx context.Context, f facts) bool {
	if a.allows(ctx, models.PublishDocuments, f, models.UpdateDocuments) {
		return true
	}
	update := a.decide(ctx, models.UpdateDocuments, f)
	return update.Allowed && (f.owner == a.actor.User.ID || update.Scope == models.ScopeTeam || update.Scope == models.ScopeAll)
}

// reads is the rule for a published text.
func (a *access) reads(ctx context.Context, f facts) bool {
	return a.admitted(f.category) && a.allows(ctx, models.ReadDocuments, f)
}

// works is the rule for a text that is not published: it is for those who write, review or publish it.
func (a *access) works(ctx context.Context, f facts) bool {
	return (a.allows(ctx, models.PublishDocuments, f) || a.edits(ctx, f) || a.allows(ctx, models.ApproveDocuments, f) ||
		f.owner == a.actor.User.ID && a.allows(ctx, models.CreateDocuments, f)) && a.reads(ctx, f)
}

func (a *access) sees(ctx context.Context, f facts) bool {
	if f.status == models.Published {
		return a.reads(ctx, f)
	}
	return a.works(ctx, f)
}

// factsOf describes a document where it is and then, if it has a revision, where that would put it.
func (a *access) factsOf(doc *models.Document) []facts {
	var all []facts
	for _, edition := range doc.Editions() {
		all = append(all, facts{a.tree.Holder(edition.Category.ID), doc.Author.ID, doc.Author.Department, doc.Status})
	}
	return all
}

// everywhere reports whether a rule holds for a document and for its revision.
func (a *access) everywhere(ctx context.Context, rule func(context.Context, facts) bool, doc *models.Document) bool {
	return !slices.ContainsFunc(a.factsOf(doc), func(f facts) bool { return !rule(ctx, f) })
}

// readWithRoom finds room in the budget for a large document. It waits without the document, and then reads it again.
func (a *access) readWithRoom(ctx context.Context, read func(context.Context, models.ID, models.ID) (*models.Document, error), id models.ID) (*models.Document, error) {
	doc, err := read(ctx, a.tenant, id)
	if err != nil {
		return nil, err
	}
	var size int64
	for _, edition := range doc.Editions() {
		size += int64(len(edition.Content))
	}
	if a.budget.TryHold(ctx, a.tenant, size) {
		return doc, nil
	}
	if err := a.budget.Hold(ctx, a.tenant, size); err != nil {
		return nil, err
	}
	return read(ctx, a.tenant, id)
}

// open reads a document. One that the actor may not see is reported as missing.
func (a *access) open(ctx context.Context, read func(context.Context, models.ID, models.ID) (*models.Document, error), id models.ID) (*models.Document, error) {
	doc, err := a.readWithRoom(ctx, read, id)
	if err != nil {
		return nil, err
	}
	working, _, _ := doc.Working()
	if err := a.learn(ctx, doc.Category.ID, working.Category.ID); err != nil {
		return nil, err
	}
	if here := a.factsOf(doc)[0]; !a.sees(ctx, here) {
		why := a.whyHidden(ctx, here)
		if a.actor.Viewer() == a.actor {
			why.Reason = "document " + string(id) + " is hidden from the user: " + why.Reason
		}
		_ = a.refuse(ctx, models.ReadDocuments, why) // Recorded, but not told.
		return nil, repository.Missing("document")
	}
	return doc, nil
}

// redact removes what only those who work on a document may know.
func (a *access) redact(ctx context.Context, doc *models.Document) *models.Document {
	if !a.everywhere(ctx, a.works, doc) {
		if doc.Revision != nil {
			doc.Version = doc.Revision.BaseVersion
		}
		doc.Revision, doc.Workflow.Reason = nil, ""
	}
	return doc
}
