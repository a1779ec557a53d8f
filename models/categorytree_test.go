package models

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTreeSurvivesCycles(t *testing.T) {
	tree := NewCategoryTree([]*Category{
		{Meta: Meta{ID: "a"}, Name: "A", ParentID: "b"}, {Meta: Meta{ID: "b"}, Name: "B", ParentID: "a"},
		{Meta: Meta{ID: "c"}, MergedInto: "d"}, {Meta: Meta{ID: "d"}, MergedInto: "c"},
		{Meta: Meta{ID: "e"}, MergedInto: "f"}, {Meta: Meta{ID: "f"}, MergedInto: "b"},
	})
	assert.Equal(t, "/A/B", tree.Get("b").Path)
	assert.Len(t, tree.Subtree(tree.Get("a")), 2)
	assert.Nil(t, tree.Holder("c"))
	assert.ElementsMatch(t, []ID{"b", "e", "f"}, tree.Filed(tree.Holder("e")))
}
