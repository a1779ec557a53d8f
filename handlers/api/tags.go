package api

import (
	"context"
	"net/http"
	"time"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/knowledge"
	"authcenter/services/platform/audit"
)

// Tags are the labels on documents.
type Tags struct{ Knowledge *knowledge.Service }

// Mount adds the operations.
func (h Tags) Mount(a *API) {
	section := a.Section("Tags", "Names that differ only in case, width or spacing are one tag. Counts are of the published documents that the caller may read.")
	read, signedIn := knowledgeAccess(models.ReadDocuments), middleware.SignedIn().OrDelegated().OrService()
	const owners = "For the tag's creator, or a holder of `tag:MANAGE`. Documents follow in the background."
	Register(section, Op{
		ID: "listTags", Route: "GET /tags", Summary: "List tags", Access: read,
		Description: "`q` is the beginning of a name.",
		Sorts:       repository.TagSorts,
	}, h.list)
	Register(section, Op{
		ID: "createTag", Route: "POST /tags", Summary: "Create a tag", Status: http.StatusCreated, Access: knowledgeAccess(models.CreateTags),
		Retry: Creates(audit.TagCreate, h.get),
	}, h.create)
	Register(section, Op{ID: "listPopularTags", Route: "GET /tags/popular", Summary: "List the most used tags", Access: read}, h.popular)
	Register(section, Op{ID: "getTag", Route: "GET /tags/{id}", Summary: "Get a tag", Access: read}, h.get)
	Register(section, Op{ID: "updateTag", Route: "PUT /tags/{id}", Summary: "Change a tag", Description: owners, Access: signedIn}, h.update)
	Register(section, Op{ID: "deleteTag", Route: "DELETE /tags/{id}", Summary: "Delete a tag", Description: owners, Access: signedIn}, h.delete)
	Register(section, Op{
		ID: "mergeTag", Route: "POST /tags/{id}/merge", Summary: "Merge a tag into another", Description: owners + " The reply is the tag that remains.", Access: signedIn,
	}, h.merge)
	Register(section, Op{
		ID: "listTagDocuments", Route: "GET /tags/{id}/documents", Summary: "List a tag's documents", Access: read,
		Sorts: repository.DocumentSorts,
	}, h.documents)
}

// Tag labels documents.
type Tag struct {
	Stamps
	Name          string     `json:"name" example:"Go"`
	Color         string     `json:"color" example:"#00add8"`
	Description   string     `json:"description"`
	RelatedTags   []string   `json:"related_tags"`
	UsageCount    int64      `json:"usage_count"`
	LastUsedAt    *time.Time `json:"last_used_at,omitempty" doc:"When a published document last got the tag."`
	CreatedBy     models.ID  `json:"created_by"`
	CreatedByName string     `json:"created_by_name" doc:"Empty once the user is deleted."`
}

func viewTag(t *models.Tag) Tag {
	return Tag{
		Stamps: StampsOf(t.Meta), Name: t.Name, Color: t.Color, Description: t.Description, RelatedTags: append([]string{}, t.RelatedTags...),
		UsageCount: t.UsageCount, LastUsedAt: t.LastUsedAt, CreatedBy: t.CreatedBy, CreatedByName: t.CreatedByName,
	}
}

// TagFields are the optional fields of a tag.
type TagFields struct {
	Color       *string   `json:"color,omitempty" doc:"#rgb or #rrggbb; empty for grey." example:"#00add8"`
	Description *string   `json:"description,omitempty" example:"The programming language"`
	RelatedTags *[]string `json:"related_tags,omitempty" doc:"Free text."`
}

func (f TagFields) patch(name *string) knowledge.TagPatch {
	return knowledge.TagPatch{Name: name, Color: f.Color, Description: f.Description, RelatedTags: f.RelatedTags}
}

// CreateTagRequest describes a new tag.
type CreateTagRequest struct {
	Name string `json:"name" example:"Go"`
	TagFields
}

// UpdateTagRequest holds the fields to change.
type UpdateTagRequest struct {
	Name *string `json:"name,omitempty" example:"Go"`
	TagFields
}

type listTagsInput struct {
	Paging
	CreatedBy ID `query:"created_by"`
}

func (h Tags) list(ctx context.Context, in *listTagsInput) (*Reply[List[Tag]], error) {
	return ShowPage(in.Paging, viewTag)(h.Knowledge.Tags(ctx, Actor(ctx), in.CreatedBy.Stored(), in.Query()))
}

// PopularTags are the most used tags, in order.
type PopularTags struct {
	Items []Tag `json:"items"`
}

type popularTagsInput struct {
	Limit int `query:"limit" minimum:"1" maximum:"200" default:"20"`
}

func (h Tags) popular(ctx context.Context, in *popularTagsInput) (*Reply[PopularTags], error) {
	tags, err := h.Knowledge.PopularTags(ctx, Actor(ctx), in.Limit)
	return &Reply[PopularTags]{PopularTags{Views(tags, viewTag)}}, err
}

func (h Tags) create(ctx context.Context, in *struct{ Body CreateTagRequest }) (*Reply[Tag], error) {
	return Show(viewTag)(h.Knowledge.CreateTag(ctx, Actor(ctx), in.Body.patch(&in.Body.Name)))
}

func (h Tags) get(ctx context.Context, in *ByID) (*Reply[Tag], error) {
	return Show(viewTag)(h.Knowledge.Tag(ctx, Actor(ctx), in.ID.Stored()))
}

func (h Tags) update(ctx context.Context, in *BodyByID[UpdateTagRequest]) (*Reply[Tag], error) {
	return Show(viewTag)(h.Knowledge.UpdateTag(ctx, Actor(ctx), in.ID.Stored(), in.Body.patch(in.Body.Name)))
}

func (h Tags) delete(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.Knowledge.DeleteTag(ctx, Actor(ctx), in.ID.Stored())
}

// MergeTagRequest names the tag that remains.
type MergeTagRequest struct {
	TargetID ID `json:"target_id"`
}

func (h Tags) merge(ctx context.Context, in *BodyByID[MergeTagRequest]) (*Reply[Tag], error) {
	return Show(viewTag)(h.Knowledge.MergeTag(ctx, Actor(ctx), in.ID.Stored(), in.Body.TargetID.Stored()))
}

type tagDocumentsInput struct {
	ByID
	DocumentPaging
}

func (h Tags) documents(ctx context.Context, in *tagDocumentsInput) (*Reply[List[DocumentSummary]], error) {
	return in.list(ctx, h.Knowledge, knowledge.Listing{TagID: in.ID.Stored()})
}
