package revocationfeed

import (
	"time"

	"authcenter/models"
)

// maxRemembered bounds one tenant's ledger. Beyond it the horizon moves, and followers ask about older tokens.
const maxRemembered = 50_000

// ledger is a tenant's recent changes.
type ledger struct {
	horizon int64
	latest  map[models.ID]*Change
	// order is oldest first, and includes changes that later ones have replaced.
	order []*Change
}

// record returns nil for a change that tells nothing new.
func (l *ledger) record(change models.Change, until time.Time) *Change {
	entry := &Change{ID: change.TargetID, Rev: change.TargetRev, Until: until.Unix()}
	if entry.Rev == 0 {
		entry.Rev = deleted
	}
	// Revision 1 is the creation, which nothing precedes.
	if known := l.latest[entry.ID]; entry.Rev == 1 || known != nil && known.Rev >= entry.Rev {
		return nil
	}
	l.latest[entry.ID], l.order = entry, append(l.order, entry)
	return entry
}

// trim forgets what matters only to statements from before a time, and what does not fit.
func (l *ledger) trim(before time.Time) {
	for len(l.order) > 0 && (len(l.order) > maxRemembered || l.order[0].Until < before.Unix()) {
		oldest := l.order[0]
		l.order[0], l.order = nil, l.order[1:]
		if l.latest[oldest.ID] == oldest {
			delete(l.latest, oldest.ID)
			l.horizon = max(l.horizon, oldest.Until+1)
		}
	}
}

func (l *ledger) all() []Change {
	changes := make([]Change, 0, len(l.latest))
	for _, entry := range l.order {
		if l.latest[entry.ID] == entry {
			changes = append(changes, *entry)
		}
	}
	return changes
}
