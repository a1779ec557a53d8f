package invalidation_test

import (
	"context"
	"testing"
	"time"

	"github.com/sirupsen/logrus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/platform/invalidation"
)

func TestALoadThatRacedWithAChangeIsNotKept(t *testing.T) {
	id, stored, loads := models.NewID(), "old", 0
	var duringLoad func()
	cache := invalidation.NewCache(invalidation.NewLog(invalidation.Deps{MaxStaleness: time.Minute, Log: logrus.New()}), models.UserChanged, 10, func(context.Context, models.ID, models.ID) (string, error) {
		read := stored
		loads++
		duringLoad()
		return read, nil
	})
	get := func() string {
		value, err := cache.Get(t.Context(), models.SystemTenant, id)
		require.NoError(t, err)
		return value
	}
	for _, forget := range []func(){func() { cache.Forget(models.Change{TargetID: id}) }, cache.ForgetAll} {
		cache.ForgetAll()
		stored, loads = "old", 0
		duringLoad = func() {
			stored, duringLoad = "new", func() {}
			forget()
		}
		assert.Equal(t, []string{"old", "new", "new"}, []string{get(), get(), get()})
		assert.Equal(t, 2, loads)
	}
}
