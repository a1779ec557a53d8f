package knowledge

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/services/access/authz"
)

// The rules in access.go say yes or no, thousands of times for a list. Once one has said no, these say why.

// refuse records a refusal, and returns it as an error.
func (a *access) refuse(ctx context.Context, right models.Right, why authz.Decision) error {
	why.Allowed = false
	return a.authz.Record(ctx, a.actor, authz.Request{Right: right}, why).Err()
}

func (a *access) whyClosed(ctx context.Context, category *models.Category) authz.Decision {
	return a.authz.WhyClosed(ctx, a.actor, a.tree, category)
}

// whyHidden is for facts on which reads or works has said no.
func (a *access) whyHidden(ctx context.Context, f facts) authz.Decision {
	if !a.admitted(f.category) {
		return a.whyClosed(ctx, f.category)
	}
	if read := a.authz.Explain(ctx, a.actor, f.request(models.ReadDocuments)); !read.Allowed {
		return read
	}
	// Whoever would work on it but for a denial or a policy is told of that one.
	for _, right := range []models.Right{models.PublishDocuments, models.ApproveDocuments} {
		if why := a.authz.Decide(ctx, a.actor, f.request(right)); why.Policy != nil && !why.Allowed {
			return why
		}
	}
	return authz.Decision{Cause: authz.Unpublished, Reason: "a text that is not published is only for those who may edit, approve or publish it"}
}

// editsBy is the decision that edits rests on.
func (a *access) editsBy(ctx context.Context, f facts) authz.Decision {
	publish := a.authz.Decide(ctx, a.actor, f.request(models.PublishDocuments, models.UpdateDocuments))
	if publish.Allowed {
		return publish
	}
	update := a.authz.Explain(ctx, a.actor, f.request(models.UpdateDocuments))
	unheld := []authz.Cause{authz.NoGrant, authz.NoSuchPermission}
	switch {
	case a.edits(ctx, f):
		return update
	case publish.Policy != nil && (update.Allowed || slices.Contains(unheld, update.Cause)):
		return publish
	case update.Allowed:
		return authz.Decision{Cause: authz.NotOwner, Held: update.Held, Reason: "changing a document needs knowledge:PUBLISH, or knowledge:UPDATE for one's own"}
	}
	return update
}
