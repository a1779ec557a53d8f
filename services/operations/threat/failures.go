package threat

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"authcenter/config"
	"authcenter/models"
	"authcenter/services/platform/audit"
)

// run is the failures of a batch that have something in common.
type run struct {
	last  audit.Stored
	count int64
}

type runKey struct {
	tenant           models.ID
	network, account string
}

type runs map[runKey]*run

func (r runs) add(key runKey, event audit.Stored) {
	if r[key] == nil {
		r[key] = &run{}
	}
	r[key].last = event
	r[key].count++
}

// judgeFailures counts a batch at once, so that a flood costs few writes.
func (s *Service) judgeFailures(ctx context.Context, events []audit.Stored) (err error) {
	byUser, byPair := runs{}, runs{}
	for _, event := range events {
		// Other reasons, such as a disabled account, come after right credentials.
		reason := models.Code(event.Details["reason"])
		if event.TenantID == models.SystemTenant || reason != models.InvalidCredentials && reason != models.AccountLocked {
			continue
		}
		if event.TargetID != "" {
			byUser.add(runKey{tenant: event.TenantID, account: string(event.TargetID)}, event)
		}
		if account := cmp.Or(string(event.TargetID), event.Tried); account != "" {
			byPair.add(runKey{event.TenantID, (&models.Origin{IP: event.IP}).Network(), account}, event)
		}
	}
	for key, failures := range byUser {
		err = errors.Join(err, s.count(ctx, models.BruteForce, s.config.Threats.BruteForce, key, failures))
	}
	return errors.Join(err, s.judgeSpraying(ctx, byPair))
}

func (s *Service) judgeSpraying(ctx context.Context, byPair runs) (err error) {
	rule, byNetwork := s.config.Threats.PasswordSpraying, runs{}
	for key, failures := range byPair {
		network := runKey{tenant: key.tenant, network: key.network}
		// Beyond the threshold, one batch has nothing more to tell.
		if seen := byNetwork[network]; !rule.Enabled || seen != nil && seen.count >= rule.Threshold {
			continue
		}
		tried, err := s.store.Counters.Add(ctx, key.tenant, "threat:tried "+key.network+" "+key.account, 1, rule.Window)
		if err != nil {
			return err
		}
		if tried.Count == 1 {
			byNetwork.add(network, failures.last)
		}
	}
	for key, accounts := range byNetwork {
		err = errors.Join(err, s.count(ctx, models.PasswordSpraying, rule, key, accounts))
	}
	return err
}

// count raises one incident a window: on the instance whose addition reaches the threshold.
func (s *Service) count(ctx context.Context, name models.Rule, rule config.CountingRule, key runKey, more *run) error {
	if !rule.Enabled {
		return nil
	}
	counter, err := s.store.Counters.Add(ctx, key.tenant, "threat:"+string(name)+" "+key.network+key.account, more.count, rule.Window)
	if err != nil || counter.Count < rule.Threshold || counter.Count-more.count >= rule.Threshold {
		return err
	}
	return s.raise(ctx, finding{rule: name, event: more.last, user: models.ID(key.account), details: map[string]string{
		"count": strconv.FormatInt(counter.Count, 10), "window": rule.Window.String(),
	}})
}
