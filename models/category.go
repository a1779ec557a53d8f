package models

import "strings"

// CategoryChanged is watched because who may read a document depends on the tree.
const CategoryChanged ChangeKind = "categories"

// MaxCategoryDepth is the number of levels that a tree may have.
const MaxCategoryDepth = 16

// Category is a node of a tenant's tree. ParentID alone defines the tree, so a
// move is one write; the sync job brings Place into line with it.
type Category struct {
	Meta        `bson:",inline"`
	Place       `bson:",inline"`
	Name        string `json:"name"`
	NameKey     string `json:"name_key,omitempty"`
	ParentID    ID     `json:"parent_id"`
	SortOrder   int    `json:"sort_order"`
	Description string `json:"description"`
	Status      Status `json:"status"`
	// RoleIDs, if there are any, restrict the subtree to holders of one of these roles.
	RoleIDs []ID `json:"role_ids"`
	// DocumentCount counts the published documents directly in the category.
	DocumentCount int64 `json:"document_count"`
	// MergedInto marks a deleted category whose documents belong to another now.
	MergedInto ID `json:"merged_into,omitempty"`
}

// Place is where a category stands in the tree.
type Place struct {
	AncestorIDs []ID   `json:"ancestor_ids"`
	Path        string `json:"path"`
	Level       int    `json:"level"`
	Children    []ID   `json:"children"`
}

// Derive implements Deriver. A merged category gives up its name.
func (c *Category) Derive() {
	c.NameKey = ""
	if c.MergedInto == "" {
		c.NameKey = Fold(c.Name)
	}
}

// CategoryRef is a document's copy of its category; the zero value is no category.
type CategoryRef struct {
	ID   ID     `json:"id"`
	Name string `json:"name"`
	Path string `json:"path"`
}

// Ref is the copy that documents carry.
func (c *Category) Ref() CategoryRef { return CategoryRef{ID: c.ID, Name: c.Name, Path: c.Path} }

var pathEscaper = strings.NewReplacer("%", "%25", "/", "%2F")

// PathStep is what a category's name adds to its parent's path.
func PathStep(name string) string { return "/" + pathEscaper.Replace(name) }
