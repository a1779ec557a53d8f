package mongodb

import "authcenter/repository"

// ownIndexes are those that MongoDB has beyond a collection's schema.
var ownIndexes = map[string][]index{
	repository.UserCollection.Name: {
		inTenant("identity_keys").unique().wherePresent(), inTenant("roles.role_id"), byCreation,
		// The unique index is partial, so it cannot give an order.
		inTenant("username_key", "_id"),
	},
	repository.RoleCollection.Name:       {inTenant("level"), inTenant("permissions.name")},
	repository.PermissionCollection.Name: {inTenant("resource", "action"), inTenant("category")},
	repository.SessionCollection.Name:    {on("session_id").unique()},
	repository.JobCollection.Name:        {inTenant("kind")},
	repository.HabitCollection.Name:      {inTenant()},
	repository.CategoryCollection.Name:   {inTenant("path"), inTenant("level", "sort_order"), inTenant("ancestor_ids"), byCreation},
	repository.TagCollection.Name:        {inTenant("last_used_at", "_id")},
	repository.DocumentCollection.Name: {
		documentsByTerm, documentsByStatus, documentsByCategory, documentsByAuthor, documentsByTag, documentsInReview,
		byCreation, inTenant("stats.view_count", "_id"), inTenant("editor.id"),
		inTenant("revision.category.id").wherePresent(), inTenant("revision.tags.id").wherePresent(), documentsRevised,
	},
	repository.CommentCollection.Name:      {inTenant("author.id")},
	repository.ConversationCollection.Name: {inTenant("session_id").unique()},
}
