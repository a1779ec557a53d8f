package config

import (
	"strings"
	"time"
)

// KnowledgeSettings are the sections of the knowledge base.
type KnowledgeSettings struct {
	Knowledge Knowledge `mapstructure:"knowledge"`
	Sync      Sync      `mapstructure:"sync"`
	AI        AI        `mapstructure:"ai"`
}

// Knowledge covers the documents' workflow.
type Knowledge struct {
	RequireApproval bool `mapstructure:"require_approval"`
}

// Sync covers the reconciler.
type Sync struct {
	ReconcileInterval time.Duration `mapstructure:"reconcile_interval"`
}

// AI names the assistant's model. Without BaseURL the assistant quotes passages.
type AI struct {
	BaseURL         string        `mapstructure:"base_url"`
	APIKey          Secret        `mapstructure:"api_key"`
	Model           string        `mapstructure:"model"`
	Timeout         time.Duration `mapstructure:"timeout"`
	MaxRetries      int           `mapstructure:"max_retries"`
	MaxTokens       int           `mapstructure:"max_tokens"`
	HistoryMessages int           `mapstructure:"history_messages"`
}

func knowledgeDefaults() KnowledgeSettings {
	return KnowledgeSettings{
		Sync: Sync{ReconcileInterval: 6 * time.Hour},
		AI:   AI{Timeout: 2 * time.Minute, MaxRetries: 2, MaxTokens: 2048, HistoryMessages: 10},
	}
}

func (c *Config) validateKnowledge(found *problems) {
	interval := c.Sync.ReconcileInterval
	found.require(interval == 0 || interval >= time.Second, "sync.reconcile_interval", "must be at least 1s, or 0 to turn the schedule off")
	ai := &c.AI
	if ai.BaseURL = strings.TrimRight(ai.BaseURL, "/"); ai.BaseURL != "" {
		_, web := OriginOf(ai.BaseURL)
		found.require(web && !strings.ContainsAny(ai.BaseURL, "?#@"), "ai.base_url", "must be an address such as https://api.example.com/v1, without a query or a password")
		found.require(ai.Model != "", "ai.model", "is needed with ai.base_url")
	} else if ai.Model != "" || ai.APIKey != "" {
		c.Warnings = append(c.Warnings, "ai.base_url is not set, so the assistant calls no model and only quotes passages")
	}
	found.require(ai.Timeout >= time.Second && ai.Timeout <= time.Hour, "ai.timeout", "must be from 1s to 1h")
	found.require(ai.MaxRetries >= 0 && ai.MaxRetries <= 5, "ai.max_retries", "must be from 0 to 5")
	found.require(ai.MaxTokens >= 1, "ai.max_tokens", "must be 1 or more")
	found.require(ai.HistoryMessages >= 0 && ai.HistoryMessages <= 100, "ai.history_messages", "must be from 0 to 100")
}
