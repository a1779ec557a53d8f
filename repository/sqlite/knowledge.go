package sqlite

import (
	"authcenter/models"
	"authcenter/repository"
)

func knowledgeStores(db *database) repository.KnowledgeStores {
	return repository.KnowledgeStores{
		Categories:    categories{open(db, plain(repository.CategoryCollection))},
		Tags:          tags{open(db, tagSpec)},
		Documents:     documents{open(db, documentSpec), open(db, documentTextSpec)},
		Comments:      comments{attached[models.Comment, *models.Comment]{open(db, commentSpec)}},
		Favorites:     favorites{attached[models.Favorite, *models.Favorite]{open(db, plain(repository.FavoriteCollection))}},
		Conversations: conversations{open(db, plain(repository.ConversationCollection)), open(db, messageSpec)},
		Census:        census{open(db, userSpec)},
	}
}
