package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"strings"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/budget"
)

// AuthZEN is the OpenID AuthZEN Authorization API 1.0, for asking about a user by id.
type AuthZEN struct {
	Authz     *authz.Service
	Budget    *budget.Budget
	PublicURL string
}

// Mount adds the operations.
func (h AuthZEN) Mount(a *API) {
	section := a.Section("AuthZEN", "OpenID AuthZEN 1.0. Call it with the service token of an application that has `read_users`. A denial is a 200.")
	ask := middleware.Needs(models.ReadUsers)
	question := map[string]any{
		"subject": map[string]any{"type": "user", "id": "USER_ID"}, "action": map[string]any{"name": "READ"}, "resource": map[string]any{"type": "knowledge", "id": "1"},
	}
	Register(section, Op{
		ID: "evaluate", Route: "POST //access/v1/evaluation", Summary: "Decide one question", Access: ask, Limit: router.Unlimited, Adjust: example(question),
	}, h.evaluate)
	Register(section, Op{
		ID: "evaluateMany", Route: "POST //access/v1/evaluations", Summary: "Decide several questions", Access: ask, Limit: router.Unlimited, MaxBody: 1 << 20,
		Description: "The top-level parts are the defaults of each item of `evaluations`.", Adjust: example(question),
	}, h.evaluateMany)
	Register(section, Op{
		ID: "getAuthZENConfiguration", Route: "GET //.well-known/authzen-configuration", Summary: "Find these endpoints", Access: middleware.Public(),
	}, h.configuration)
}

// The specification has receivers ignore fields that they do not know.

// AccessEntity is a subject or a resource.
type AccessEntity struct {
	_          struct{}       `additionalProperties:"true"`
	Type       string         `json:"type" minLength:"1" maxLength:"64"`
	ID         string         `json:"id" maxLength:"1024"`
	Properties map[string]any `json:"properties,omitempty" doc:"A resource's are its attributes. A subject's are ignored: those come from the account."`
}

// AccessAction is what the subject wants to do.
type AccessAction struct {
	_    struct{} `additionalProperties:"true"`
	Name string   `json:"name" minLength:"1" maxLength:"64"`
}

// AccessQuestion is one question. In a batch any part may be left to the defaults.
type AccessQuestion struct {
	_        struct{}       `additionalProperties:"true"`
	Subject  *AccessEntity  `json:"subject,omitempty"`
	Action   *AccessAction  `json:"action,omitempty"`
	Resource *AccessEntity  `json:"resource,omitempty"`
	Context  map[string]any `json:"context,omitempty" doc:"Policies read ip and country from it."`
}

// AccessQuestions is a batch.
type AccessQuestions struct {
	_ struct{} `additionalProperties:"true"`
	AccessQuestion
	Evaluations []AccessQuestion `json:"evaluations,omitempty" maxItems:"1000"`
	Options     AccessOptions    `json:"options,omitempty"`
}

// AccessOptions say when a batch stops.
type AccessOptions struct {
	_        struct{} `additionalProperties:"true"`
	Semantic string   `json:"evaluations_semantic,omitempty" enum:"execute_all,deny_on_first_deny,permit_on_first_permit"`
}

// AccessAnswer is one decision or, for a batch, a list of them.
type AccessAnswer struct {
	Decision    *bool          `json:"decision,omitempty"`
	Context     map[string]any `json:"context,omitempty" doc:"With false: reason and cause, or error."`
	Evaluations []AccessAnswer `json:"evaluations,omitempty"`
}

func unanswerable(status int, message string) AccessAnswer {
	return AccessAnswer{Decision: new(false), Context: map[string]any{"error": map[string]any{"status": status, "message": message}}}
}

func (q AccessQuestion) complete(field string) error {
	var checks models.Checks
	for i, missing := range []bool{q.Subject == nil, q.Action == nil, q.Resource == nil} {
		if missing {
			checks.Fail(field+[]string{"subject", "action", "resource"}[i], "is required")
		}
	}
	return checks.Err()
}

// answer fails only if no answer can be given to anyone.
func (h AuthZEN) answer(ctx context.Context, question AccessQuestion) (AccessAnswer, error) {
	if question.Subject.Type != "user" {
		return unanswerable(http.StatusBadRequest, "The subject's type must be user."), nil
	}
	subject, err := (*authz.Subject)(nil), error(models.NotFound)
	if id := models.ID(strings.ToLower(question.Subject.ID)); id.Valid() {
		subject, err = h.Authz.Subject(ctx, Tenant(ctx), id)
	}
	if errors.Is(err, models.NotFound) {
		return unanswerable(http.StatusNotFound, "No such user."), nil
	} else if err != nil {
		return AccessAnswer{}, err
	}
	request := authz.Relayed(models.NewRight(question.Resource.Type, question.Action.Name), question.Context)
	request.Context = map[string]any{}
	maps.Copy(request.Context, question.Resource.Properties)
	request.Context["id"] = question.Resource.ID
	decision := h.Authz.Check(ctx, subject, request)
	if !decision.Allowed && ctx.Err() != nil {
		// A decision that ran out of time is no answer.
		return AccessAnswer{}, models.Outage(ctx.Err())
	}
	answer := AccessAnswer{Decision: &decision.Allowed}
	if !decision.Allowed {
		answer.Context = map[string]any{"cause": decision.Cause, "reason": decision.Reason}
	}
	return answer, nil
}

func (h AuthZEN) evaluate(ctx context.Context, in *struct{ Body AccessQuestion }) (*Reply[AccessAnswer], error) {
	if err := in.Body.complete(""); err != nil {
		return nil, err
	}
	answer, err := h.answer(ctx, in.Body)
	return &Reply[AccessAnswer]{answer}, err
}

func (h AuthZEN) evaluateMany(ctx context.Context, in *struct{ Body AccessQuestions }) (*Reply[AccessAnswer], error) {
	batch := in.Body
	if len(batch.Evaluations) == 0 {
		return h.evaluate(ctx, &struct{ Body AccessQuestion }{batch.AccessQuestion})
	}
	var answers []AccessAnswer
	turn := h.Budget.InSlices(Tenant(ctx))
	defer turn.End()
	for i, question := range batch.Evaluations {
		if err := turn.Continue(ctx); err != nil {
			return nil, err
		}
		question.Subject, question.Action = cmp.Or(question.Subject, batch.Subject), cmp.Or(question.Action, batch.Action)
		question.Resource = cmp.Or(question.Resource, batch.Resource)
		if question.Context == nil {
			question.Context = batch.Context
		}
		var answer AccessAnswer
		if err := question.complete(fmt.Sprintf("evaluations[%d].", i)); err != nil {
			answer = unanswerable(http.StatusBadRequest, err.Error())
		} else if answer, err = h.answer(ctx, question); err != nil {
			return nil, err
		}
		answers = append(answers, answer)
		if stopsOn := map[bool]string{false: "deny_on_first_deny", true: "permit_on_first_permit"}; batch.Options.Semantic == stopsOn[*answer.Decision] {
			break
		}
	}
	return &Reply[AccessAnswer]{AccessAnswer{Evaluations: answers}}, nil
}

// AccessConfiguration is the decision point's metadata.
type AccessConfiguration struct {
	DecisionPoint string `json:"policy_decision_point"`
	Evaluation    string `json:"access_evaluation_endpoint"`
	Evaluations   string `json:"access_evaluations_endpoint"`
}

func (h AuthZEN) configuration(context.Context, *Nothing) (*Reply[AccessConfiguration], error) {
	return &Reply[AccessConfiguration]{AccessConfiguration{h.PublicURL, h.PublicURL + "/access/v1/evaluation", h.PublicURL + "/access/v1/evaluations"}}, nil
}
