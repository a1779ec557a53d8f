package model_test

import (
	"fmt"
	"slices"

	"authcenter/tests/harness"
)

var knowledgeOperations = []operation{
	{name: "restrict a category", needs: "category:MANAGE", draw: func(g *game, caller *person) *change {
		c := oneOf(g, g.someCategory(caller), mostly(g, g.categories, func(c *category) bool { return len(c.restrictedTo) > 0 }))
		added := pick(g.random, g.roles)
		return restrictCategory(c, oneOf(g, nil, g.someRoles(caller, 2), append(without(slices.Clone(c.restrictedTo), added), added)))
	}},
	{name: "rename a category", needs: "category:MANAGE", neutral: true, draw: func(g *game, caller *person) *change {
		c := g.someCategory(caller)
		name := pick(g.random, without(slices.Clone(g.categories), c)).name
		return editCategory(c, fmt.Sprintf("renames the category %s to %s", c.name, name), JSON{"name": name}, func() { c.name = name })
	}},
	{name: "move a category", needs: "category:MANAGE", draw: func(g *game, caller *person) *change {
		c, parent := g.someCategory(caller), g.someCategory(caller)
		if parent == c.parent || parent == c && c.parent != nil {
			return editCategory(c, "moves the category "+c.name+" to the top", JSON{"parent_id": nil}, func() { c.parent = nil })
		}
		return editCategory(c, fmt.Sprintf("moves the category %s below %s", c.name, parent.name), JSON{"parent_id": parent.id}, func() { c.parent = parent })
	}},
	{name: "rename a tag", neutral: true, draw: func(g *game, caller *person) *change {
		t, name := mostly(g, g.tags, func(t *tag) bool { return t.creator == caller }), fmt.Sprint("Tag", g.serial())
		return &change{text: fmt.Sprintf("renames the tag %s to %s", t.name, name), route: "PUT /tags/" + t.id, body: JSON{"name": name}, apply: func(*harness.Reply) { t.name = name }}
	}},
	{name: "edit a document", neutral: true, draw: func(g *game, caller *person) *change {
		d := mostly(g, g.documents, func(d *document) bool { return g.sees(caller, d) })
		return &change{
			text: "edits " + d.title, route: "PUT /documents/" + d.id, body: JSON{"content": fmt.Sprint("Text ", g.serial())},
			permitted: new(g.edits(caller, d)), apply: func(*harness.Reply) {},
		}
	}},
}

func editCategory(c *category, text string, body JSON, apply func()) *change {
	return &change{text: text, route: "PUT /categories/" + c.id, body: body, apply: func(*harness.Reply) { apply() }}
}

func restrictCategory(c *category, roles []*role) *change {
	return editCategory(c, fmt.Sprintf("restricts the category %s to %s", c.name, namesOf(roles)), JSON{"role_ids": idsOf(roles)}, func() { c.restrictedTo = roles })
}
