package threat

import (
	"context"
	"errors"
	"slices"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
)

type finding struct {
	rule    models.Rule
	event   audit.Stored
	user    models.ID
	details map[string]string
	// addressOnly is set if nothing but the address has changed. That never signs anyone out.
	addressOnly bool
}

func (s *Service) raise(ctx context.Context, found finding) error {
	rule, tenant := s.config.Threats.Of(found.rule), found.event.TenantID
	if !rule.Enabled {
		return nil
	}
	incident := &models.Incident{
		Meta: models.Meta{ID: models.NewID(), TenantID: tenant}, Rule: found.rule, Severity: rule.Severity, Status: models.Open,
		UserID: found.user, EventID: found.event.ID, IP: found.event.IP, Details: found.details,
		Responses: slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(rule.Respond))), func(response string) bool {
			signsOut := response == config.RespondSignIn || response == config.RespondEndSessions
			return signsOut && found.addressOnly || found.user == "" && (signsOut || response == config.RespondNotifyUser)
		}),
	}
	if user, err := s.store.Users.Get(ctx, tenant, found.user); err == nil {
		incident.UserName = user.Label()
	}
	if err := s.store.Incidents.Create(ctx, incident); err != nil {
		return err
	}
	s.log.WithFields(logrus.Fields{"incident": incident.ID, "rule": incident.Rule, "severity": incident.Severity, "user_id": incident.UserID}).Warn("incident")
	s.audit.Record(ctx, audit.Event{Tenant: tenant, Action: audit.IncidentRaise, TargetID: incident.ID, Details: map[string]string{
		"rule": string(incident.Rule), "severity": string(incident.Severity), "user_id": string(incident.UserID), "event_id": string(incident.EventID),
	}})
	var err error
	// A job each, so that a webhook that is down repeats no other response.
	for _, response := range incident.Responses {
		err = errors.Join(err, s.jobs.Enqueue(ctx, tenant, respondJob, map[string]string{"incident_id": string(incident.ID), "response": response}))
	}
	return err
}

// List reads a tenant's incidents.
func (s *Service) List(ctx context.Context, tenant models.ID, filter repository.IncidentFilter, query repository.ListQuery) (repository.Page[models.Incident], error) {
	return s.store.Incidents.List(ctx, tenant, filter, query)
}

// Get reads one incident.
func (s *Service) Get(ctx context.Context, tenant, id models.ID) (*models.Incident, error) {
	return s.store.Incidents.Get(ctx, tenant, id)
}

// Resolve closes an open incident in the name of whoever is calling.
func (s *Service) Resolve(ctx context.Context, tenant, id models.ID, note string) (*models.Incident, error) {
	note, err := models.Text(2000)(note)
	if err != nil {
		return nil, models.InvalidParams.Field("note", "%s", err)
	}
	incident, err := s.store.Incidents.Update(ctx, tenant, id, func(incident *models.Incident) error {
		if incident.Status == models.Resolved {
			return models.Conflict.New("The incident has been resolved already.")
		}
		incident.Status, incident.Note = models.Resolved, note
		incident.ResolvedBy, incident.ResolvedAt = models.OriginOf(ctx).ActorName, new(s.clock.Now())
		return nil
	})
	if err != nil {
		return nil, err
	}
	return incident, s.audit.Commit(ctx, audit.Event{
		Tenant: tenant, Action: audit.IncidentResolve, TargetID: id, Details: map[string]string{"note": note},
	})
}
