package authz

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"authcenter/models"
)

// shortfall is something that a change would hand out and that its caller lacks.
type shortfall struct {
	// reason is the id of its wording on a page, and text the English one.
	reason, text string
	// what names the thing that is lacking, and policy the one in the way, if any.
	what, policy string
	// until is when the caller loses what they hold for now.
	until time.Time
}

func (s *shortfall) Error() string { return s.text }

func (s *shortfall) refusal() error {
	return models.PermissionDenied.New("Not allowed: %s.", s.text).Because(s.reason, "What", s.what, "Policy", s.policy, "Until", s.until.UTC().Format(untilFormat))
}

const untilFormat = "2006-01-02 15:04 MST"

func lacking(reason, format string, what any) error {
	return &shortfall{reason: reason, text: fmt.Sprintf(format, what), what: fmt.Sprint(what)}
}

func lacksRight(right models.Right) error {
	return lacking("lacks_right", "you do not hold %s yourself", right)
}

func onlyTeam(right models.Right) error {
	return lacking("other_team", "you hold %s only for your own department", right)
}

func onlyOwn(right models.Right) error {
	return lacking("others_own", "you hold %s only for what is your own", right)
}

func roleAbove(role *models.Role) error {
	return lacking("role_above", "role %s is above your own level", role.Name)
}

func policyInTheWay(p *models.Policy, right models.Right) error {
	text := fmt.Sprintf("policy %s restricts %s for you too", p.Name, right)
	return &shortfall{reason: "policy_in_the_way", text: text, what: right.String(), policy: p.Name}
}

// from rewords a shortfall that begins only later, when one of the caller's grants has expired.
func from(at time.Time, caller *Subject, err error) error {
	short, ok := errors.AsType[*shortfall](err)
	if !ok || !at.After(caller.now) || !expiresAt(caller, at) {
		return err
	}
	text := fmt.Sprintf("from %s, when a grant of yours expires, %s; this change would last longer", at.UTC().Format(untilFormat), short.text)
	return &shortfall{reason: "outlasts", text: text, what: short.what, policy: short.policy, until: at}
}

// because rewords a shortfall for a change that does not look like a grant, with why it is one.
func because(reason, why string, err error) error {
	short, ok := errors.AsType[*shortfall](err)
	if !ok || !short.until.IsZero() {
		return err
	}
	return &shortfall{reason: reason, text: why + ", and " + short.text, what: short.what, policy: short.policy}
}

func accountHasMore(err error) error {
	return because("account_has_more", "this would open an account that has more access than yours", err)
}

// targetOf says what a refused change was to, for its audit event.
func targetOf(change Change) (kind string, id models.ID, name string) {
	switch c := change.(type) {
	case UserChange:
		if user := cmp.Or(c.Before, c.After); user != nil {
			return "user", user.ID, user.Label()
		}
	case RoleChange:
		return "role", cmp.Or(c.Before, c.After).ID, cmp.Or(c.Before, c.After).Name
	case PermissionChange:
		return "permission", cmp.Or(c.Before, c.After).ID, cmp.Or(c.Before, c.After).Name
	case PolicyChange:
		return "policy", cmp.Or(c.Before, c.After).ID, cmp.Or(c.Before, c.After).Name
	case ApplicationChange:
		return "application", cmp.Or(c.Before, c.After).ID, cmp.Or(c.Before, c.After).Name
	case CategoryChange:
		return "category", c.Before.ID, c.Before.Path
	}
	return "", "", ""
}
