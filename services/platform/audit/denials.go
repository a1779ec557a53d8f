package audit

import (
	"context"
	"maps"
	"strconv"
	"sync"
	"time"

	"authcenter/models"
)

const (
	// singleDenials is how many of a caller's denials in a minute each get an event.
	singleDenials = 100
	// denialKinds is how many unlike denials of a caller are told apart between two ticks after that.
	denialKinds = 20
)

// denials keeps a caller who is refused without end from filling the store: like denials share an event with a count.
type denials struct {
	mutex sync.Mutex
	// seen counts each caller's denials since began.
	seen    map[deniedCaller]int
	began   time.Time
	pending map[deniedCaller]map[denial]*repeated
}

type deniedCaller struct{ tenant, actor models.ID }

// denial is what like denials have in common. The zero value stands for all that were not told apart.
type denial struct {
	target                 models.ID
	ip, permission, reason string
}

// gatherDenial reports false for a denial that gets an event of its own.
func (r *Recorder) gatherDenial(ctx context.Context, event Event) bool {
	origin, now, d := models.OriginOf(ctx), r.clock.Now(), &r.denials
	caller := deniedCaller{event.Tenant, origin.ActorID}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if now.Sub(d.began) >= time.Minute {
		d.seen, d.began = map[deniedCaller]int{}, now
	}
	if d.seen[caller]++; d.seen[caller] <= singleDenials {
		return false
	}
	if d.pending == nil {
		d.pending = map[deniedCaller]map[denial]*repeated{}
	}
	if d.pending[caller] == nil {
		d.pending[caller] = map[denial]*repeated{}
	}
	kinds, kind := d.pending[caller], denial{event.TargetID, origin.IP, event.Details["permission"], event.Details["reason"]}
	if kinds[kind] == nil && len(kinds) >= denialKinds {
		kind, event.TargetID, event.TargetName, event.Details = denial{}, "", "", map[string]string{"reason": "various"}
	}
	if kinds[kind] == nil {
		kinds[kind] = &repeated{first: r.complete(ctx, event)}
	}
	kinds[kind].count++
	return true
}

func (d *denials) take() (entries []entry) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	for _, kinds := range d.pending {
		for _, like := range kinds {
			entries = append(entries, like.entry(models.AuditDenials))
		}
	}
	d.pending = nil
	return entries
}

// repeated is the first of several like events, which stands for all.
type repeated struct {
	first Stored
	count int
}

func (r *repeated) entry(kind models.AuditKind) entry {
	details := map[string]string{"count": strconv.Itoa(r.count)}
	maps.Copy(details, r.first.Details)
	r.first.Details = details
	return entry{Stored: r.first, kind: kind}
}
