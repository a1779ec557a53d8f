package authz

import (
	"context"

	"authcenter/models"
)

// Causes that only a question about a real document or application can have.
const (
	NotOwner              Cause = "not_owner"
	Unpublished           Cause = "unpublished"
	RestrictedApplication Cause = "restricted_application"
	InactiveApplication   Cause = "inactive_application"
)

// Viewer is who is told the reasons for the subject's decisions.
func (s *Subject) Viewer() *Subject {
	if s.viewer != nil {
		return s.viewer
	}
	return s
}

// Rehearse runs a route's own checks for a subject who is at a given place, and gives the last decision
// that they acted on. Nothing is audited. checks must change nothing.
func Rehearse(ctx context.Context, subject *Subject, at Client, checks func(context.Context, *Subject) error) (Decision, error) {
	if !subject.active() {
		return inactive(), nil
	}
	actor, last := *subject, Decision{Allowed: true}
	actor.rehearsed = &last
	err := checks(models.WithOrigin(ctx, &models.Origin{RequestID: models.OriginOf(ctx).RequestID, IP: at.IP, Country: at.Country}), &actor)
	// A route may answer 404 for what it refuses.
	if code := models.CodeOf(err); err != nil && !last.Allowed && (code == models.PermissionDenied || code == models.NotFound) {
		return last, nil
	}
	return last, err
}

func inactive() Decision { return refusal(InactiveAccount, "the account or its tenant is not active") }

// rehearses keeps a decision of a rehearsal, and reports whether this is one.
func (s *Subject) rehearses(decision Decision) bool {
	if s.rehearsed != nil {
		*s.rehearsed = decision
	}
	return s.rehearsed != nil
}
