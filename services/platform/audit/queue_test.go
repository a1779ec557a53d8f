package audit

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
)

func TestAFloodOfEventsDisplacesAndDelaysNoOthers(t *testing.T) {
	q := newQueue()
	push := func(tenant models.ID, kind models.AuditKind) bool {
		return q.push(entry{Stored: Stored{AuditEvent: &models.AuditEvent{Meta: models.Meta{TenantID: tenant}}}, kind: kind})
	}
	for range sharedRoom {
		require.True(t, push("flooder", models.AuditDenials))
	}
	assert.False(t, push("flooder", models.AuditDenials))
	assert.True(t, push("flooder", models.AuditSignIns), "the tenant's own sign-ins have room")
	assert.True(t, push("neighbour", models.AuditDenials), "and so has another tenant")
	q.push(entry{stored: make(chan struct{})})

	isFlush := func(e entry) bool { return e.AuditEvent == nil }
	batch := q.take()
	require.Len(t, batch, batchSize)
	assert.Equal(t, []any{models.AuditSignIns, models.ID("neighbour")}, []any{batch[batchSize-2].kind, batch[batchSize-1].TenantID}, "both are in the first batch")
	for q.len() > 0 {
		require.False(t, slices.ContainsFunc(batch, isFlush), "a flush waits for all that came before it")
		batch = q.take()
	}
	assert.True(t, isFlush(batch[len(batch)-1]))
}
