package sqlite

import "authcenter/repository"

func knowledgeStores(*database) repository.KnowledgeStores { return repository.KnowledgeStores{} }

func knowledgeLayouts() []layout { return nil }
