package conformance

import (
	"time"

	"authcenter/models"
	"authcenter/repository"
)

// TestIncidentsAndHabits covers both entities and the filters.
func (s *Suite) TestIncidentsAndHabits() {
	incident := func() *models.Incident {
		return &models.Incident{
			Meta: s.meta(), Rule: models.NewDevice, Severity: models.Low, Status: models.Open, UserID: models.NewID(), UserName: "李雷", EventID: models.NewID(),
			IP: "192.0.2.1", Details: map[string]string{"a": "b"}, Responses: []string{"mail"}, ResolvedBy: "admin", ResolvedAt: new(s.now()),
		}
	}
	checkEntities[models.Incident](s, s.store.Incidents, incident(), func(i *models.Incident) { i.Note = "seen" })
	wanted := incident()
	s.Require().NoError(s.store.Incidents.Create(s.ctx, wanted))
	s.advance(time.Second)
	s.Require().NoError(s.store.Incidents.Create(s.ctx, &models.Incident{Meta: s.meta(), Rule: models.BruteForce, Severity: models.High, Status: models.Resolved}))
	for _, filter := range []repository.IncidentFilter{
		{Rule: models.NewDevice}, {Severity: models.Low}, {Status: models.Open}, {UserID: wanted.UserID}, {Period: repository.Period{To: s.now()}},
	} {
		s.Equal([]models.ID{wanted.ID}, idsOf(must(s.store.Incidents.List(s.ctx, s.tenant, filter, firstPage)).Items))
	}

	checkEntities(s, s.store.Habits, &models.SignInHabits{
		Meta: s.meta(), Devices: []string{"curl/"}, Hours: []int64{1, 2}, ExpiresAt: s.now().Add(time.Hour),
		Last: &models.Sighting{Place: "Shanghai, CN", Latitude: 31.2, Longitude: 121.5, RadiusKM: 20, At: s.now()},
	}, func(h *models.SignInHabits) { h.Hours[0]++ })
}

// TestAListIsFilteredOnlyByDeclaredFields keeps a filter from working on one store alone.
func (s *Suite) TestAListIsFilteredOnlyByDeclaredFields() {
	for field, value := range map[string]any{"note": "seen", "status": 0} {
		_, err := s.store.Incidents.Select(s.ctx, s.tenant, repository.Filter{Equal: map[string]any{field: value}}, firstPage, repository.IncidentSorts)
		s.ErrorContains(err, "cannot be filtered by "+field)
	}
}
