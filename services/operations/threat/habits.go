package threat

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"time"

	"authcenter/models"
	"authcenter/services/platform/audit"
)

const (
	rememberedDevices = 20
	habitLifetime     = 400 * models.Day
	hoursADay         = 24
	earthRadiusKM     = 6371
)

// judgeSignIn compares a sign-in with the user's habits, and adds it to them. A first sign-in is never unusual.
func (s *Service) judgeSignIn(ctx context.Context, event audit.Stored) error {
	rules := s.config.Threats
	if !rules.NewDevice.Enabled && !rules.UnusualHour.Enabled && !rules.ImpossibleTravel.Enabled {
		return nil
	}
	var findings []finding
	learn := func(habits *models.SignInHabits) error {
		findings = s.compare(habits, event)
		habits.ExpiresAt = s.clock.Now().Add(habitLifetime)
		return nil
	}
	_, err := s.store.Habits.Update(ctx, event.TenantID, event.TargetID, learn)
	if errors.Is(err, models.NotFound) {
		first := &models.SignInHabits{Meta: models.Meta{ID: event.TargetID, TenantID: event.TenantID}, Hours: make([]int64, hoursADay)}
		err = errors.Join(learn(first), s.store.Habits.Put(ctx, first))
	}
	if err != nil {
		return err
	}
	for _, found := range findings {
		found.event, found.user = event, event.TargetID
		err = errors.Join(err, s.raise(ctx, found))
	}
	return err
}

func (s *Service) compare(habits *models.SignInHabits, event audit.Stored) (findings []finding) {
	device := deviceOf(event.UserAgent)
	newDevice := len(habits.Devices) > 0 && !slices.Contains(habits.Devices, device)
	if newDevice {
		findings = append(findings, finding{rule: models.NewDevice, details: map[string]string{"user_agent": event.UserAgent}})
	}
	others := slices.DeleteFunc(habits.Devices, func(known string) bool { return known == device })
	habits.Devices = slices.Insert(others[:min(len(others), rememberedDevices-1)], 0, device)

	hour := event.CreatedAt.UTC().Hour()
	if unusualHour(habits.Hours, hour, s.config.Threats.UnusualHour.MinSignIns) {
		findings = append(findings, finding{rule: models.UnusualHour, details: map[string]string{"hour_utc": strconv.Itoa(hour)}})
	}
	habits.Hours[hour]++

	atlas := s.atlas.Load()
	if atlas == nil {
		return findings
	}
	if here := atlas.Locate(event.IP); here != nil {
		here.At = event.CreatedAt
		if details := s.journey(habits.Last, here); details != nil {
			findings = append(findings, finding{rule: models.ImpossibleTravel, details: details, addressOnly: !newDevice})
		}
		habits.Last = here
	}
	return findings
}

var versionNumbers = regexp.MustCompile(`\d[\d._]*`)

// deviceOf is a user agent without its numbers, so that an update makes no new device.
func deviceOf(userAgent string) string { return versionNumbers.ReplaceAllString(userAgent, "") }

func unusualHour(hours []int64, hour int, enough int64) bool {
	var total int64
	for _, count := range hours {
		total += count
	}
	return total >= enough && hours[(hour+hoursADay-1)%hoursADay]+hours[hour]+hours[(hour+1)%hoursADay] == 0
}

// journey describes the way between two sightings if it is impossible, even with both at the near edge of their accuracy.
func (s *Service) journey(from, to *models.Sighting) map[string]string {
	if from == nil {
		return nil
	}
	rule, took := s.config.Threats.ImpossibleTravel, to.At.Sub(from.At).Abs()
	least := distanceKM(from, to) - from.RadiusKM - to.RadiusKM
	if least < rule.MinDistance || least <= rule.MaxSpeed*took.Hours() {
		return nil
	}
	return map[string]string{"from": from.Place, "to": to.Place, "distance_km": fmt.Sprintf("%.0f", least), "within": took.Round(time.Second).String()}
}

// distanceKM is the haversine formula.
func distanceKM(a, b *models.Sighting) float64 {
	const radians = math.Pi / 180
	half := func(degrees float64) float64 { return (1 - math.Cos(degrees*radians)) / 2 }
	chord := half(b.Latitude-a.Latitude) + math.Cos(a.Latitude*radians)*math.Cos(b.Latitude*radians)*half(b.Longitude-a.Longitude)
	return 2 * earthRadiusKM * math.Asin(math.Sqrt(min(chord, 1)))
}
