package repository

import (
	"context"
	"time"

	"authcenter/models"
)

// KnowledgeStores are the stores of the knowledge base.
type KnowledgeStores struct {
	Categories    Categories
	Tags          Tags
	Documents     Documents
	Comments      Comments
	Favorites     Favorites
	Conversations Conversations
	Census        Census
}

// Walker reads all of a tenant's documents in bounded memory. visit may use the store.
type Walker[T any] interface {
	Each(ctx context.Context, tenant models.ID, visit func(*T) error) error
}

// Census is what the reconciler walks outside the knowledge base.
type Census interface {
	Walker[models.User]
	TenantIDs(ctx context.Context) ([]models.ID, error)
}

// Categories stores categories. The Set methods change no decision, so they are not announced.
type Categories interface {
	Entities[models.Category]
	// All includes merged categories.
	All(ctx context.Context, tenant models.ID) ([]*models.Category, error)
	// Count leaves out merged categories.
	Count(ctx context.Context, tenant models.ID) (int64, error)
	SetPlace(ctx context.Context, tenant, id models.ID, place models.Place) error
	SetCount(ctx context.Context, tenant, id models.ID, count int64) error
	// SetOrder gives categories their sort orders in one request, and returns those that exist as written and marked.
	// On MongoDB, a failure can leave only some of them changed.
	SetOrder(ctx context.Context, tenant models.ID, numbers map[models.ID]int) ([]*models.Category, error)
}

// TagSorts are the orders of a list of tags.
var TagSorts = Sorts{Default: "name", Fields: map[string]string{
	"created_at": "created_at", "name": "name_key", "usage_count": "usage_count", "last_used_at": "last_used_at",
}}

// Tags stores tags.
type Tags interface {
	Entities[models.Tag]
	Walker[models.Tag]
	// List leaves out merged tags, and takes q as the beginning of a name.
	List(ctx context.Context, tenant, createdBy models.ID, query ListQuery) (Page[models.Tag], error)
	CopyCreator(ctx context.Context, tenant models.ID, creator models.Person) error
}

// Attached are the operations on what belongs to a document.
type Attached[T any] interface {
	Entities[T]
	Walker[T]
	CountFor(ctx context.Context, tenant, document models.ID) (int64, error)
	DeleteFor(ctx context.Context, tenant, document models.ID) error
}

// CommentSorts are the orders of a list of comments.
var CommentSorts = Sorts{Default: "created_at", Fields: map[string]string{"created_at": "created_at"}}

// Comments stores comments.
type Comments interface {
	Attached[models.Comment]
	List(ctx context.Context, tenant, document models.ID, query ListQuery) (Page[models.Comment], error)
	CopyAuthor(ctx context.Context, tenant models.ID, author models.Person) error
}

// Favorites stores favourites. A second one of the same user and document is a Conflict.
type Favorites interface {
	Attached[models.Favorite]
	Find(ctx context.Context, tenant, user, document models.ID) (*models.Favorite, error)
	Of(ctx context.Context, tenant, user models.ID) ([]*models.Favorite, error)
}

// ConversationSorts are the orders of a list of conversations.
var ConversationSorts = Sorts{Default: "-updated_at", Fields: map[string]string{"created_at": "created_at", "updated_at": "updated_at"}}

// Conversations stores conversations and their messages. Delete removes both.
type Conversations interface {
	Entities[models.Conversation]
	// List looks for q in the title.
	List(ctx context.Context, tenant, user models.ID, query ListQuery) (Page[models.Conversation], error)
	Append(ctx context.Context, messages ...*models.ChatMessage) error
	// Latest returns a conversation's last messages, the newest first, with the number of all.
	Latest(ctx context.Context, tenant, id models.ID, limit int) (Page[models.ChatMessage], error)
}

// MessageSorts is the one order of messages.
var MessageSorts = Sorts{Default: "-timestamp", Fields: map[string]string{"timestamp": "timestamp"}}

// PrefixEnd sorts after every text that begins with a prefix, when it is appended to that.
const PrefixEnd = "\U0010FFFF"

// MergedRetention is how long a merged category or tag is kept, so that a write
// which was under way during the merge can still find its heir.
const MergedRetention = time.Hour
