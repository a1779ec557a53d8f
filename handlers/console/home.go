package console

import (
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/knowledge"
)

func (r *request) home() error {
	apps, err := r.Registry.OpenTo(r.ctx, r.actor)
	if err != nil {
		return err
	}
	shown := data{"Applications": apps, "Registers": r.may(configure), "Writes": r.may(createDocuments), "Searches": r.may(searchDocuments)}
	// A policy may close the knowledge base, which is no reason to close the front page.
	if r.may(readDocuments) {
		if err := r.addKnowledge(shown); err != nil && models.CodeOf(err) != models.PermissionDenied {
			return err
		}
	}
	return r.show("home", shown)
}

// addKnowledge adds the latest documents, and what waits for the person: nothing else tells them of that.
func (r *request) addKnowledge(shown data) error {
	latest, err := r.Knowledge.Documents(r.ctx, r.actor, knowledge.Listing{Status: models.Published}, repository.ListQuery{Page: 1, PageSize: 5, Sort: "-updated_at"})
	if err != nil {
		return err
	}
	shown["Reads"], shown["Documents"] = true, latest.Items
	if r.may(approveDocuments) || r.may(publishDocuments) {
		queue, err := r.Knowledge.Documents(r.ctx, r.actor, knowledge.Listing{InReview: true}, repository.ListQuery{Page: 1, PageSize: 1})
		if err != nil {
			return err
		}
		shown["InReview"] = queue.Total
	}
	if r.may(createDocuments) {
		shown["SentBack"], err = r.Knowledge.SentBack(r.ctx, r.actor)
	}
	return err
}
