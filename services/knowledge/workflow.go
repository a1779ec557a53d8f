package knowledge

import (
	"context"
	"strconv"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
)

func mayEdit(ctx context.Context, a *access, doc *models.Document) error {
	for _, f := range a.factsOf(doc) {
		if !a.edits(ctx, f) {
			return a.refuse(ctx, models.UpdateDocuments, a.editsBy(ctx, f))
		}
	}
	if err := a.mayWork(ctx, doc); err != nil {
		return err
	}
	return a.authz.Record(ctx, a.actor, authz.Request{Right: models.UpdateDocuments}, a.editsBy(ctx, a.factsOf(doc)[0])).Err()
}

// holding permits a step to whoever holds a right both where the document is and where its revision would put it.
func holding(right models.Right) func(context.Context, *access, *models.Document) error {
	return func(ctx context.Context, a *access, doc *models.Document) error {
		if err := a.require(ctx, right, a.factsOf(doc)...); err != nil {
			return err
		}
		return a.mayWork(ctx, doc)
	}
}

func (a *access) mayWork(ctx context.Context, doc *models.Document) error {
	for _, f := range a.factsOf(doc) {
		if !a.works(ctx, f) {
			why := a.whyHidden(ctx, f)
			why.Reason = "the document's revision is in a category that is closed to the user: " + why.Reason
			return a.refuse(ctx, models.ReadDocuments, why)
		}
	}
	return nil
}

// Editing is what saving an edit does, beside changing the text.
type Editing string

// The kinds of edit.
const (
	// EditsDraft changes a text that nobody reads or reviews.
	EditsDraft Editing = "draft"
	// EditsLive changes what readers see.
	EditsLive Editing = "live"
	// BeginsRevision leaves readers the published text.
	BeginsRevision Editing = "revision"
	// EditsInReview keeps a text in review, where it needs any approval anew.
	EditsInReview Editing = "review"
	// Withdraws makes a draft again of a text in review: a reviewer must not approve a text that its author has swapped.
	Withdraws Editing = "withdrawal"
)

// editing is the rule for an actor who may, or may not, publish the document.
func (s *Service) editing(doc *models.Document, publisher bool) Editing {
	switch _, status, _ := doc.Working(); {
	case *status == models.Published && publisher && !s.requireApproval:
		return EditsLive
	case *status == models.Published:
		return BeginsRevision
	case *status == models.Pending && publisher:
		return EditsInReview
	case *status == models.Pending:
		return Withdraws
	}
	return EditsDraft
}

// UpdateDocument saves an edit, as its Editing says.
func (s *Service) UpdateDocument(ctx context.Context, actor *authz.Subject, id models.ID, version *int64, patch DocumentPatch) (*models.Document, error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	return s.take(ctx, actor, id, step{audit.DocumentUpdate, version, mayEdit, func(ctx context.Context, a *access, doc *models.Document) (audit.Diff, error) {
		working, _, _ := doc.Working()
		edited := *working
		diff, err := a.edit(ctx, &edited, patch)
		if err != nil || len(diff) == 0 {
			return nil, err
		}
		here := a.factsOf(doc)[0]
		there := here
		if there.category = a.tree.Holder(edited.Category.ID); !a.edits(ctx, there) {
			why := a.editsBy(ctx, there)
			why.Reason = "the user may not change documents in that category: " + why.Reason
			return nil, a.refuse(ctx, models.UpdateDocuments, why)
		}
		editing := s.editing(doc, a.allows(ctx, models.PublishDocuments, here) && a.allows(ctx, models.PublishDocuments, there))
		if editing == BeginsRevision {
			doc.Revision = &models.Revision{Status: models.Draft, BaseVersion: doc.Version}
		}
		edited.Editor, edited.EditedAt = personOf(actor), s.clock.Now()
		working, status, workflow := doc.Working()
		*working = edited
		// An approval is of one text.
		if workflow.Approved = false; editing == Withdraws {
			*status = models.Draft
		}
		doc.Version++
		diff["version"], diff["revision"] = strconv.FormatInt(doc.Version, 10), strconv.FormatBool(doc.Revision != nil)
		return diff, nil
	}})
}

// transition is a step that changes a document's state and no text.
func transition(action audit.Action, version *int64, permit func(context.Context, *access, *models.Document) error, change func(*models.Document) error) step {
	return step{action, version, permit, func(_ context.Context, _ *access, doc *models.Document) (audit.Diff, error) {
		return audit.Diff{"version": strconv.FormatInt(doc.Version, 10)}, change(doc)
	}}
}

func wrongState(status models.Status, verb string) error {
	return models.Conflict.New("The document is %s, so it cannot be %s.", status, verb)
}

// Submit asks for a review of a draft, an archived document or a revision.
func (s *Service) Submit(ctx context.Context, actor *authz.Subject, id models.ID, version *int64) (*models.Document, error) {
	return s.take(ctx, actor, id, transition(audit.DocumentSubmit, version, mayEdit, func(doc *models.Document) error {
		_, status, workflow := doc.Working()
		if *status != models.Draft && *status != models.Archived {
			return wrongState(*status, "submitted")
		}
		*status, *workflow = models.Pending, models.Workflow{SubmittedAt: new(s.clock.Now()), PublishedAt: workflow.PublishedAt}
		return nil
	}))
}

// Review approves a pending text, which then awaits publication, or sends it back as a draft with a reason.
func (s *Service) Review(ctx context.Context, actor *authz.Subject, id models.ID, version *int64, approved bool, reason string) (*models.Document, error) {
	action, done, clean := audit.DocumentApprove, "approved", models.Text(1000)
	if !approved {
		action, done, clean = audit.DocumentReject, "rejected", filled(1000)
	}
	var checks models.Checks
	if checks.Clean("reason", &reason, clean); checks.Err() != nil {
		return nil, checks.Err()
	}
	return s.take(ctx, actor, id, step{action, version, holding(models.ApproveDocuments), func(_ context.Context, _ *access, doc *models.Document) (audit.Diff, error) {
		_, status, workflow := doc.Working()
		if *status != models.Pending {
			return nil, wrongState(*status, done)
		}
		workflow.ReviewedBy, workflow.ReviewedAt, workflow.Approved, workflow.Reason = actor.User.ID, new(s.clock.Now()), approved, reason
		if !approved {
			*status = models.Draft
		}
		return audit.Diff{"version": strconv.FormatInt(doc.Version, 10), "reason": reason}, nil
	}})
}

// Publish shows readers a document or, if it has one, its revision.
func (s *Service) Publish(ctx context.Context, actor *authz.Subject, id models.ID, version *int64) (*models.Document, error) {
	return s.take(ctx, actor, id, transition(audit.DocumentPublish, version, holding(models.PublishDocuments), func(doc *models.Document) error {
		working, status, workflow := doc.Working()
		if *status == models.Published {
			return models.Conflict.New("The document is published already, and has no revision.")
		}
		if s.requireApproval && !workflow.Approved {
			return models.Conflict.New("The document must be submitted and approved before it is published.")
		}
		doc.Edition, doc.Workflow, doc.Status, doc.Revision = *working, *workflow, models.Published, nil
		doc.Workflow.PublishedAt = new(s.clock.Now())
		return nil
	}))
}

// Archive takes a document from its readers. Publish brings it back.
func (s *Service) Archive(ctx context.Context, actor *authz.Subject, id models.ID, version *int64) (*models.Document, error) {
	// Where the revision would go is no reason to keep a document up.
	permit := func(ctx context.Context, a *access, doc *models.Document) error {
		return a.require(ctx, models.PublishDocuments, a.factsOf(doc)[0])
	}
	return s.take(ctx, actor, id, transition(audit.DocumentArchive, version, permit, func(doc *models.Document) error {
		if doc.Status == models.Archived {
			return wrongState(doc.Status, "archived again")
		}
		doc.Status = models.Archived
		return nil
	}))
}

// DiscardRevision drops the unpublished edit of a document. With a version, it drops no later one.
func (s *Service) DiscardRevision(ctx context.Context, actor *authz.Subject, id models.ID, version *int64) (*models.Document, error) {
	return s.take(ctx, actor, id, transition(audit.DocumentDiscardRevision, version, mayEdit, func(doc *models.Document) error {
		if doc.Revision == nil {
			return models.NotFound.New("The document has no revision.")
		}
		// A new version, so that whoever still has the revision open cannot save over the published text.
		doc.Revision = nil
		doc.Version++
		return nil
	}))
}
