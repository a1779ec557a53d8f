package model_test

import "slices"

// The decision, from docs/concepts/authorization.md, docs/guides/policies.md and docs/concepts/knowledge.md.

// actions are the single actions that the model tells apart. OTHER stands for all that only a wildcard gives.
var actions = []right{
	"knowledge:READ", "knowledge:CREATE", "knowledge:UPDATE", "knowledge:PUBLISH", "knowledge:DELETE", "knowledge:APPROVE",
	"invoice:READ", "invoice:APPROVE", "invoice:DELETE", "invoice:OTHER", "payroll:READ",
	"user:OTHER", "role:OTHER", "category:OTHER", "system:CONFIG",
}

// editing is changing a document, which more than one right allows.
const editing right = "knowledge:(edit)"

func (r right) wildcard() bool {
	_, action := r.parts()
	return action == "*" || action == "MANAGE"
}

func (r right) covers(other right) bool {
	resource, _ := r.parts()
	otherResource, _ := other.parts()
	return r == other || resource == otherResource && r.wildcard()
}

// thing is what a question says of its resource.
type thing struct {
	// bare is a question that says nothing.
	bare bool
	// own is set if the person who is asked about owns it.
	own                bool
	department, status string
	category           *category
}

// standing is what one person has at one hour, in one category or in none.
type standing struct {
	*person
	policies []*policy
	roles    []*role
	holds    []holding
	denied   []right
}

func (w *world) standing(p *person, hour int, in *category) *standing {
	s := &standing{person: p, policies: w.policies}
	for _, grant := range p.roles {
		if hour < grant.until && (grant.within == nil || in.under(grant.within)) {
			s.inherit(grant.role)
		}
	}
	for _, grant := range p.direct {
		if hour < grant.until && grant.effect == "deny" {
			s.denied = append(s.denied, grant.right)
		} else if hour < grant.until {
			s.holds = append(s.holds, holding{permission: grant.permission})
		}
	}
	return s
}

func (s *standing) inherit(r *role) {
	if r.active && !slices.Contains(s.roles, r) {
		s.roles, s.holds = append(s.roles, r), append(s.holds, r.holds...)
		for _, parent := range r.parents {
			s.inherit(parent)
		}
	}
}

func (s *standing) hasOneOf(roles []*role) bool {
	return len(roles) == 0 || slices.ContainsFunc(roles, func(r *role) bool { return slices.Contains(s.roles, r) })
}

// scopes are those of the grants that give a right, on whatever resource.
func (s *standing) scopes(asked right) (scopes []string) {
	for _, held := range s.holds {
		if held.right.covers(asked) {
			scopes = append(scopes, held.scope)
		}
	}
	return scopes
}

func (s *standing) reaches(scope string, on thing) bool {
	switch scope {
	case "own":
		return on.own
	case "team":
		return s.department != "" && on.department == s.department
	}
	return true
}

func (s *standing) isDenied(asked right) bool {
	return slices.ContainsFunc(s.denied, func(denied right) bool { return denied.covers(asked) || asked.covers(denied) })
}

// meets says whether a condition holds, and whether that can be told at all.
func (s *standing) meets(c condition, on thing) (holds, known bool) {
	known = true
	switch c.fact {
	case byRole:
		holds = slices.ContainsFunc(s.roles, func(r *role) bool { return r.name == c.text })
	case byDepartment:
		holds = s.department == c.text
	case byUsername:
		holds = s.name == c.text
	case byResourceDepartment:
		holds, known = on.department == c.text, !on.bare
	case byResourceStatus:
		holds, known = on.status == c.text, !on.bare
	}
	return holds != c.negated, known
}

// stopped reports whether a denial or a policy stands in the way. A wildcard is stopped with any of its actions.
func (s *standing) stopped(asked right, on thing) bool {
	if asked.wildcard() {
		return s.isDenied(asked) || slices.ContainsFunc(actions, func(action right) bool { return asked.covers(action) && s.stopped(action, on) })
	}
	demanded, met := false, false
	for _, p := range s.policies {
		if !p.active || !p.target.covers(asked) {
			continue
		}
		holds, known := s.meets(p.condition, on)
		if p.effect == "allow" {
			demanded, met = true, met || holds && known
		} else if holds || !known {
			return true
		}
	}
	return demanded && !met || s.isDenied(asked)
}

// allows weighs grants, denials and policies, and leaves out the account's status and admission.
func (s *standing) allows(asked right, on thing) bool {
	if asked == editing {
		const update = "knowledge:UPDATE"
		updates := slices.ContainsFunc(s.scopes(update), func(scope string) bool { return s.reaches(scope, on) && (on.own || scope != "") })
		return (updates || s.allows("knowledge:PUBLISH", on)) && !s.stopped(update, on)
	}
	return slices.ContainsFunc(s.holds, func(held holding) bool { return s.reaches(held.scope, on) && held.right.covers(asked) }) && !s.stopped(asked, on)
}

func (w *world) isAdmin(p *person, hour int) bool {
	return slices.Contains(w.standing(p, hour, nil).roles, w.admin)
}

// admitted is the rule for a category, which may be nil: restrictions add up along the path.
func (w *world) admitted(p *person, hour int, to *category) bool {
	s := w.standing(p, hour, to)
	for c := to; c != nil; c = c.parent {
		if !s.hasOneOf(c.restrictedTo) {
			return w.isAdmin(p, hour)
		}
	}
	return true
}

func (w *world) enters(p *person, hour int, app *application) bool {
	return w.standing(p, hour, nil).hasOneOf(app.restrictedTo)
}

// may is the whole decision, now.
func (w *world) may(p *person, asked right, on thing) bool {
	return p.active && w.standing(p, w.now, on.category).allows(asked, on) && w.admitted(p, w.now, on.category)
}

func (d *document) to(p *person) thing {
	return thing{own: d.author == p, department: d.author.department, status: d.status, category: d.category}
}

func (w *world) sees(p *person, d *document) bool {
	may := func(asked right) bool { return w.may(p, asked, d.to(p)) }
	works := may(editing) || may("knowledge:PUBLISH") || may("knowledge:APPROVE") || d.author == p && may("knowledge:CREATE")
	return may("knowledge:READ") && (d.status == "published" || works)
}

func (w *world) edits(p *person, d *document) bool {
	return w.sees(p, d) && w.may(p, editing, d.to(p))
}

// keepsAnAdmin wants one who is active, holds Admin for good, and is not hampered.
func (w *world) keepsAnAdmin() bool {
	return slices.ContainsFunc(w.people, func(p *person) bool {
		lasting, now := w.standing(p, w.now+longest, nil), w.standing(p, w.now, nil)
		return p.active && w.isAdmin(p, w.now+longest) && !slices.ContainsFunc([]right{"user:MANAGE", "role:MANAGE", "system:CONFIG"}, func(needed right) bool {
			return now.isDenied(needed) || !slices.ContainsFunc(lasting.scopes(needed), func(scope string) bool { return scope == "" || scope == "all" })
		})
	})
}
