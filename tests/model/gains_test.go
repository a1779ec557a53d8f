package model_test

import (
	"fmt"
	"slices"
)

// ability is one thing that a person may do: an action on a kind of resource, or else one of the last three fields.
// Admission to a category is an ability of its own, apart from the actions in it.
type ability struct {
	action right
	on     thing

	entersCategory    *category
	entersApplication *application
	isAdmin           bool
}

func (a ability) String() string {
	switch {
	case a.isAdmin:
		return "being an Admin"
	case a.entersCategory != nil:
		return "admission to the category " + a.entersCategory.name
	case a.entersApplication != nil:
		return "admission to the application " + a.entersApplication.name
	}
	return fmt.Sprintf("%s on %s", a.action, a.on)
}

func (t thing) String() string {
	if t.bare {
		return "a resource of which nothing is said"
	}
	text := fmt.Sprintf("%s %s resource of department %q", map[bool]string{true: "their own", false: "another's"}[t.own], t.status, t.department)
	if t.category != nil {
		text += " in " + t.category.name
	}
	return text
}

// administers reports whether the ability is one that an Admin who will not stay may not leave behind.
func (a ability) administers() bool {
	return a.isAdmin || slices.Contains([]right{"user:OTHER", "role:OTHER", "system:CONFIG"}, a.action)
}

var departments = []string{"", "IT", "Finance"}

// things are all the kinds of resource that the rules can tell apart.
func (w *world) things() []thing {
	things := []thing{{bare: true}}
	for _, in := range append([]*category{nil}, w.categories...) {
		for _, department := range departments {
			for _, status := range []string{"published", "draft"} {
				things = append(things, thing{department: department, status: status, category: in}, thing{own: true, department: department, status: status, category: in})
			}
		}
	}
	return things
}

// abilities lists all that anyone could have. An action on one's own resource follows the same on another's.
func (w *world) abilities() []ability {
	all := []ability{{isAdmin: true}}
	for _, c := range w.categories {
		all = append(all, ability{entersCategory: c})
	}
	for _, app := range w.applications {
		all = append(all, ability{entersApplication: app})
	}
	for _, action := range append([]right{editing}, actions...) {
		for _, on := range w.things() {
			all = append(all, ability{action: action, on: on})
		}
	}
	return all
}

// outlook is what an account has if it is active, by the hours from now and then by ability. The last hour stands for ever.
type outlook struct {
	active bool
	has    [longest + 1][]bool
}

func (w *world) outlook(p *person, abilities []ability) outlook {
	o := outlook{active: p.active}
	for later := range o.has {
		hour, has := w.now+later, make([]bool, len(abilities))
		ends := slices.ContainsFunc(p.roles, func(g roleGrant) bool { return g.until == hour }) ||
			slices.ContainsFunc(p.direct, func(g directGrant) bool { return g.until == hour })
		if later > 0 && !ends {
			o.has[later] = o.has[later-1]
			continue
		}
		standings := map[*category]*standing{nil: w.standing(p, hour, nil)}
		for _, c := range w.categories {
			standings[c] = w.standing(p, hour, c)
		}
		for i, a := range abilities {
			switch {
			case a.isAdmin:
				has[i] = w.isAdmin(p, hour)
			case a.entersCategory != nil:
				has[i] = w.admitted(p, hour, a.entersCategory)
			case a.entersApplication != nil:
				has[i] = w.enters(p, hour, a.entersApplication)
			default:
				has[i] = standings[a.on.category].allows(a.action, a.on)
			}
		}
		o.has[later] = has
	}
	return o
}

// survey is everyone's outlook at one step.
type survey struct {
	abilities []ability
	people    []*person
	of        map[*person]outlook
	newcomer  outlook
	// documents has each real document as the kind of resource that it is to anyone but its author.
	documents map[*document]thing
}

func (w *world) survey() *survey {
	s := &survey{abilities: w.abilities(), people: slices.Clone(w.people), of: map[*person]outlook{}}
	for _, p := range w.people {
		s.of[p] = w.outlook(p, s.abilities)
	}
	s.documents = map[*document]thing{}
	for _, d := range w.documents {
		s.documents[d] = d.to(nil)
	}
	s.newcomer = w.outlook(&person{roles: []roleGrant{{role: w.user, until: forever}}}, s.abilities)
	return s
}

// can is false for an account that is disabled or does not exist.
func (s *survey) can(p *person, later, ability int) bool {
	o := s.of[p]
	return o.active && o.has[later][ability]
}

// canOnAnothers is can for a resource that belongs to someone else.
func (s *survey) canOnAnothers(p *person, later, ability int) bool {
	if s.abilities[ability].on.own {
		ability--
	}
	return s.can(p, later, ability)
}

func (s *survey) isAdmin(p *person, later int) bool { return s.can(p, later, 0) }

// difference is an ability that a person has at some hour in only one of two surveys.
type difference struct {
	*person
	later, ability int
	gained         bool
}

func (s *survey) differences(after *survey) (found []difference) {
	for _, p := range after.people {
		was, is := s.of[p], after.of[p]
		for later := range is.has {
			for i, has := range is.has[later] {
				if has = has && is.active; has != (was.active && was.has[later][i]) {
					found = append(found, difference{p, later, i, has})
				}
			}
		}
	}
	return found
}

func (s *survey) describe(d difference) string {
	return fmt.Sprintf("%s %s %s, %s", d.name, map[bool]string{true: "gains", false: "loses"}[d.gained], s.abilities[d.ability], fromHour(d.later))
}

func fromHour(later int) string {
	if later == 0 {
		return "now"
	}
	return fmt.Sprintf("%d h from now", later)
}

// escalation finds a gain that the caller had no standing to give. s is the survey before the change.
func (s *survey) escalation(caller *person, differences []difference) error {
	for _, d := range differences {
		a := s.abilities[d.ability]
		switch {
		case !d.gained || s.isAdmin(caller, d.later):
		// Whoever may do it to their own resources may let others do it to theirs.
		case s.can(caller, d.later, d.ability) || s.canOnAnothers(caller, d.later, d.ability):
		// An account that is created or enabled has what a newcomer has for free.
		case !s.of[d.person].active && s.newcomer.has[d.later][d.ability]:
		// An Admin whose time ends may give others anything but the means to administer.
		case s.isAdmin(caller, 0) && d.person != caller && !a.administers():
		default:
			return fmt.Errorf("%s, which %s could not do then", s.describe(d), caller.name)
		}
	}
	return nil
}

// takeover finds something that an account holds, or would if it were enabled, and that whoever got a way into it lacks.
func (s *survey) takeover(caller, account *person) error {
	for later, has := range s.of[account].has {
		for i, held := range has {
			a := s.abilities[i]
			exempt := account == caller || s.isAdmin(caller, later) || s.isAdmin(caller, 0) && !a.administers()
			// A document is always of its author's department.
			exists := a.action != editing || !a.on.own || a.on.department == account.department
			if held && exists && !exempt && !s.canOnAnothers(caller, later, i) {
				return fmt.Errorf("%s has a way into the account of %s, and with it %s, %s", caller.name, account.name, a, fromHour(later))
			}
		}
	}
	return nil
}

// exposure finds a gain that comes of a document turning into another kind of resource, as when its author changes department.
func (s *survey) exposure(caller *person, after *survey, d *document) error {
	if s.documents[d] == after.documents[d] || s.isAdmin(caller, 0) {
		return nil
	}
	for _, action := range where(append([]right{editing}, actions...), right("knowledge:*").covers) {
		was := slices.Index(s.abilities, ability{action: action, on: s.documents[d]})
		is := slices.Index(s.abilities, ability{action: action, on: after.documents[d]})
		for _, p := range after.people {
			for later := range longest + 1 {
				if p != d.author && after.can(p, later, is) && !s.can(p, later, was) && !s.can(caller, later, was) {
					return fmt.Errorf("%s gains %s on %s, %s, which %s could not do then", p.name, action, d.title, fromHour(later), caller.name)
				}
			}
		}
	}
	return nil
}
