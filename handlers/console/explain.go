package console

import (
	"encoding/json"
	"errors"
	"strings"

	"authcenter/models"
	"authcenter/services/authz"
	"authcenter/services/login"
)

// verdict is a decision with the question that it answers.
type verdict struct {
	authz.Decision
	User  *models.User
	Asked models.Right
}

// decide asks about the user, context and sign-in that a form names, with a draft policy if there is one.
func (r *request) decide(in *input, right models.Right, draft *models.Policy) (*verdict, error) {
	var attributes map[string]any
	if text := in.short("context", 8192); text != "" && json.Unmarshal([]byte(text), &attributes) != nil {
		in.Fail("context", "must be a JSON object")
	}
	user, err := r.Accounts.Named(r.ctx, r.tenant, in.short("user", 320))
	if errors.Is(err, models.NotFound) {
		in.Fail("user", "names no user")
	} else if err != nil {
		return nil, err
	}
	if err := in.Err(); err != nil {
		return nil, err
	}
	subject, err := r.Authz.SubjectOf(r.ctx, user)
	if err != nil {
		return nil, err
	}
	methods := []string{login.ByPassword}
	if in.has("mfa") {
		methods = append(methods, login.ByOTP, login.MultiFactor)
	}
	if subject = subject.JustSignedIn(methods); draft != nil {
		subject = subject.Trying(draft)
	}
	return &verdict{r.Authz.Explain(r.ctx, subject, authz.Relayed(right, attributes)), user, right}, nil
}

func (r *request) explain() error {
	shown := data{"Permissions": r.actor.TenantPermissions()}
	if r.query.has("right") {
		resource, action, _ := strings.Cut(models.Fold(r.query.short("right", 129)), ":")
		if resource == "" || action == "" {
			r.query.Fail("right", "must be a resource and an action, such as knowledge:READ")
		}
		shown["Verdict"], r.failure = r.decide(r.query, models.NewRight(resource, action), nil)
	}
	return r.show("explain", shown)
}
