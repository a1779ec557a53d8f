package conformance

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/suite"

	"authcenter/models"
	"authcenter/repository"
)

// Opener opens one and the same store, as a program with the given steps.
type Opener func(ctx context.Context, clock models.Clock, steps []repository.Step) (*repository.Store, error)

// MigrationSuite is the contract on migration steps.
type MigrationSuite struct {
	suite.Suite
	// NewStore makes room for an empty store.
	NewStore func(t *testing.T) Opener

	opener Opener
	ctx    context.Context
	tenant models.ID
}

// SetupTest gives each case a store of its own.
func (s *MigrationSuite) SetupTest() {
	s.opener, s.ctx, s.tenant = s.NewStore(s.T()), s.T().Context(), models.NewID()
}

func (s *MigrationSuite) open(steps ...repository.Step) *repository.Store {
	store, err := s.opener(s.ctx, time.Now, steps)
	s.Require().NoError(err)
	t := s.T()
	t.Cleanup(func() { _ = store.Close(context.Background()) })
	return store
}

func (s *MigrationSuite) start(ctx context.Context, clock models.Clock, steps ...repository.Step) error {
	store, err := s.opener(ctx, clock, steps)
	if err != nil {
		return err
	}
	return store.Close(ctx)
}

func counted(name string, runs *atomic.Int64) repository.Step {
	return repository.Step{Name: name, Run: func(context.Context, *repository.Store) error {
		runs.Add(1)
		return nil
	}}
}

// addUsers writes more than two batches of a rewrite, in two tenants.
func (s *MigrationSuite) addUsers(store *repository.Store) (users []*models.User) {
	tenants := []models.ID{s.tenant, models.NewID()}
	for i := range 2*repository.RewriteBatch + 50 {
		users = append(users, &models.User{Meta: models.Meta{TenantID: tenants[i%2]}, Username: fmt.Sprint("user", i)})
	}
	s.Empty(must(store.Users.CreateEach(s.ctx, users)))
	return users
}

// givingEmails is a step that calls before for each user whom it changes.
func givingEmails(before func(*models.User)) repository.Step {
	return repository.Step{Name: "emails", Run: func(ctx context.Context, store *repository.Store) error {
		return repository.Rewrite(ctx, store, repository.UserCollection, func(user *models.User) bool {
			if user.Email != "" {
				return false
			}
			before(user)
			user.Email = user.Username + "@example.com"
			return true
		})
	}}
}

// TestANewStoreHasHadEveryStep and so refuses a program without one.
func (s *MigrationSuite) TestANewStoreHasHadEveryStep() {
	var runs atomic.Int64
	s.Equal([]string{"a"}, must(s.open(counted("a", &runs)).Archive.Steps(s.ctx)))
	s.Zero(runs.Load())
	s.ErrorIs(s.start(s.ctx, time.Now), repository.ErrNewerFormat)
}

// TestInstancesThatStartTogetherRunEachStepOnce and none opens before the last has ended.
func (s *MigrationSuite) TestInstancesThatStartTogetherRunEachStepOnce() {
	s.Require().NoError(s.start(s.ctx, time.Now))
	var first, second atomic.Int64
	slow := repository.Step{Name: "slow", Run: func(context.Context, *repository.Store) error {
		s.EqualValues(1, first.Load(), "in order")
		time.Sleep(200 * time.Millisecond)
		second.Add(1)
		return nil
	}}
	var starts sync.WaitGroup
	for range 4 {
		starts.Go(func() {
			s.NoError(s.start(s.ctx, time.Now, counted("first", &first), repository.Step{Name: "idle"}, slow))
			s.EqualValues(1, second.Load())
		})
	}
	starts.Wait()
	s.EqualValues(1, first.Load())
}

// TestAStepThatWasCutShortIsResumed with nothing lost or changed twice.
func (s *MigrationSuite) TestAStepThatWasCutShortIsResumed() {
	users := s.addUsers(s.open())
	var earlier, seen atomic.Int64
	dying, die := context.WithCancel(s.ctx)
	defer die()
	s.Require().ErrorContains(s.start(dying, time.Now, counted("earlier", &earlier), givingEmails(func(*models.User) {
		if seen.Add(1) == repository.RewriteBatch+10 {
			die()
		}
	})), `step "emails"`)
	s.ErrorIs(s.start(s.ctx, time.Now, counted("earlier", &earlier)), repository.ErrNewerFormat, "half a step keeps an older program out too")

	seen.Store(0)
	store := s.open(counted("earlier", &earlier), givingEmails(func(*models.User) { seen.Add(1) }))
	s.EqualValues(1, earlier.Load())
	s.Positive(seen.Load())
	s.Less(seen.Load(), int64(len(users)))
	for _, user := range users {
		want := user.Meta
		want.Rev++
		got := must(store.Users.Find(s.ctx, user.TenantID, repository.ByEmail, user.Username+"@example.com")).Meta
		s.Equal([]any{want.ID, want.Rev, want.UpdatedAt.UnixMilli()}, []any{got.ID, got.Rev, got.UpdatedAt.UnixMilli()})
	}
}

// TestAStartWaitsOutTheLeaseOfACrashedMigration and then takes over.
func (s *MigrationSuite) TestAStartWaitsOutTheLeaseOfACrashedMigration() {
	must(s.open().Counters.Update(s.ctx, models.SystemTenant, "lease:migration", func(c *models.Counter) error {
		c.Take(models.Hold{ID: models.NewID(), Until: time.Now().Add(time.Hour)}, 1, time.Now())
		return nil
	}))
	var runs, ahead atomic.Int64
	started := make(chan error)
	go func() {
		started <- s.start(s.ctx, func() time.Time { return time.Now().Add(time.Duration(ahead.Load())) }, counted("a", &runs))
	}()
	time.Sleep(repository.NoticeTime + time.Second)
	s.Zero(runs.Load())
	ahead.Store(int64(time.Hour))
	s.NoError(<-started)
	s.EqualValues(1, runs.Load())
}

// TestAKeptLeaseOutlastsItsTermUntilItIsLost covers a step that is slow, and one whose instance was cut off.
func (s *MigrationSuite) TestAKeptLeaseOutlastsItsTermUntilItIsLost() {
	counters := s.open().Counters
	lease := repository.Lease{Counters: counters, Clock: time.Now, Name: "kept", Work: 2 * time.Second}
	s.NoError(lease.Keep(s.ctx, s.tenant, func(held context.Context) error {
		time.Sleep(lease.Work + time.Second)
		s.Require().NoError(held.Err())
		must(counters.Update(s.ctx, s.tenant, "lease:kept", func(c *models.Counter) error {
			c.Holds = nil
			c.Take(models.Hold{ID: models.NewID(), Until: time.Now().Add(time.Hour)}, 1, time.Now())
			return nil
		}))
		<-held.Done()
		return nil
	}))
}

// TestARunningInstanceStopsAtAStepThatItDoesNotKnow before that step changes anything.
func (s *MigrationSuite) TestARunningInstanceStopsAtAStepThatItDoesNotKnow() {
	older := s.open()
	role := &models.Role{Meta: models.Meta{TenantID: s.tenant}, Name: "before"}
	s.Require().NoError(older.Roles.Create(s.ctx, role))
	newer := s.open(repository.Step{Name: "newer", Run: func(ctx context.Context, _ *repository.Store) error {
		s.ErrorIs(older.Roles.Create(ctx, &models.Role{Meta: models.Meta{TenantID: s.tenant}, Name: "after"}), models.Unavailable)
		return nil
	}})
	<-older.Superseded().Done()
	s.ErrorContains(context.Cause(older.Superseded()), `"newer"`)
	s.ErrorIs(errOf(older.Roles.Get(s.ctx, s.tenant, role.ID)), models.Unavailable)
	s.ErrorIs(older.Tenants.Purge(s.ctx, s.tenant), models.Unavailable)
	s.ErrorIs(older.Ping(s.ctx), models.Unavailable)
	s.ErrorIs(errOf(older.Archive.Steps(s.ctx)), repository.ErrNewerFormat)
	s.Len(must(newer.Roles.All(s.ctx, s.tenant)), 1)
	s.NoError(newer.Superseded().Err())
}

// TestALoadIsFollowedByTheStepsThatItsRecordsHaveNotHad at the next start.
func (s *MigrationSuite) TestALoadIsFollowedByTheStepsThatItsRecordsHaveNotHad() {
	var had atomic.Int64
	steps := []repository.Step{counted("had", &had), givingEmails(func(*models.User) {})}
	user := &models.User{Meta: models.Meta{ID: models.NewID(), TenantID: s.tenant, Rev: 1}, Username: "li"}
	s.Require().NoError(s.open(steps...).Archive.Load(s.ctx, []string{"had"}, thenFailing(nil, repository.Record{Collection: "users", Doc: user}), nil))
	store := s.open(steps...)
	s.Equal("li@example.com", must(store.Users.Get(s.ctx, s.tenant, user.ID)).Email)
	s.Zero(had.Load())
	s.Equal([]string{"had", "emails"}, must(store.Archive.Steps(s.ctx)))
}

// TestARewriteKeepsTextsAndMarks and leaves the audit log alone.
func (s *MigrationSuite) TestARewriteKeepsTextsAndMarks() {
	store, meta := s.open(), models.Meta{TenantID: s.tenant}
	doc := &models.Document{Meta: meta}
	doc.Content = "text"
	s.Require().NoError(store.Documents.Create(s.ctx, doc))
	s.Require().NoError(repository.Rewrite(s.ctx, store, repository.DocumentCollection, func(d *models.Document) bool {
		d.Content = strings.ToUpper(d.Content)
		return true
	}))
	s.Equal("TEXT", must(store.Documents.Get(s.ctx, s.tenant, doc.ID)).Content)

	s.Require().NoError(store.Roles.Create(s.ctx, &models.Role{Meta: meta, Name: "unannounced"}))
	s.Require().NoError(repository.Rewrite(s.ctx, store, repository.RoleCollection, func(*models.Role) bool { return true }))
	s.Len(must(store.Changes.Unlogged(s.ctx, 10)), 1)
	s.ErrorContains(repository.Rewrite(s.ctx, store, repository.AuditCollection, func(*models.AuditEvent) bool { return true }), "chains")
}
