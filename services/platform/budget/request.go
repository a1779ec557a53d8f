package budget

import (
	"context"

	"authcenter/models"
)

const (
	// Small is the size of a body or a reply that costs too little to count.
	Small = 64 << 10
	// copies is how often a text is in memory on its way: raw, decoded, checked, indexed and escaped.
	copies = 8
)

// holding is a request's turn in the lane Transfer. It has one at most, which covers its body and its reply.
type holding struct{ release func() }

type holdingKey struct{}

// ForRequest lets Hold keep a turn until replied is called. Only the request's own goroutine may use it.
func ForRequest(ctx context.Context) (_ context.Context, replied func()) {
	held := &holding{}
	return context.WithValue(ctx, holdingKey{}, held), func() {
		if held.release != nil {
			held.release()
		}
	}
}

// due is nil if no turn is needed: outside a request, for little, or when it has one.
func due(ctx context.Context, size int64) *holding {
	if size <= Small {
		return nil
	}
	if held, _ := ctx.Value(holdingKey{}).(*holding); held != nil && held.release == nil {
		return held
	}
	return nil
}

// Hold waits for room for a body or a reply of some size, and keeps it until the request is answered.
func (b *Budget) Hold(ctx context.Context, tenant models.ID, size int64) (err error) {
	if held := due(ctx, size); held != nil {
		held.release, err = b.Take(ctx, tenant, Cost{Transfer, size * copies})
	}
	return err
}

// TryHold is Hold without waiting, and reports whether there was room.
func (b *Budget) TryHold(ctx context.Context, tenant models.ID, size int64) bool {
	held := due(ctx, size)
	if held == nil {
		return true
	}
	held.release = b.lanes[Transfer].Try(workOf(ctx, tenant, Cost{Transfer, size * copies}))
	return held.release != nil
}
