package sqlite

import (
	"authcenter/models"
	"authcenter/repository"
)

func knowledgeStores(db *database) repository.KnowledgeStores {
	return repository.KnowledgeStores{
		Categories:    categories{open(db, categorySpec)},
		Tags:          tags{open(db, tagSpec)},
		Documents:     documents{open(db, documentSpec), open(db, documentTextSpec)},
		Comments:      comments{attached[models.Comment, *models.Comment]{open(db, commentSpec)}},
		Favorites:     favorites{attached[models.Favorite, *models.Favorite]{open(db, favoriteSpec)}},
		Conversations: conversations{open(db, conversationSpec), open(db, messageSpec)},
		Census:        census{open(db, userSpec)},
	}
}

func knowledgeLayouts() []layout {
	return []layout{
		categorySpec.layout(), tagSpec.layout(), numbered(documentSpec.layout()), documentTextSpec.layout(),
		commentSpec.layout(), favoriteSpec.layout(), conversationSpec.layout(), messageSpec.layout(),
	}
}
