package models

import (
	"cmp"
	"slices"
)

// CategoryTree is a tenant's categories, each with the Place that follows from the parent ids.
type CategoryTree struct {
	// Roots are in display order.
	Roots []ID
	// Ordered has every category, each before its children.
	Ordered []*Category
	byID    map[ID]*Category
	// heirs maps each merged category to the one that has its documents, and merged is the reverse.
	heirs  map[ID]ID
	merged map[ID][]ID
}

// NewCategoryTree builds the tree from copies of the stored categories.
func NewCategoryTree(stored []*Category) *CategoryTree {
	t := &CategoryTree{byID: make(map[ID]*Category, len(stored)), heirs: map[ID]ID{}, merged: map[ID][]ID{}}
	var live []*Category
	mergedInto := map[ID]ID{}
	for _, category := range stored {
		if category.MergedInto != "" {
			mergedInto[category.ID] = category.MergedInto
		} else {
			live = append(live, new(*category))
		}
	}
	slices.SortFunc(live, func(a, b *Category) int {
		return cmp.Or(cmp.Compare(a.SortOrder, b.SortOrder), cmp.Compare(a.NameKey, b.NameKey), cmp.Compare(a.ID, b.ID))
	})
	children := map[ID][]*Category{}
	for _, category := range live {
		children[category.ParentID] = append(children[category.ParentID], category)
	}
	// A read that overlaps several moves can show a cycle. Whatever the roots do
	// not reach becomes a root, so that nothing loops and nothing is lost.
	for _, category := range slices.Concat(children[""], live) {
		if t.byID[category.ID] == nil {
			t.Roots = append(t.Roots, category.ID)
			t.place(category, Place{Path: PathStep(category.Name)}, children)
		}
	}
	for id, heir := range mergedInto {
		for hops := 0; mergedInto[heir] != "" && hops < len(mergedInto); hops++ {
			heir = mergedInto[heir]
		}
		t.heirs[id] = heir
		t.merged[heir] = append(t.merged[heir], id)
	}
	return t
}

func (t *CategoryTree) place(category *Category, at Place, children map[ID][]*Category) {
	category.Place, t.byID[category.ID] = at, category
	t.Ordered = append(t.Ordered, category)
	if len(children[category.ID]) == 0 {
		return
	}
	lineage := category.Lineage()
	for _, child := range children[category.ID] {
		if t.byID[child.ID] == nil {
			category.Children = append(category.Children, child.ID)
			t.place(child, Place{AncestorIDs: lineage, Path: at.Path + PathStep(child.Name), Level: at.Level + 1}, children)
		}
	}
}

// Lineage is the category's ancestors from the root, and then itself.
func (c *Category) Lineage() []ID { return slices.Concat(c.AncestorIDs, []ID{c.ID}) }

// LineageText is Lineage as policies read it. It is empty for no category.
func (c *Category) LineageText() []string {
	if c == nil {
		return []string{}
	}
	lineage := make([]string, 0, c.Level+1)
	for _, id := range c.AncestorIDs {
		lineage = append(lineage, string(id))
	}
	return append(lineage, string(c.ID))
}

// Equal reports whether two places are the same.
func (p Place) Equal(other Place) bool {
	return p.Path == other.Path && p.Level == other.Level &&
		slices.Equal(p.AncestorIDs, other.AncestorIDs) && slices.Equal(p.Children, other.Children)
}

// Get is nil for a category that is unknown or merged away.
func (t *CategoryTree) Get(id ID) *Category { return t.byID[id] }

// Holder is the category that a document filed under id belongs to, or nil.
func (t *CategoryTree) Holder(id ID) *Category { return t.byID[cmp.Or(t.heirs[id], id)] }

// ChildrenOf lists a category's children in display order, or the roots for an empty id.
func (t *CategoryTree) ChildrenOf(id ID) []ID {
	if category := t.byID[id]; category != nil {
		return category.Children
	}
	return t.Roots
}

// Subtree is a category and all of its descendants, each before its children.
func (t *CategoryTree) Subtree(root *Category) []*Category {
	subtree := []*Category{root}
	for i := 0; i < len(subtree); i++ {
		for _, child := range subtree[i].Children {
			subtree = append(subtree, t.byID[child])
		}
	}
	return subtree
}

// Filed lists the ids under which the documents of some categories may be
// filed: their own, and those of the categories that were merged into them.
func (t *CategoryTree) Filed(categories ...*Category) []ID {
	ids := make([]ID, 0, len(categories))
	for _, category := range categories {
		ids = append(append(ids, category.ID), t.merged[category.ID]...)
	}
	return ids
}
