package audit

import (
	"context"
	"sync"

	"authcenter/models"
)

// issues gathers service tokens. An application may ask for thousands a second,
// so those from one address between two ticks of the writer share an event.
type issues struct {
	mutex   sync.Mutex
	pending map[issuer]*repeated
}

type issuer struct {
	app models.ID
	ip  string
}

// Issued records that an application got a token for itself.
func (r *Recorder) Issued(ctx context.Context, app *models.Application) {
	key := issuer{app.ID, models.OriginOf(ctx).IP}
	r.issues.mutex.Lock()
	defer r.issues.mutex.Unlock()
	switch known := r.issues.pending[key]; {
	case known != nil:
		known.count++
	case len(r.issues.pending) >= sharedRoom:
		r.dropped.Add(1)
	default:
		first := r.complete(ctx, Event{
			Tenant: app.TenantID, Action: TokenIssue, TargetID: app.ID, TargetName: app.Name, Details: map[string]string{"client_id": app.ClientID},
		})
		first.ActorID, first.ActorName = app.ID, app.Name
		if r.issues.pending == nil {
			r.issues.pending = map[issuer]*repeated{}
		}
		r.issues.pending[key] = &repeated{first: first, count: 1}
	}
}

func (i *issues) take() (entries []entry) {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	for _, issued := range i.pending {
		entries = append(entries, issued.entry(models.AuditTokens))
	}
	i.pending = nil
	return entries
}
