package authz

import (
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
