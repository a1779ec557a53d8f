package conformance

import (
	"fmt"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

// TestAuditIsReadByPeriodAndByID covers what export, verification and retention ask.
func (s *Suite) TestAuditIsReadByPeriodAndByID() {
	id := func(n int) models.ID { return models.ID(fmt.Sprintf("%024x", n)) }
	began := s.now()
	var events []*models.AuditEvent
	// More than a batch, with many to a millisecond.
	for n := 1; n <= 1200; n++ {
		at := began.Add(time.Duration(n/400) * time.Second)
		events = append(events, &models.AuditEvent{
			Meta: models.Meta{ID: id(n), TenantID: s.tenant, CreatedAt: at, UpdatedAt: at}, Action: fmt.Sprint("a.", n%3), ActorName: "Lǐ", IP: fmt.Sprint(n % 2),
		})
	}
	s.Require().NoError(s.store.Audit.Append(s.ctx, events))
	walk := func(tenant models.ID, filter repository.AuditFilter, q string) (seen []*models.AuditEvent) {
		s.Require().NoError(s.store.Audit.Each(s.ctx, tenant, filter, q, func(event *models.AuditEvent) error {
			seen = append(seen, event)
			return nil
		}))
		return seen
	}
	s.Equal(events, walk(s.tenant, repository.AuditFilter{}, "LǏ"))
	s.Empty(walk(s.tenant, repository.AuditFilter{}, "wang"))
	s.Empty(walk(s.other, repository.AuditFilter{}, ""))
	second := repository.Period{From: began.Add(time.Second), To: began.Add(2 * time.Second)}
	s.Equal(events[399:799], walk(s.tenant, repository.AuditFilter{Period: second}, ""))
	s.EqualValues(400, must(s.store.Audit.Count(s.ctx, s.tenant, repository.AuditFilter{Actions: []string{"a.0", "a.2"}, IP: "1"})))

	s.Require().NoError(s.store.Audit.Purge(s.ctx, id(3), id(1198)))
	s.Equal([]models.ID{id(1), id(2), id(1199)}, idsOf(must(s.store.Audit.After(s.ctx, "", 3))))
	s.Equal(events[1199:], must(s.store.Audit.After(s.ctx, id(1199), 3)))
}

// TestAuditChains covers the entity and finding the newest.
func (s *Suite) TestAuditChains() {
	chains := s.store.AuditChains
	checkEntities(s, chains, &models.AuditChain{
		Meta: s.meta(), Number: 1, Kind: models.AuditChanges, BeganAt: s.now(), AfterUnchained: true, SealedKey: []byte{1}, Length: 2, LengthProof: "l", ExpiryProof: "e",
	}, func(chain *models.AuditChain) { chain.Purged = true })
	s.ErrorIs(errOf(chains.Newest(s.ctx)), models.NotFound)
	for _, id := range []models.ID{"00000000000000000000000a", "000000000000000000000009"} {
		s.Equal(1, s.winners(8, models.Conflict, func(int) error {
			return chains.Create(s.ctx, &models.AuditChain{Meta: models.Meta{ID: id, TenantID: models.SystemTenant}})
		}))
	}
	s.EqualValues("00000000000000000000000a", must(chains.Newest(s.ctx)).ID)
}
