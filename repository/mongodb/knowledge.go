package mongodb

import (
	"authcenter/models"
	"authcenter/repository"
)

func knowledgeStores(db *database) repository.KnowledgeStores {
	return repository.KnowledgeStores{
		Categories:    categories{open[models.Category](db, categorySpec)},
		Tags:          tags{open[models.Tag](db, tagSpec)},
		Documents:     documents{open[models.Document](db, documentSpec)},
		Comments:      comments{attached[models.Comment, *models.Comment]{open[models.Comment](db, commentSpec)}},
		Favorites:     favorites{attached[models.Favorite, *models.Favorite]{open[models.Favorite](db, favoriteSpec)}},
		Conversations: conversations{open[models.Conversation](db, conversationSpec), open[models.ChatMessage](db, messageSpec)},
		Census:        census{open[models.User](db, userSpec)},
	}
}

func knowledgeSpecs() []*spec {
	return []*spec{categorySpec, tagSpec, documentSpec, commentSpec, favoriteSpec, conversationSpec, messageSpec}
}
