package api

import (
	"context"
	"net/http"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/knowledge"
	"authcenter/services/platform/audit"
)

// Feedback is what readers add to documents.
type Feedback struct{ Knowledge *knowledge.Service }

// Mount adds the operations.
func (h Feedback) Mount(a *API) {
	section := a.Section("Comments and favourites", "For whoever sees the document. `GET /documents?favorite=true` lists one's favourites.")
	read, comment, favorite := knowledgeAccess(models.ReadDocuments), knowledgeAccess(models.WriteComments), knowledgeAccess(models.KeepFavorites)
	Register(section, Op{
		ID: "listComments", Route: "GET /documents/{id}/comments", Summary: "List comments", Description: "Oldest first.", Access: read,
		Sorts: repository.CommentSorts,
	}, h.comments)
	Register(section, Op{
		ID: "createComment", Route: "POST /documents/{id}/comments", Summary: "Comment", Status: http.StatusCreated, Access: comment,
		Retry: Creates(audit.CommentCreate, h.addedComment),
	}, h.addComment)
	Register(section, Op{ID: "updateComment", Route: "PUT /documents/{id}/comments/{comment_id}", Summary: "Change one's own comment", Access: comment}, h.editComment)
	Register(section, Op{
		ID: "deleteComment", Route: "DELETE /documents/{id}/comments/{comment_id}", Summary: "Delete a comment", Access: read,
		Description: "Someone else's also needs `knowledge:DELETE`.",
	}, h.deleteComment)
	Register(section, Op{ID: "addFavorite", Route: "PUT /documents/{id}/favorite", Summary: "Add to one's favourites", Access: favorite}, onDocument(h.Knowledge.AddFavorite))
	Register(section, Op{ID: "removeFavorite", Route: "DELETE /documents/{id}/favorite", Summary: "Remove from one's favourites", Access: favorite}, onDocument(h.Knowledge.RemoveFavorite))
	Register(section, Op{ID: "countShare", Route: "POST /documents/{id}/share", Summary: "Count a share", Description: "It gives nobody access.", Access: read}, onDocument(h.Knowledge.CountShare))
}

func onDocument(act func(context.Context, *authz.Subject, models.ID) error) func(context.Context, *ByID) (*Nothing, error) {
	return func(ctx context.Context, in *ByID) (*Nothing, error) {
		return nil, act(ctx, Actor(ctx), in.ID.Stored())
	}
}

// Comment is a reader's remark.
type Comment struct {
	Stamps
	DocumentID models.ID `json:"document_id"`
	Author     Byline    `json:"author"`
	Content    string    `json:"content" doc:"Plain text."`
}

func viewComment(c *models.Comment) Comment {
	return Comment{Stamps: StampsOf(c.Meta), DocumentID: c.DocumentID, Author: viewByline(c.Author), Content: c.Content}
}

// CommentRequest is the text of a comment.
type CommentRequest struct {
	Content string `json:"content" example:"Step 3 saved me an hour."`
}

// ByComment is the input of a route with {id} and {comment_id}.
type ByComment struct {
	ByID
	CommentID ID `path:"comment_id"`
}

func (h Feedback) comments(ctx context.Context, in *PagingByID) (*Reply[List[Comment]], error) {
	return ShowPage(in.Paging, viewComment)(h.Knowledge.Comments(ctx, Actor(ctx), in.ID.Stored(), in.Query()))
}

func (h Feedback) addComment(ctx context.Context, in *BodyByID[CommentRequest]) (*Reply[Comment], error) {
	return Show(viewComment)(h.Knowledge.AddComment(ctx, Actor(ctx), in.ID.Stored(), in.Body.Content))
}

func (h Feedback) addedComment(ctx context.Context, in *ByID) (*Reply[Comment], error) {
	return Show(viewComment)(h.Knowledge.Comment(ctx, Actor(ctx), in.ID.Stored()))
}

type editCommentInput struct {
	ByComment
	Body CommentRequest
}

func (h Feedback) editComment(ctx context.Context, in *editCommentInput) (*Reply[Comment], error) {
	return Show(viewComment)(h.Knowledge.EditComment(ctx, Actor(ctx), in.ID.Stored(), in.CommentID.Stored(), in.Body.Content))
}

func (h Feedback) deleteComment(ctx context.Context, in *ByComment) (*Nothing, error) {
	return nil, h.Knowledge.DeleteComment(ctx, Actor(ctx), in.ID.Stored(), in.CommentID.Stored())
}
