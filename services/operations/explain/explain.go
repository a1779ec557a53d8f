// Package explain answers why a user can or cannot do something. About a real document, category
// or application it runs the checks of the route itself, so the two cannot disagree.
package explain

import (
	"context"
	"errors"
	"maps"

	"authcenter/models"
	"authcenter/services/access/application"
	"authcenter/services/access/authz"
	"authcenter/services/knowledge"
	"authcenter/services/tokens/session"
)

// Deps are what a Service is built from.
type Deps struct {
	Authz        *authz.Service
	Knowledge    *knowledge.Service
	Applications *application.Service
	Sessions     *session.Service
}

// Service explains. Nothing that it finds is recorded as a denial of the user.
type Service struct {
	authz        *authz.Service
	knowledge    *knowledge.Service
	applications *application.Service
	sessions     *session.Service
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		authz: deps.Authz, knowledge: deps.Knowledge, applications: deps.Applications, sessions: deps.Sessions,
	}
}

// Question is about a right, on at most one real thing. One about an application is whether the user may enter it, and has no right.
type Question struct {
	models.Right
	// Context is as for verify. Of a real thing only ip and country may be given: the rest are its own.
	Context                               map[string]any
	DocumentID, CategoryID, ApplicationID models.ID
}

// Real reports whether the question is about a stored thing.
func (q Question) Real() bool {
	return q.DocumentID != "" || q.CategoryID != "" || q.ApplicationID != ""
}

// Answer is a decision, with the name of the thing that it is about, if any.
type Answer struct {
	authz.Decision
	About string
}

func (q Question) check() error {
	var checks models.Checks
	if q.DocumentID != "" && q.CategoryID != "" || q.ApplicationID != "" && q.DocumentID+q.CategoryID != "" {
		checks.Fail("document_id", "choose only one of a document, a category and an application")
	}
	for _, part := range [][2]string{{"resource", q.Resource}, {"action", q.Action}} {
		if q.ApplicationID == "" && part[1] == "" {
			checks.Fail(part[0], "is required")
		} else if q.ApplicationID != "" && part[1] != "" {
			checks.Fail(part[0], "must be left out for an application: the question is whether the user may enter it")
		}
	}
	for name := range q.Context {
		if q.Real() && name != "ip" && name != "country" {
			checks.Fail("context", "may have only ip and country here: the other facts are those of the thing itself")
			break
		}
	}
	return checks.Err()
}

// Ask answers a question about a subject. A document or category that the asker may not see is NotFound.
func (s *Service) Ask(ctx context.Context, asker, subject *authz.Subject, q Question) (answer Answer, err error) {
	if err := q.check(); err != nil {
		return answer, err
	}
	subject, request := subject.ShownTo(asker), authz.Relayed(q.Right, q.Context)
	switch {
	case q.DocumentID != "":
		answer, err = s.aboutDocument(ctx, subject, request, q.DocumentID)
	case q.CategoryID != "":
		answer, err = s.aboutCategory(ctx, subject, request, q.CategoryID)
	case q.ApplicationID != "":
		answer, err = s.aboutApplication(ctx, subject, request, q.ApplicationID)
	default:
		answer.Decision = s.authz.Explain(ctx, subject, request)
	}
	return answer, err
}

func blame(field, thing string, err error) error {
	if errors.Is(err, models.NotFound) {
		return models.NotFound.Field(field, "names no %s", thing)
	}
	return err
}

func (s *Service) aboutDocument(ctx context.Context, subject *authz.Subject, request authz.Request, id models.ID) (Answer, error) {
	head, err := s.knowledge.Head(ctx, subject.Viewer(), id)
	if err != nil {
		return Answer{}, blame("document_id", "document", err)
	}
	decision, err := authz.Rehearse(ctx, subject, *request.Client, func(ctx context.Context, actor *authz.Subject) error {
		return s.knowledge.CheckDocument(ctx, actor, request.Right, id)
	})
	return Answer{decision, head.Title}, err
}

func (s *Service) aboutCategory(ctx context.Context, subject *authz.Subject, request authz.Request, id models.ID) (Answer, error) {
	category, err := s.knowledge.Category(ctx, subject.Viewer(), id)
	if err != nil {
		return Answer{}, blame("category_id", "category", err)
	}
	routed := true
	decision, err := authz.Rehearse(ctx, subject, *request.Client, func(ctx context.Context, actor *authz.Subject) (err error) {
		routed, err = s.knowledge.CheckCategory(ctx, actor, request.Right, id)
		return err
	})
	if !routed {
		attributes := map[string]any{"category_id": string(id)}
		maps.Copy(attributes, request.Context)
		decision = s.authz.Explain(ctx, subject, authz.Relayed(request.Right, attributes))
	}
	return Answer{decision, category.Name}, err
}

func (s *Service) aboutApplication(ctx context.Context, subject *authz.Subject, request authz.Request, id models.ID) (Answer, error) {
	app, err := s.applications.Get(ctx, subject.Tenant.ID, id)
	if err != nil {
		return Answer{}, blame("application_id", "application", err)
	}
	if app.Status != models.Active {
		return Answer{authz.Decision{Cause: authz.InactiveApplication, Reason: "application " + app.Name + " is not active"}, app.Name}, nil
	}
	decision, err := authz.Rehearse(ctx, subject, *request.Client, func(ctx context.Context, actor *authz.Subject) error {
		return s.sessions.MayEnter(ctx, &session.Caller{Subject: actor, Session: actor.SignIn}, app)
	})
	if !decision.Allowed && decision.Cause == "" {
		decision.Cause, decision.Reason = authz.RestrictedApplication, "no role of the user may enter "+app.Name
	}
	return Answer{decision, app.Name}, err
}
