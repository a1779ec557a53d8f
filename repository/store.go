// Package repository declares what the services need from a store. The
// mongodb and sqlite packages implement it, and conformance holds both to it.
//
// Methods fail with models.NotFound, models.Conflict (naming the field) or
// models.Unavailable. An expired document reads as missing, whether or not it
// has been cleaned up.
package repository

import (
	"context"
	"time"

	"authcenter/models"
)

// Store is an open store.
type Store struct {
	Backend
	Tenants      Tenants
	Users        Users
	Roles        Roles
	Permissions  Permissions
	Policies     Policies
	Sessions     Sessions
	OwedLogouts  OwedLogouts
	Applications Applications
	KeySets      Entities[models.KeySet]
	Counters     Counters
	Challenges   Challenges
	Changes      Changes
	Jobs         Jobs
	UserImports  Listed[models.UserImport]
	UploadParts  Entities[models.UploadPart]
	Audit        Audit
	AuditChains  AuditChains
	Incidents    Incidents
	Habits       Habits
	Archive      Archive
	KnowledgeStores
}

// Backend is the connection behind a Store.
type Backend interface {
	Ping(ctx context.Context) error
	// ProbeWrite shows that the store takes writes. It is for one caller at a time.
	ProbeWrite(ctx context.Context) error
	// Inspect finds out whether the data was replaced. If so it fails with an ErrReplaced, and every
	// operation fails until a later call finds the store whole. It is for one caller at a time.
	Inspect(ctx context.Context) error
	// Replacements counts those that were found. What was read under a lower count may be wrong.
	Replacements() uint64
	// RemoveExpired frees the space of expired documents.
	RemoveExpired(ctx context.Context) error
	// Superseded ends, with an ErrNewerFormat as its cause, once a newer program has
	// begun to migrate the store. Every operation fails from then on.
	Superseded() context.Context
	Close(ctx context.Context) error
}

// Entities are the operations that every entity has.
type Entities[T any] interface {
	// Create stores a document whose TenantID is set, and fills in the rest of its Meta.
	Create(ctx context.Context, doc *T) error
	Get(ctx context.Context, tenant, id models.ID) (*T, error)
	// Update applies change atomically. change may run more than once and must
	// not use the store; if it fails, nothing is written.
	Update(ctx context.Context, tenant, id models.ID, change func(*T) error) (*T, error)
	Delete(ctx context.Context, tenant, id models.ID) error
}

// Observer hears of each operation on a store once it has ended.
type Observer func(ctx context.Context, operation string, began time.Time, err error)
