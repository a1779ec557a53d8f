package mongodb

import "authcenter/repository"

func knowledgeStores(*database) repository.KnowledgeStores { return repository.KnowledgeStores{} }

func knowledgeSpecs() []*spec { return nil }
