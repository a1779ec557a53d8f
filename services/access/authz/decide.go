package authz

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"authcenter/models"
)

// Request is a question about one action.
type Request struct {
	models.Right
	// For, if set, is what the right is used for, as MANAGE is to delete or PUBLISH to edit. Right must be
	// held, and whatever stops one of these stops the request. Without it, a wildcard is about all its parts.
	For []models.Right
	// Context holds the attributes of the resource. Scopes read owner_id and
	// department; scoped grants read category_ids, which follows from category_id if it is absent.
	Context map[string]any
	// Client is where the person is. If nil, they are whoever sent this request.
	Client *Client
}

// Client is what is known of where a person is; either part may be empty.
type Client struct{ IP, Country string }

// Relayed is a question that an application asks for someone else. The person's
// address is what the application says in ip and country, never the application's own.
func Relayed(right models.Right, attributes map[string]any) Request {
	request := Request{Right: right, Context: attributes}
	request.Client = &Client{IP: request.text("ip"), Country: request.text("country")}
	return request
}

func (r Request) text(attribute string) string {
	text, _ := r.Context[attribute].(string)
	return text
}

// Cause is the kind of a denial.
type Cause string

// The causes, in the order in which they are looked for.
const (
	InactiveAccount    Cause = "inactive_account"
	DirectDenial       Cause = "denied"
	RestrictedCategory Cause = "restricted_category"
	OutOfScope         Cause = "out_of_scope"
	ExpiredGrant       Cause = "expired"
	InactiveRole       Cause = "inactive_role"
	NoGrant            Cause = "no_grant"
	NoSuchPermission   Cause = "no_such_permission"
	DenyPolicy         Cause = "denied_by_policy"
	NoAllowPolicy      Cause = "no_allow_policy"
)

// Decision is an answer with its grounds.
type Decision struct {
	Allowed bool
	// Held is the grant that counted: of those that match, the one with the widest
	// written scope. For DirectDenial it is the permission that is denied.
	Held
	// Policy is the allow policy that let the action pass, or the policy that stopped it.
	Policy *models.Policy
	// Cause and Reason say why it was denied.
	Cause  Cause
	Reason string
	// Stopped is the part of the question that a denial or a policy stopped.
	Stopped models.Right
	// CategoryName names the category of a grant that is out of scope, if whoever asks may know it.
	CategoryName string
	// Missing names the facts that the question did not give, and on which the refusal depends.
	Missing []string
	// asked is set once the decision is acted on.
	asked models.Right
}

// Err is nil if the action is allowed, and otherwise a PermissionDenied error with the reason.
func (d Decision) Err() error {
	if d.Allowed {
		return nil
	}
	refused := models.PermissionDenied.New("Not allowed: %s.", d.Reason)
	if d.Cause == "" || d.asked == (models.Right{}) {
		return refused
	}
	var by string
	if d.Policy != nil {
		by = d.Policy.Name
	}
	return refused.Because("refused_"+string(d.Cause), "What", cmp.Or(d.Stopped, d.asked).String(), "Policy", by)
}

func refusal(cause Cause, format string, args ...any) Decision {
	return Decision{Cause: cause, Reason: fmt.Sprintf(format, args...)}
}

// Decide is the one decision function. An action is allowed if no denial covers
// it, a grant does, and the policies let it pass. It records nothing.
func (s *Service) Decide(ctx context.Context, subject *Subject, request Request) Decision {
	return s.decide(ctx, subject, request, slices.Contains(subject.implied, request.Right))
}

// Unhindered is Decide for an action that needs no grant, such as changing one's own tag. Denials and policies still stop it.
func (s *Service) Unhindered(ctx context.Context, subject *Subject, request Request) Decision {
	return s.decide(ctx, subject, request, true)
}

func (s *Service) decide(ctx context.Context, subject *Subject, request Request, granted bool) Decision {
	if !subject.active() {
		return inactive()
	}
	exempt := subject.Recovering && subject.IsAdmin()
	if denied := subject.denialOf(request); denied != nil && !exempt {
		decision := refusal(DirectDenial, "the user is denied %s (%s)", denied.Name, denied.Right())
		decision.Permission, decision.Stopped = denied, denied.Right()
		return decision
	}
	request, categories, restriction := s.locate(ctx, subject, request)
	if restriction != "" {
		return refusal(RestrictedCategory, "%s", restriction)
	}
	decision := Decision{Allowed: granted}
	for held := range subject.holding(request.Right) {
		if (!decision.Allowed || held.Scope.Rank() > decision.Scope.Rank()) && subject.inScope(held, request, categories) {
			decision.Allowed, decision.Held = true, held
		}
	}
	switch {
	case !decision.Allowed:
		return s.whyNot(ctx, subject, request)
	case exempt:
		return decision
	}
	return subject.policies.narrow(ctx, subject, request, categories, decision, true)
}

func (s *Service) locate(ctx context.Context, subject *Subject, request Request) (located Request, categories []string, restriction string) {
	// JSON never decodes to []string, so only our own services can vouch for a lineage.
	categories, vouched := request.Context["category_ids"].([]string)
	id := request.id("category_id")
	if vouched || id == "" {
		return request, categories, ""
	}
	categories, restriction, err := s.Locate(ctx, subject, models.ID(id))
	if err != nil && !errors.Is(err, models.NotFound) {
		return request, nil, "the categories cannot be read now"
	}
	request.Context = maps.Clone(request.Context)
	request.Context["category_ids"] = categories
	if len(categories) > 0 {
		// The id of a category that was merged into another is one more spelling of that one's.
		request.Context["category_id"] = categories[len(categories)-1]
	}
	return request, categories, restriction
}

// inScope says no when the attribute that a scope needs is missing.
func (s *Subject) inScope(held Held, request Request, categories []string) bool {
	if held.CategoryID != "" && !slices.Contains(categories, string(held.CategoryID)) {
		return false
	}
	switch held.Scope {
	case models.ScopeOwn:
		return request.id("owner_id") == string(s.User.ID)
	case models.ScopeTeam:
		department := s.User.Profile.Department
		return department != "" && request.text("department") == department
	}
	return true
}

// whyNot names the grant that came nearest to allowing a request.
func (s *Service) whyNot(ctx context.Context, subject *Subject, request Request) Decision {
	for held := range subject.holding(request.Right) {
		decision := Decision{Cause: OutOfScope, Held: held, Missing: request.lacks(held.reads())}
		if held.CategoryID != "" {
			decision.CategoryName = s.CategoryName(ctx, subject.Viewer(), held.CategoryID)
		}
		decision.Reason = fmt.Sprintf("role %s has %s only %s", held.Through()[0].Name, request.Right, held.confines(decision.CategoryName))
		if len(decision.Missing) > 0 {
			decision.Reason += " (" + dependsOn(decision.Missing) + ")"
		}
		return decision
	}
	return subject.whyNotHeld(request.Right)
}

// lacks picks the attributes that the request does not give.
func (r Request) lacks(attributes []string) (missing []string) {
	for _, name := range attributes {
		if _, given := r.Context[name]; !given && name != "type" && !slices.Contains(missing, name) {
			missing = append(missing, name)
		}
	}
	return missing
}

func dependsOn(missing []string) string {
	return "it depends on " + models.Clip(strings.Join(missing, " and "), 200) + ", which the question does not give"
}

func (s *Subject) whyNotHeld(right models.Right) Decision {
	for _, grant := range s.User.Permissions {
		if permission := s.catalog.permissions[grant.PermissionID]; permission != nil && grant.Effect == models.Allow && permission.Right().Covers(right) {
			return refusal(ExpiredGrant, "the direct grant of %s has expired", permission.Name)
		}
	}
	for _, grant := range s.User.Roles {
		role := s.catalog.role(grant.RoleID)
		if role == nil {
			continue
		}
		for held := range role.potential().covering(right) {
			path := held.in.path()
			if inactive := slices.IndexFunc(path, func(role *models.Role) bool { return role.Status != models.Active }); inactive >= 0 && grant.InForce(s.at) {
				return refusal(InactiveRole, "role %s, which gives %s, is inactive", path[inactive].Name, right)
			}
			return refusal(ExpiredGrant, "the grant of role %s, which has %s, has expired", role.Name, right)
		}
	}
	return Decision{Cause: NoGrant, Reason: "no role of the user has " + right.String()}
}

// reads names the attributes of a resource that decide whether the grant counts for it.
func (h Held) reads() (attributes []string) {
	if h.CategoryID != "" {
		attributes = append(attributes, "category_id")
	}
	switch h.Scope {
	case models.ScopeOwn:
		return append(attributes, "owner_id")
	case models.ScopeTeam:
		return append(attributes, "department")
	}
	return attributes
}

func (h Held) confines(category string) string {
	confines := map[models.Scope]string{
		models.ScopeOwn:  "where the resource's owner_id is the user's id",
		models.ScopeTeam: "where the resource's department is the user's",
	}[h.Scope]
	switch {
	case h.CategoryID == "":
		return confines
	case category == "":
		return strings.TrimSpace("in one category and below " + confines)
	}
	return strings.TrimSpace(fmt.Sprintf("in category %s and below %s", category, confines))
}
