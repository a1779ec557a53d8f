package conformance

import (
	"iter"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

// TestUsersInBulk holds FindAll and CreateEach to Find and Create.
func (s *Suite) TestUsersInBulk() {
	users := s.store.Users
	s.Require().NoError(users.Create(s.ctx, &models.User{Meta: models.Meta{TenantID: s.other}, Username: "bo"}))
	batch := []*models.User{
		{Meta: s.meta(), Username: "Al", Email: "a@example.com"}, {Meta: s.meta(), Username: "AL"},
		{Meta: s.meta(), Username: "bo"}, {Meta: s.meta(), Email: "a@example.com"},
	}
	refused := must(users.CreateEach(s.ctx, batch))
	s.Len(refused, 2)
	s.conflictOn("username", refused[1])
	s.conflictOn("email", refused[3])
	found := must(users.FindAll(s.ctx, s.tenant, repository.ByUsername, []string{"al", "bo", "bo", "cy"}))
	s.ElementsMatch([]models.ID{batch[0].ID, batch[2].ID}, idsOf(found))
	s.Empty(must(users.FindAll(s.ctx, s.tenant, repository.ByPhone, nil)))
	s.Empty(must(users.CreateEach(s.ctx, nil)))
}

func (s *Suite) dumped() (records []repository.Record) {
	must(s.store.Archive.Dump(s.ctx, repository.Snapshot, func(record repository.Record) error {
		records = append(records, record)
		return nil
	}))
	return records
}

// thenFailing yields records and then, unless it is nil, a failure.
func thenFailing(failure error, records ...repository.Record) iter.Seq2[repository.Record, error] {
	return func(yield func(repository.Record, error) bool) {
		for _, record := range records {
			if !yield(record, nil) {
				return
			}
		}
		if failure != nil {
			yield(repository.Record{}, failure)
		}
	}
}

// TestALoadIsWholeOrNothing loads one document into every collection.
func (s *Suite) TestALoadIsWholeOrNothing() {
	var records []repository.Record
	for name, blank := range s.store.Archive.Blanks() {
		doc := blank()
		*doc.Base() = models.Meta{ID: models.NewID(), TenantID: s.tenant, CreatedAt: s.now().Add(-time.Hour), UpdatedAt: s.now(), Rev: 7}
		records = append(records, repository.Record{Collection: name, Doc: doc})
	}
	var refused []models.ID
	load := func(failure error, records ...repository.Record) error {
		return s.store.Archive.Load(s.ctx, nil, thenFailing(failure, records...), func(record repository.Record, err error) {
			s.ErrorIs(err, models.Conflict)
			refused = append(refused, record.Doc.Base().ID)
		})
	}
	s.Require().ErrorIs(load(errRefused, records...), errRefused)
	s.Require().ErrorContains(load(nil, append(records, repository.Record{Collection: "other", Doc: new(models.User)})...), "other")
	s.Empty(s.dumped())

	builtIn := &models.Role{Meta: s.meta(), Name: "seeded"}
	s.Require().NoError(s.store.Roles.Create(s.ctx, builtIn))
	user := func() *models.User {
		return &models.User{Meta: models.Meta{ID: models.NewID(), TenantID: s.tenant, CreatedAt: s.now(), UpdatedAt: s.now(), Rev: 3}, Email: "a@example.com"}
	}
	first, second := user(), user()
	s.Require().NoError(load(nil, append(records, repository.Record{Collection: "users", Doc: first}, repository.Record{Collection: "users", Doc: second})...))
	s.Equal([]models.ID{second.ID}, refused)
	s.Equal(first.Meta, must(s.store.Users.Find(s.ctx, s.tenant, repository.ByEmail, first.Email)).Meta, "nothing is stamped anew")
	s.ErrorIs(errOf(s.store.Roles.Get(s.ctx, s.tenant, builtIn.ID)), models.NotFound)
	s.Empty(must(s.store.Changes.Unlogged(s.ctx, 10)))

	s.Require().ErrorContains(load(nil), "not empty")
	s.Equal(first.ID, must(s.store.Users.Get(s.ctx, s.tenant, first.ID)).ID)
	_, err := s.store.Archive.Dump(s.ctx, repository.PerDocument, func(repository.Record) error { return errRefused })
	s.ErrorIs(err, errRefused)
}
