package repository

import (
	"context"
	"slices"
)

// Steps are the changes to stored data since format 2 began, in the order in which they
// run. Add to the end; never rename or remove one that has been released.
var Steps = []Step{
	{Name: "undelivered refresh tokens"},
	{Name: "applications' public keys, token settings and front-channel logout"},
	{Name: "given and family names, and proven phones"},
	{Name: "owed logouts", Run: recordOwedLogouts},
}

// Step is one change to stored data. A store records it by name, and from then on
// refuses every program that lacks it. A new store has had all steps.
type Step struct {
	Name string
	// Columns, as "table.column", are added to SQLite's tables and filled from the documents before any step runs.
	Columns []string
	// Run brings the documents up to date, usually through Rewrite. A crash can cut it short,
	// and then it runs again, so it must pass over what it has done. It is nil for a step that
	// only keeps out older programs, which would erase or ignore a new field.
	//
	// The indexes exist by then, and old backups are loaded first: a unique index on a field
	// that Run fills must be partial, and a field that Run replaces must stay in its model.
	Run func(ctx context.Context, store *Store) error
}

// formatOneCollections never changes.
var formatOneCollections = []string{
	"tenants", "users", "roles", "permissions", "policies", "applications", "sessions", "signing_keys", "counters", "challenges", "jobs",
	"audit_events", "audit_chains", "incidents", "sign_in_habits",
	"categories", "tags", "knowledge_documents", "comments", "favorites", "ai_sessions", "ai_messages",
}

// AllSteps are Steps and one for each later collection, which an older program
// would leave out of its decisions and its backups.
func AllSteps() (all []Step) {
	for _, schema := range schemas {
		if !slices.Contains(formatOneCollections, schema.Name) {
			all = append(all, Step{Name: "collection " + schema.Name})
		}
	}
	return append(all, Steps...)
}

// StepNames is never nil.
func StepNames(steps []Step) []string {
	names := []string{}
	for _, step := range steps {
		names = append(names, step.Name)
	}
	return names
}
