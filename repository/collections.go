package repository

import "authcenter/models"

// byCreation is an index that every walked collection has.
var byCreation = inTenant("created_at", "id")

// Tenants, people and their access.
var (
	TenantCollection = declare[models.Tenant](Schema{Name: "tenants", Noun: "tenant", Watched: true, Indexes: []Index{on("name").unique()}})
	UserCollection   = declare[models.User](Schema{
		Name: "users", Noun: "user", Watched: true,
		Indexes: []Index{
			inTenant("username_key").unique().wherePresent(), inTenant("email").unique().wherePresent(), inTenant("phone").unique().wherePresent(),
			inTenant("status"),
			// With search in it, a search reads this index alone.
			inTenant("created_at", "id", "search"),
		},
	})
	RoleCollection = declare[models.Role](Schema{
		Name: "roles", Noun: "role", Watched: true,
		Indexes: []Index{inTenant("name_key").unique()}, Queried: []string{"level", "search"},
	})
	PermissionCollection = declare[models.Permission](Schema{
		Name: "permissions", Noun: "permission", Watched: true,
		Indexes: []Index{inTenant("name_key").unique()}, Queried: []string{"resource", "category", "search"},
	})
	PolicyCollection = declare[models.Policy](Schema{
		Name: "policies", Noun: "policy", Watched: true,
		Indexes: []Index{inTenant("name_key").unique()}, Queried: []string{"search"},
	})
	ApplicationCollection = declare[models.Application](Schema{
		Name: "applications", Noun: "application", Watched: true,
		Indexes: []Index{on("client_id").unique(), inTenant("name_key")}, Queried: []string{"search"},
	})
	SessionCollection = declare[models.Session](Schema{
		Name: "sessions", Noun: "session", Watched: true, Expiring: true,
		Indexes: []Index{inTenant("user_id")}, Queried: []string{"parent_session_id", "epoch", "gen", "is_revoked", "last_accessed_at"},
	})
	OwedLogoutCollection = declare[models.OwedLogout](Schema{
		Name: "owed_logouts", Noun: "owed logout", Indexes: []Index{inTenant("id"), inTenant("user_id", "id"), on("due_at")},
	})
)

// What instances coordinate through.
var (
	KeySetCollection     = declare[models.KeySet](Schema{Name: "signing_keys", Noun: "key set", Watched: true})
	CounterCollection    = declare[models.Counter](Schema{Name: "counters", Noun: "counter", Expiring: true})
	ChallengeCollection  = declare[models.Challenge](Schema{Name: "challenges", Noun: "challenge", Expiring: true})
	JobCollection        = declare[models.Job](Schema{Name: "jobs", Noun: "job", Indexes: []Index{on("run_at")}, Queried: []string{"kind"}})
	UserImportCollection = declare[models.UserImport](Schema{
		Name: "user_imports", Noun: "import", Expiring: true, Indexes: []Index{byCreation}, Queried: []string{"status", "user_id"},
	})
	UploadPartCollection = declare[models.UploadPart](Schema{Name: "upload_parts", Noun: "uploaded file", Expiring: true})
)

// The audit log and threat detection.
var (
	AuditCollection = declare[models.AuditEvent](Schema{
		Name: "audit_events", Noun: "audit event",
		Indexes: []Index{byCreation, inTenant("actor_id", "created_at"), inTenant("target_id", "created_at"), inTenant("action", "outcome", "created_at")},
	})
	AuditChainCollection = declare[models.AuditChain](Schema{Name: "audit_chains", Noun: "audit chain"})
	IncidentCollection   = declare[models.Incident](Schema{
		Name: "incidents", Noun: "incident",
		Indexes: []Index{byCreation, inTenant("status", "created_at", "id")}, Queried: []string{"rule", "severity", "user_id", "search"},
	})
	HabitCollection = declare[models.SignInHabits](Schema{Name: "sign_in_habits", Noun: "record of habits", Expiring: true})
)

// The knowledge base.
var (
	CategoryCollection = declare[models.Category](Schema{
		Name: "categories", Noun: "category", Watched: true, Indexes: []Index{inTenant("parent_id", "name_key").unique().wherePresent()},
	})
	TagCollection = declare[models.Tag](Schema{
		Name: "tags", Noun: "tag",
		Indexes: []Index{inTenant("name_key").unique().wherePresent(), inTenant("created_by"), inTenant("usage_count", "id"), byCreation},
	})
	DocumentCollection = declare[models.Document](Schema{
		Name: "knowledge_documents", Noun: "document", Indexes: []Index{inTenant("edited_at", "id"), inTenant("title_key", "id")},
	})
	CommentCollection = declare[models.Comment](Schema{
		Name: "comments", Noun: "comment", Indexes: []Index{inTenant("document_id", "created_at", "id"), byCreation},
	})
	FavoriteCollection = declare[models.Favorite](Schema{
		Name: "favorites", Noun: "favourite", Indexes: []Index{inTenant("user_id", "document_id").unique(), inTenant("document_id"), byCreation},
	})
	ConversationCollection = declare[models.Conversation](Schema{
		Name: "ai_sessions", Noun: "conversation", Expiring: true,
		Indexes: []Index{inTenant("user_id")}, Queried: []string{"title_key", "updated_at"},
	})
	MessageCollection = declare[models.ChatMessage](Schema{
		Name: "ai_messages", Noun: "message", Expiring: true, Indexes: []Index{inTenant("session_id", "timestamp", "id")},
	})
)
