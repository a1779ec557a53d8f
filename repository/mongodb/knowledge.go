package mongodb

import (
	"authcenter/models"
	"authcenter/repository"
)

func knowledgeStores(db *database) repository.KnowledgeStores {
	return repository.KnowledgeStores{
		Categories:    categories{open(db, repository.CategoryCollection)},
		Tags:          tags{open(db, repository.TagCollection)},
		Documents:     documents{open(db, repository.DocumentCollection)},
		Comments:      comments{attached[models.Comment, *models.Comment]{open(db, repository.CommentCollection)}},
		Favorites:     favorites{attached[models.Favorite, *models.Favorite]{open(db, repository.FavoriteCollection)}},
		Conversations: conversations{open(db, repository.ConversationCollection), open(db, repository.MessageCollection)},
		Census:        census{open(db, repository.UserCollection)},
	}
}
