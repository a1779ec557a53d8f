package repository

// KnowledgeStores are the stores of the knowledge base.
type KnowledgeStores struct{}
