package threat

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/remote"
	"authcenter/services/platform/notify"
)

const (
	respondJob = "threat.respond"
	// patience is how long a response is retried.
	patience = 24 * time.Hour
)

func (s *Service) respond(ctx context.Context, job *models.Job) error {
	incident, err := s.Get(ctx, job.TenantID, models.ID(job.Payload["incident_id"]))
	if err == nil {
		origin := &models.Origin{ActorName: "rule " + string(incident.Rule), IP: incident.IP}
		err = s.carryOut(models.WithOrigin(ctx, origin), job.Payload["response"], incident)
	}
	if errors.Is(err, models.NotFound) {
		return nil
	}
	if err != nil && s.clock.Now().Sub(job.CreatedAt) > patience {
		s.log.WithError(err).WithField("incident", job.Payload["incident_id"]).Error("a response to an incident failed and will not be retried")
		return nil
	}
	return err
}

func (s *Service) carryOut(ctx context.Context, response string, incident *models.Incident) error {
	switch response {
	case config.RespondMail:
		return s.mail(ctx, incident)
	case config.RespondWebhook:
		return s.post(ctx, incident)
	case config.RespondSignIn:
		return s.sessions.DemandSignIn(ctx, incident.TenantID, incident.UserID)
	case config.RespondEndSessions:
		return s.sessions.EndAll(ctx, incident.TenantID, incident.UserID)
	}
	user, err := s.store.Users.Get(ctx, incident.TenantID, incident.UserID)
	if err == nil {
		s.mailer.Notify(ctx, user, notify.SuspiciousUse)
	}
	return err
}

func (s *Service) mail(ctx context.Context, incident *models.Incident) (err error) {
	facts := []string{
		fmt.Sprintf("%s (%s)", incident.Rule, incident.Severity), incident.CreatedAt.Format(time.RFC3339) + " " + incident.IP,
		"incident_id: " + string(incident.ID), "tenant_id: " + string(incident.TenantID),
	}
	if incident.UserID != "" {
		facts = append(facts, "user_id: "+string(incident.UserID))
	}
	for _, address := range s.config.Threats.MailTo {
		letter := notify.Letter{To: address, Topic: notify.Incident, Link: s.config.Server.URL() + "/console/incidents", Facts: facts}
		err = errors.Join(err, s.mailer.Send(ctx, incident.TenantID, letter))
	}
	return err
}

func (s *Service) post(ctx context.Context, incident *models.Incident) error {
	hook := s.config.Threats.Webhook
	if hook.URL == "" {
		return nil
	}
	body, err := json.Marshal(map[string]any{
		"type": "incident", "id": incident.ID, "tenant_id": incident.TenantID, "created_at": incident.CreatedAt,
		"rule": incident.Rule, "severity": incident.Severity, "user_id": incident.UserID, "user_name": incident.UserName,
		"ip": incident.IP, "event_id": incident.EventID, "details": incident.Details, "responses": incident.Responses,
	})
	if err != nil {
		return err
	}
	status, err := remote.PostSigned(ctx, string(hook.URL), []byte(hook.Secret), s.clock.Now(), body)
	if err == nil && status/100 != 2 {
		return fmt.Errorf("threats.webhook.url answered %d", status)
	}
	return err
}
