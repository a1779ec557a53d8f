package config

// KnowledgeSettings are the sections of the knowledge base.
type KnowledgeSettings struct {
	Knowledge Knowledge `mapstructure:"knowledge"`
}

// Knowledge covers the documents' workflow.
type Knowledge struct {
	RequireApproval bool `mapstructure:"require_approval"`
}

func knowledgeDefaults() KnowledgeSettings { return KnowledgeSettings{} }

func (c *Config) validateKnowledge(*problems) {}
