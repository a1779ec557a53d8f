package api

import (
	"context"
	"net/http"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
)

// Sync shows and starts the work that keeps copies and counts true.
type Sync struct {
	Sync  *datasync.Service
	Audit *audit.Recorder
}

// Mount adds the operations.
func (h Sync) Mount(a *API) {
	section := a.Section("Sync", "Background jobs carry each rename, move, merge and deletion to its copies.")
	configure := middleware.Needs(models.ConfigureSystem)
	Register(section, Op{ID: "getBacklog", Route: "GET /sync", Summary: "Count unfinished jobs", Access: configure}, h.backlog)
	Register(section, Op{
		ID: "reconcile", Route: "POST /sync", Summary: "Find and mend drift", Description: "The reconciler runs in the background.", Status: http.StatusAccepted, Access: configure,
	}, h.reconcile)
}

// Backlog counts the tenant's unfinished jobs.
type Backlog struct {
	Total   int64            `json:"total"`
	Backlog map[string]int64 `json:"backlog" doc:"By kind, such as sync.tag."`
}

func (h Sync) backlog(ctx context.Context, _ *Nothing) (*Reply[Backlog], error) {
	byKind, err := h.Sync.Backlog(ctx, Tenant(ctx))
	reply := &Reply[Backlog]{Backlog{Backlog: byKind}}
	for _, count := range byKind {
		reply.Body.Total += count
	}
	return reply, err
}

func (h Sync) reconcile(ctx context.Context, _ *Nothing) (*Nothing, error) {
	return nil, h.Sync.ReconcileOnRecord(ctx, Tenant(ctx), h.Audit)
}
