package revocationfeed

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/models"
)

func TestTheHorizonPassesWhateverIsForgotten(t *testing.T) {
	l := ledger{latest: map[models.ID]*Change{}}
	record := func(id models.ID, rev, until int64) *Change {
		return l.record(models.Change{TargetID: id, TargetRev: rev}, time.Unix(until, 0))
	}
	record("renamed", 2, 10)
	record("deleted", 0, 20)
	record("renamed", 3, 30)
	assert.Nil(t, record("created", 1, 30))
	assert.Nil(t, record("renamed", 2, 30), "a repeat must not lower the revision")
	assert.Nil(t, record("deleted", 9, 30))

	l.trim(time.Unix(20, 0))
	assert.Equal(t, []Change{{ID: "deleted", Rev: deleted, Until: 20}, {ID: "renamed", Rev: 3, Until: 30}}, l.all())
	l.trim(time.Unix(21, 0))
	assert.EqualValues(t, 21, l.horizon)

	for range maxRemembered {
		record(models.NewID(), 2, 40)
	}
	l.trim(time.Unix(21, 0))
	assert.Len(t, l.all(), maxRemembered)
	assert.EqualValues(t, 31, l.horizon)
}
