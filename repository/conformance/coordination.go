package conformance

import (
	"context"
	"sync/atomic"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

// TestCountersCountEveryCaller covers both kinds of write, starting from no counter.
func (s *Suite) TestCountersCountEveryCaller() {
	s.Equal(100, s.winners(100, nil, func(int) error { return errOf(s.store.Counters.Add(s.ctx, s.tenant, "added", 1, time.Minute)) }))
	s.Equal(5, s.winners(50, errRefused, func(int) error {
		return errOf(s.store.Counters.Update(s.ctx, s.tenant, "held", func(c *models.Counter) error {
			if !c.Take(models.Hold{ID: models.NewID(), Until: s.now().Add(time.Minute)}, 5, s.now()) {
				return errRefused
			}
			return nil
		}))
	}))
	s.EqualValues(1, must(s.store.Counters.Add(s.ctx, s.other, "added", 1, time.Minute)).Count)

	ends := s.now().Add(time.Minute)
	s.advance(59 * time.Second)
	counter := must(s.store.Counters.Add(s.ctx, s.tenant, "added", -1, time.Minute))
	s.Equal([]any{int64(99), ends}, []any{counter.Count, counter.ExpiresAt}, "the window is fixed")
	s.advance(time.Second)
	s.EqualValues(1, must(s.store.Counters.Add(s.ctx, s.tenant, "added", 1, time.Minute)).Count)
	s.Empty(must(s.store.Counters.Update(s.ctx, s.tenant, "held", func(*models.Counter) error { return nil })).Holds)
}

// TestALeaseHasOneHolder also shows that a dead holder's lease lapses.
func (s *Suite) TestALeaseHasOneHolder() {
	lease := repository.Lease{Counters: s.store.Counters, Clock: s.now, Name: "test", Work: time.Minute}
	var inside atomic.Int64
	s.Equal(15, s.winners(15, nil, func(int) error {
		return lease.Do(s.ctx, s.tenant, func(ctx context.Context) error {
			s.EqualValues(1, inside.Add(1))
			defer inside.Add(-1)
			return s.store.Ping(ctx)
		})
	}))

	nothing := func(context.Context) error { return nil }
	s.ErrorIs(lease.Do(s.ctx, s.tenant, func(ctx context.Context) error {
		s.NoError(lease.Do(ctx, s.other, nothing))
		impatient, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
		defer cancel()
		s.ErrorIs(lease.Do(impatient, s.tenant, nothing), models.Unavailable)
		s.advance(2 * time.Minute)
		s.NoError(lease.Do(ctx, s.tenant, nothing))
		return errRefused
	}), errRefused)
}

// TestChallenges covers replacing a challenge, live or expired.
func (s *Suite) TestChallenges() {
	fresh := func(id models.ID, payload string) *models.Challenge {
		return &models.Challenge{
			Meta: models.Meta{ID: id, TenantID: s.tenant}, Kind: "k", Digest: "d", Payload: payload, ExpiresAt: s.now().Add(time.Minute),
			Binding: &models.Binding{To: models.ToSession, Tenant: s.tenant, TenantEpoch: 1, User: models.NewID(), Epoch: 2, Session: models.NewID(), AuthTime: 3, Spares: 1},
		}
	}
	checkEntities(s, s.store.Challenges, fresh("", "{}"), func(c *models.Challenge) { c.Spent = true })
	id := models.NewID()
	s.Equal(10, s.winners(10, nil, func(int) error { return s.store.Challenges.Put(s.ctx, fresh(id, "1")) }))
	s.advance(time.Minute)
	s.ErrorIs(errOf(s.store.Challenges.Get(s.ctx, s.tenant, id)), models.NotFound)
	s.Require().NoError(s.store.Challenges.Put(s.ctx, fresh(id, "2")))
	s.Equal("2", must(s.store.Challenges.Get(s.ctx, s.tenant, id)).Payload)
}

// TestAWriteStaysMarkedUntilItIsSettled is what makes a crash before logging harmless.
func (s *Suite) TestAWriteStaysMarkedUntilItIsSettled() {
	unlogged := func() []models.Change { return must(s.store.Changes.Unlogged(s.ctx, 10)) }
	user := s.addUser(models.User{Username: "marked"})
	created := models.UserChanged.Of(&user.Meta)
	s.Equal([]models.Change{created}, unlogged())

	user = must(s.store.Users.Update(s.ctx, s.tenant, user.ID, func(*models.User) error { return nil }))
	s.Require().NoError(s.store.Changes.Settle(s.ctx, []models.Change{created}))
	must(s.store.Users.RecordLogin(s.ctx, s.tenant, user.ID, ""))
	s.Len(unlogged(), 1, "neither an older entry nor a quiet write clears the mark")

	session := s.addSession(models.Session{UserID: user.ID})
	s.Require().NoError(s.store.Changes.Settle(s.ctx, unlogged()))
	must(s.store.Users.RecordLogin(s.ctx, s.tenant, user.ID, ""))
	must(s.store.Sessions.Rotate(s.ctx, s.tenant, session.ID, 0, session.ExpiresAt))
	s.Empty(unlogged(), "quiet writes leave no mark")

	ended := must(s.store.Sessions.Revoke(s.ctx, s.tenant, repository.SessionFilter{UserID: user.ID}))
	s.Equal([]models.Change{models.SessionChanged.Of(&ended[0].Meta)}, unlogged())
}

// TestTheLogKeepsItsOwnTime shows that a writer's clock does not matter.
func (s *Suite) TestTheLogKeepsItsOwnTime() {
	change := models.Change{TenantID: s.tenant, Kind: models.RoleChanged, TargetID: models.NewID(), TargetRev: 7}
	s.advance(-48 * time.Hour)
	s.Require().NoError(s.store.Changes.Append(s.ctx, []models.Change{change, change}))
	s.advance(96 * time.Hour)
	s.Require().NoError(s.store.RemoveExpired(s.ctx))
	recent := must(s.store.Changes.Recent(s.ctx, time.Minute))
	s.Require().Len(recent, 2)
	s.NotEqual(recent[0].ID, recent[1].ID)
	change.ID = recent[0].ID
	s.Equal(change, recent[0])
	s.Empty(must(s.store.Changes.Recent(s.ctx, -time.Minute)))
}

// TestOneOfManyClaimsAJob also shows that an abandoned job falls due again.
func (s *Suite) TestOneOfManyClaimsAJob() {
	checkEntities(s, s.store.Jobs, &models.Job{Meta: s.meta(), Kind: "k", Payload: map[string]string{"id": "1"}, RunAt: s.now()},
		func(job *models.Job) { job.LastError = "failed" })
	for kind, wait := range map[string]time.Duration{"due": 0, "later": time.Hour, "unknown": 0} {
		s.Require().NoError(s.store.Jobs.Create(s.ctx, &models.Job{Meta: s.meta(), Kind: kind, RunAt: s.now().Add(wait)}))
	}
	claim := func() (*models.Job, error) {
		return s.store.Jobs.Claim(s.ctx, []string{"due", "later"}, nil, s.now().Add(time.Minute))
	}
	s.Equal(1, s.winners(20, models.NotFound, func(int) error { return errOf(claim()) }))
	s.advance(2 * time.Hour)
	again := must(claim())
	s.Equal([]any{"due", 2}, []any{again.Kind, again.Attempts})
	s.Equal(map[string]int64{"due": 1, "later": 1, "unknown": 1}, must(s.store.Jobs.Backlog(s.ctx, s.tenant)))
	s.Empty(must(s.store.Jobs.Backlog(s.ctx, s.other)))
	s.Require().NoError(s.store.Jobs.Create(s.ctx, &models.Job{Meta: models.Meta{TenantID: s.other}, Kind: "due"}))
	s.Equal(map[string]int64{"due": 2, "later": 1, "unknown": 1}, must(s.store.Jobs.BacklogEverywhere(s.ctx)))
}

// TestAClaimPassesOverTenants also covers listing what is due.
func (s *Suite) TestAClaimPassesOverTenants() {
	for i, tenant := range []models.ID{s.tenant, s.tenant, s.tenant, s.other} {
		s.Require().NoError(s.store.Jobs.Create(s.ctx, &models.Job{Meta: models.Meta{TenantID: tenant}, Kind: "k", RunAt: s.now().Add(time.Duration(i-10) * time.Second)}))
	}
	until := s.now().Add(time.Minute)
	s.Equal(s.other, must(s.store.Jobs.Claim(s.ctx, []string{"k"}, []models.ID{s.tenant}, until)).TenantID)
	s.ErrorIs(errOf(s.store.Jobs.Claim(s.ctx, []string{"k"}, []models.ID{s.tenant}, until)), models.NotFound)
	s.Len(must(s.store.Jobs.Due(s.ctx, s.tenant, "k", 2)), 2)
	s.Empty(must(s.store.Jobs.Due(s.ctx, s.tenant, "another", 2)))
	s.Empty(must(s.store.Jobs.Due(s.ctx, s.other, "k", 2)), "a claimed job is not due")
}

// TestImports covers an import and the parts of its file.
func (s *Suite) TestImports() {
	later := s.now().Add(time.Hour)
	checkEntities(s, s.store.UserImports, &models.UserImport{
		Meta: s.meta(), Status: models.ImportWaiting, UserID: models.NewID(), Importer: models.Importer{Name: "ann", AuthTime: s.now()},
		PartIDs: []models.ID{models.NewID()}, Rows: []models.ImportedRow{{Row: 2, Message: "$x"}}, ExpiresAt: later,
	}, func(stored *models.UserImport) { stored.PendingRows = []int{3} })
	checkEntities(s, s.store.UploadParts, &models.UploadPart{Meta: s.meta(), Sealed: []byte{0, 255}, ExpiresAt: later}, func(part *models.UploadPart) { part.Sealed = []byte{1} })
}

// TestAuditBatchesCanBeRetried also covers the filters.
func (s *Suite) TestAuditBatchesCanBeRetried() {
	event := func(tenant models.ID, action string, outcome models.Outcome) *models.AuditEvent {
		s.advance(time.Second)
		return &models.AuditEvent{
			Meta:   models.Meta{ID: models.NewID(), TenantID: tenant, CreatedAt: s.now(), UpdatedAt: s.now()},
			Action: action, Outcome: outcome, ActorID: models.NewID(), TargetID: models.NewID(), Details: map[string]string{"k": "$v"},
		}
	}
	first, second := event(s.tenant, "auth.login", models.Failure), event(s.tenant, "user.update", models.Success)
	system := event(models.SystemTenant, "keys.rotate", models.Success)
	s.Require().NoError(s.store.Audit.Append(s.ctx, []*models.AuditEvent{first}))
	s.Require().NoError(s.store.Audit.Append(s.ctx, []*models.AuditEvent{first, second, system, event(s.other, "auth.login", models.Failure)}))
	list := func(filter repository.AuditFilter) []*models.AuditEvent {
		return must(s.store.Audit.List(s.ctx, s.tenant, filter, firstPage)).Items
	}
	s.Equal([]*models.AuditEvent{second, first}, list(repository.AuditFilter{}))
	s.Equal([]*models.AuditEvent{system, second, first}, list(repository.AuditFilter{WithSystem: true}))
	for _, filter := range []repository.AuditFilter{{Action: "auth.login"}, {Outcome: models.Failure}, {ActorID: first.ActorID}, {TargetID: first.TargetID}} {
		s.Equal([]*models.AuditEvent{first}, list(filter))
	}
}

// TestAWholeStoreIsFoundWell guards against a false alarm, which would stop every operation.
func (s *Suite) TestAWholeStoreIsFoundWell() {
	for range 3 {
		s.NoError(s.store.ProbeWrite(s.ctx))
		s.NoError(s.store.Inspect(s.ctx))
	}
	s.Zero(s.store.Replacements())
}
