package api

import (
	"context"
	"errors"
	"net/http"

	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/knowledge"
	"authcenter/services/platform/audit"
)

// knowledgeAccess lets in whoever holds a right somewhere. The service then decides on the document or category itself.
func knowledgeAccess(right models.Right) middleware.Access {
	return middleware.NeedsSomewhere(right).OrDelegated()
}

// Categories is the tree that documents are filed in.
type Categories struct{ Knowledge *knowledge.Service }

// Mount adds the operations.
func (h Categories) Mount(a *API) {
	section := a.Section("Categories", "A tree of up to 16 levels. Counts are of the published documents that the caller may read.")
	read, manage := knowledgeAccess(models.ReadDocuments), knowledgeAccess(models.ManageCategories)
	Register(section, Op{ID: "listCategories", Route: "GET /categories", Summary: "Get the category tree", Access: read}, h.tree)
	Register(section, Op{
		ID: "createCategory", Route: "POST /categories", Summary: "Create a category", Status: http.StatusCreated, Access: manage.For(models.CreateCategories),
		Adjust: example(map[string]any{"name": "Engineering"}),
		Retry:  Creates(audit.CategoryCreate, h.get),
	}, h.create)
	Register(section, Op{
		ID: "reorderCategories", Route: "POST /categories/reorder", Summary: "Put sibling categories in order", Access: manage.For(models.UpdateCategories), MaxBody: 1 << 20,
	}, h.reorder)
	Register(section, Op{ID: "getCategory", Route: "GET /categories/{id}", Summary: "Get a category with its subtree", Access: read}, h.get)
	Register(section, Op{
		ID: "updateCategory", Route: "PUT /categories/{id}", Summary: "Rename, move or restrict a category", Access: manage.For(models.UpdateCategories),
		Description: "With a new `parent_id` the whole subtree moves.", Adjust: example(map[string]any{"name": "Platform engineering"}),
	}, h.update)
	Register(section, Op{
		ID: "deleteCategory", Route: "DELETE /categories/{id}", Summary: "Delete a category", Access: manage.For(models.DeleteCategories),
		Description: "Without `move_to`, a category that holds anything gives 409 with `counts`.",
	}, h.delete)
	Register(section, Op{
		ID: "listCategoryDocuments", Route: "GET /categories/{id}/documents", Summary: "List a category's documents", Access: read,
		Sorts: repository.DocumentSorts,
	}, h.documents)
}

// Category is a node of the tree.
type Category struct {
	Stamps
	Name               string        `json:"name" example:"Engineering"`
	ParentID           *models.ID    `json:"parent_id" nullable:"true"`
	AncestorIDs        []models.ID   `json:"ancestor_ids"`
	Path               string        `json:"path" doc:"For display. A / or % in a name is percent-encoded." example:"/Engineering/CI%2FCD"`
	Level              int           `json:"level" doc:"0 at the top."`
	SortOrder          int           `json:"sort_order"`
	Description        string        `json:"description"`
	Status             models.Status `json:"status" enum:"active,inactive"`
	RoleIDs            []models.ID   `json:"role_ids"`
	DocumentCount      int64         `json:"document_count"`
	TotalDocumentCount int64         `json:"total_document_count" doc:"With the descendants' documents."`
	Children           []Category    `json:"children"`
}

func viewCategory(b *knowledge.Branch) Category {
	view := Category{
		Stamps: StampsOf(b.Meta), Name: b.Name, AncestorIDs: append([]models.ID{}, b.AncestorIDs...), Path: b.Path, Level: b.Level,
		SortOrder: b.SortOrder, Description: b.Description, Status: b.Status, RoleIDs: append([]models.ID{}, b.RoleIDs...),
		DocumentCount: b.DocumentCount, TotalDocumentCount: b.TotalCount, Children: Views(b.Branches, viewCategory),
	}
	if b.ParentID != "" {
		view.ParentID = &b.ParentID
	}
	return view
}

// CategoryFields are the optional fields of a category.
type CategoryFields struct {
	ParentID    OptionalID     `json:"parent_id,omitempty" doc:"null is the top of the tree."`
	Description *string        `json:"description,omitempty"`
	SortOrder   *int           `json:"sort_order,omitempty" minimum:"-1000000000" maximum:"1000000000" doc:"Siblings are ordered by this, and then by name."`
	Status      *models.Status `json:"status,omitempty" enum:"active,inactive" doc:"An inactive category takes no new documents."`
	RoleIDs     *[]ID          `json:"role_ids,omitempty" doc:"If any are given, the subtree is hidden from all but Admins and holders of one of these roles."`
}

func (f CategoryFields) patch(name *string) knowledge.CategoryPatch {
	return knowledge.CategoryPatch{
		Name: name, Description: f.Description, ParentID: f.ParentID.Value, SortOrder: f.SortOrder, Status: f.Status, RoleIDs: sentIDs(f.RoleIDs),
	}
}

// CreateCategoryRequest describes a new category.
type CreateCategoryRequest struct {
	Name string `json:"name"`
	CategoryFields
}

// UpdateCategoryRequest holds the fields to change.
type UpdateCategoryRequest struct {
	Name *string `json:"name,omitempty"`
	CategoryFields
}

// CategoryTree is the top categories, each with its descendants.
type CategoryTree struct {
	Items []Category `json:"items"`
}

func (h Categories) tree(ctx context.Context, _ *Nothing) (*Reply[CategoryTree], error) {
	branches, err := h.Knowledge.Categories(ctx, Actor(ctx))
	return &Reply[CategoryTree]{CategoryTree{Views(branches, viewCategory)}}, err
}

func (h Categories) create(ctx context.Context, in *struct{ Body CreateCategoryRequest }) (*Reply[Category], error) {
	return Show(viewCategory)(h.Knowledge.CreateCategory(ctx, Actor(ctx), in.Body.patch(&in.Body.Name)))
}

func (h Categories) get(ctx context.Context, in *ByID) (*Reply[Category], error) {
	return Show(viewCategory)(h.Knowledge.Category(ctx, Actor(ctx), in.ID.Stored()))
}

func (h Categories) update(ctx context.Context, in *BodyByID[UpdateCategoryRequest]) (*Reply[Category], error) {
	return Show(viewCategory)(h.Knowledge.UpdateCategory(ctx, Actor(ctx), in.ID.Stored(), in.Body.patch(in.Body.Name)))
}

// ReorderRequest lists siblings in their new order; those left out follow.
type ReorderRequest struct {
	ParentID OptionalID `json:"parent_id,omitempty" doc:"Left out or null for the top categories."`
	IDs      []ID       `json:"ids"`
}

func (h Categories) reorder(ctx context.Context, in *struct{ Body ReorderRequest }) (*Nothing, error) {
	var parent models.ID
	if sent := in.Body.ParentID.Value; sent != nil {
		parent = *sent
	}
	return nil, h.Knowledge.ReorderCategories(ctx, Actor(ctx), parent, Views(in.Body.IDs, ID.Stored))
}

type deleteCategoryInput struct {
	ByID
	MoveTo ID `query:"move_to" doc:"The category that takes over the subcategories and the documents."`
}

func (h Categories) delete(ctx context.Context, in *deleteCategoryInput) (*Nothing, error) {
	err := h.Knowledge.DeleteCategory(ctx, Actor(ctx), in.ID.Stored(), in.MoveTo.Stored())
	if held, refused := errors.AsType[knowledge.NotEmpty](err); refused {
		err = problem.Extend(err, func(p *problem.Problem) {
			p.Counts = map[string]int64{"children": held.Children, "documents": held.Documents}
		})
	}
	return nil, err
}

type categoryDocumentsInput struct {
	ByID
	DocumentPaging
	Descendants bool `query:"include_descendants" doc:"Add the documents of the whole subtree."`
}

func (h Categories) documents(ctx context.Context, in *categoryDocumentsInput) (*Reply[List[DocumentSummary]], error) {
	return in.list(ctx, h.Knowledge, knowledge.Listing{CategoryID: in.ID.Stored(), Descendants: in.Descendants})
}
