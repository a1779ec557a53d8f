package conformance

import (
	"time"

	"authcenter/models"
	"authcenter/repository"
)

func (s *Suite) addSession(session models.Session) *models.Session {
	s.T().Helper()
	session.TenantID, session.ExpiresAt = s.tenant, s.now().Add(time.Minute)
	s.Require().NoError(s.store.Sessions.Create(s.ctx, &session))
	return &session
}

// TestSessionEntities covers the common operations.
func (s *Suite) TestSessionEntities() {
	checkEntities(s, s.store.Sessions, &models.Session{
		Meta: s.meta(), UserID: models.NewID(), ClientID: "app", ParentSessionID: models.NewID(), Epoch: 1, Gen: 2, AMR: []string{"pwd"},
		RotatedAt: s.now(), AuthTime: s.now(), LastAccessedAt: s.now(), ExpiresAt: s.now().Add(time.Hour), DeviceInfo: models.DeviceInfo{IP: "::1"},
	}, func(session *models.Session) { session.IsRevoked = true })
}

// TestOneOfManyRotates is the race behind refresh.
func (s *Suite) TestOneOfManyRotates() {
	session, later := s.addSession(models.Session{UserID: models.NewID()}), s.now().Add(time.Hour)
	s.ErrorIs(errOf(s.store.Sessions.Rotate(s.ctx, s.other, session.ID, 0, later)), models.NotFound)
	for gen := range int64(5) {
		s.Equal(1, s.winners(20, models.NotFound, func(int) error { return errOf(s.store.Sessions.Rotate(s.ctx, s.tenant, session.ID, gen, later)) }))
	}
	rotated := must(s.store.Sessions.Get(s.ctx, s.tenant, session.ID))
	s.Equal([]any{int64(5), later, s.now()}, []any{rotated.Gen, rotated.ExpiresAt, rotated.RotatedAt})

	must(s.store.Sessions.Revoke(s.ctx, s.tenant, repository.SessionFilter{UserID: session.UserID}))
	s.ErrorIs(errOf(s.store.Sessions.Rotate(s.ctx, s.tenant, session.ID, 5, later)), models.NotFound)
}

// TestAnExpiredSessionIsGoneBeforeCleanUp relies on no TTL index or sweeper.
func (s *Suite) TestAnExpiredSessionIsGoneBeforeCleanUp() {
	session := s.addSession(models.Session{UserID: models.NewID()})
	s.advance(time.Minute - time.Millisecond)
	s.Require().NoError(s.store.RemoveExpired(s.ctx))
	must(s.store.Sessions.Get(s.ctx, s.tenant, session.ID))
	s.advance(time.Millisecond)
	s.ErrorIs(errOf(s.store.Sessions.Get(s.ctx, s.tenant, session.ID)), models.NotFound)
	s.ErrorIs(errOf(s.store.Sessions.Rotate(s.ctx, s.tenant, session.ID, 0, s.now().Add(time.Hour))), models.NotFound)
	s.Empty(must(s.store.Sessions.List(s.ctx, s.tenant, repository.SessionFilter{UserID: session.UserID}, firstPage)).Items)
}

// TestRevokeEndsOnlyWhatMatches covers each field of the filter.
func (s *Suite) TestRevokeEndsOnlyWhatMatches() {
	user := models.NewID()
	parent, spared, old := s.addSession(models.Session{UserID: user, Epoch: 1}), s.addSession(models.Session{UserID: user}), s.addSession(models.Session{UserID: user})
	child := s.addSession(models.Session{UserID: user, Epoch: 1, ParentSessionID: parent.ID})
	strangers := s.addSession(models.Session{UserID: models.NewID(), DeviceInfo: models.DeviceInfo{UserAgent: "Firefox/1"}})
	revoke := func(tenant models.ID, filter repository.SessionFilter) []models.ID {
		filter.UserID = user
		ended := must(s.store.Sessions.Revoke(s.ctx, tenant, filter))
		for _, session := range ended {
			s.True(session.IsRevoked)
			s.Equal(session, must(s.store.Sessions.Get(s.ctx, tenant, session.ID)))
		}
		return idsOf(ended)
	}
	s.Empty(revoke(s.other, repository.SessionFilter{}))
	s.Empty(revoke(s.tenant, repository.SessionFilter{ID: strangers.ID}))
	s.Equal([]models.ID{old.ID}, revoke(s.tenant, repository.SessionFilter{BeforeEpoch: 1, Except: spared.ID}))
	s.Equal([]models.ID{child.ID}, revoke(s.tenant, repository.SessionFilter{ParentID: parent.ID}))
	s.Equal([]models.ID{parent.ID}, revoke(s.tenant, repository.SessionFilter{ID: parent.ID}))
	s.Empty(revoke(s.tenant, repository.SessionFilter{ID: parent.ID}))
	s.Equal([]models.ID{spared.ID}, idsOf(must(s.store.Sessions.List(s.ctx, s.tenant, repository.SessionFilter{UserID: user}, firstPage)).Items))
	searched := must(s.store.Sessions.List(s.ctx, s.tenant, repository.SessionFilter{UserID: strangers.UserID}, repository.ListQuery{Page: 1, PageSize: 1, Q: "FIREFOX"}))
	s.EqualValues(1, searched.Total)
}

// TestRevokeGoesBeyondOneBatch has more sessions than either store writes at once.
func (s *Suite) TestRevokeGoesBeyondOneBatch() {
	user := models.NewID()
	for range 501 {
		s.addSession(models.Session{UserID: user})
	}
	s.Len(must(s.store.Sessions.Revoke(s.ctx, s.tenant, repository.SessionFilter{UserID: user})), 501)
}

// TestOneOfManyDeliversAGeneration also shows that only an offer leaves one undelivered.
func (s *Suite) TestOneOfManyDeliversAGeneration() {
	session := s.addSession(models.Session{UserID: models.NewID()})
	deliver := func(tenant models.ID, gen int64) error {
		return s.store.Sessions.Deliver(s.ctx, tenant, session.ID, gen, s.now())
	}
	s.Zero(must(s.store.Sessions.Rotate(s.ctx, s.tenant, session.ID, 0, session.ExpiresAt)).UndeliveredGen)
	s.ErrorIs(deliver(s.tenant, 1), models.NotFound)
	s.Equal(1, s.winners(20, models.NotFound, func(int) error {
		return errOf(s.store.Sessions.Offer(s.ctx, s.tenant, session.ID, 1, session.ExpiresAt))
	}))
	s.ErrorIs(deliver(s.tenant, 1), models.NotFound)
	s.ErrorIs(deliver(s.other, 2), models.NotFound)
	s.Equal(1, s.winners(20, models.NotFound, func(int) error { return deliver(s.tenant, 2) }))
	stored := must(s.store.Sessions.Get(s.ctx, s.tenant, session.ID))
	s.Equal([]any{int64(2), int64(0), s.now()}, []any{stored.Gen, stored.UndeliveredGen, *stored.DeliveredAt})
}
