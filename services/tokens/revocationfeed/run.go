package revocationfeed

import (
	"context"
	"reflect"
	"slices"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

const (
	heartbeat = time.Second
	// gathering lets a burst of changes share a message.
	gathering = 25 * time.Millisecond
	// judging bounds the time a round spends on finding out which changes are refusals. The others are sent all the same.
	judging   = 100 * time.Millisecond
	roundTime = 5 * time.Second
	// linger keeps a tenant's ledger while its only follower renews its token.
	linger = time.Minute
	// maxReach is how far back the change log is relied on.
	maxReach = repository.ChangeRetention * 5 / 6
)

type tenant struct {
	ledger
	id        models.ID
	rules     *Rules
	followers []*Follower
	// snapshot is shared by those who join together, before the next message.
	snapshot               []byte
	snapshotAt, followedAt time.Time
}

// keep ends the streams of the other followers.
func (t *tenant) keep(wanted func(*Follower) bool) {
	t.followers = slices.DeleteFunc(t.followers, func(f *Follower) bool {
		if wanted(f) {
			return false
		}
		close(f.messages)
		return true
	})
}

// Run serves until ctx ends or the hub is closed.
func (h *Hub) Run(ctx context.Context) {
	defer func() {
		h.Close()
		for _, t := range h.tenants {
			h.drop(t)
		}
	}()
	beats := time.NewTicker(heartbeat)
	defer beats.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-h.closed:
			return
		case follower := <-h.joins:
			follower.admitted <- h.admit(ctx, follower)
		case done := <-h.flushes:
			h.round(ctx, false)
			close(done)
		case <-beats.C:
			h.round(ctx, true)
		case <-h.wake:
			h.round(ctx, false)
			time.Sleep(gathering)
		}
	}
}

func (h *Hub) admit(ctx context.Context, follower *Follower) error {
	ctx, cancel := context.WithTimeout(ctx, roundTime)
	defer cancel()
	h.dropAllIfLost()
	if !h.hasRoom(follower.tenant) {
		return models.RateLimited.New("This instance serves %d feeds already.", maxFollowers).After(time.Minute)
	}
	t, err := h.open(ctx, follower.tenant)
	if err == nil {
		// A follower must not begin with less than this instance knows.
		err = h.publish(ctx, t, false)
	}
	if err != nil {
		h.drop(t)
		return err
	}
	if t.snapshot == nil || time.Since(t.snapshotAt) > gathering {
		t.snapshot = Message{Now: h.clock().UnixMilli(), Horizon: t.horizon, Rules: t.rules, Changes: t.all()}.encode()
		t.snapshotAt = time.Now()
	}
	follower.messages <- t.snapshot
	t.followers, t.followedAt = append(t.followers, follower), time.Now()
	return nil
}

func (h *Hub) hasRoom(id models.ID) bool {
	if t := h.tenants[id]; t == nil || len(t.followers) < assuredFollowers {
		return true
	}
	followers := 0
	for _, t := range h.tenants {
		followers += len(t.followers)
	}
	return followers < maxFollowers
}

// reach is how long a change is remembered: while a token that missed it can be alive.
func (h *Hub) reach() time.Duration { return min(h.config.JWT.AccessTokenExpire+h.margin, maxReach) }

// open fills the ledger of a tenant that nobody follows yet from the change log.
func (h *Hub) open(ctx context.Context, id models.ID) (*tenant, error) {
	if t := h.tenants[id]; t != nil {
		return t, nil
	}
	// Collecting begins before the log is read, so nothing falls between the two.
	h.take(id)
	logged, err := h.changes.Recent(ctx, h.reach())
	now := h.clock()
	// Nothing is vouched for from before the start, since the store may have been restored from a backup.
	horizon := max(now.Add(h.margin-h.reach()).Unix(), h.started.Unix())
	t := &tenant{id: id, ledger: ledger{horizon: horizon, latest: map[models.ID]*Change{}}}
	h.tenants[id] = t
	if err == nil {
		slices.Reverse(logged)
		h.record(ctx, t, slices.DeleteFunc(logged, func(change models.Change) bool { return change.TenantID != id }))
	}
	return t, err
}

func (h *Hub) dropAllIfLost() {
	replacements := h.changes.Replacements()
	replaced := replacements != h.replacements
	if replaced {
		// Token times are whole seconds, and another instance may notice a little later.
		h.started, h.replacements = h.clock().Add(2*time.Second), replacements
	}
	if h.takeLost() || replaced {
		for _, t := range h.tenants {
			h.drop(t)
		}
	}
}

// round brings every follower up to date. A tenant for which that fails loses its streams, which tells them so.
func (h *Hub) round(ctx context.Context, beat bool) {
	ctx, cancel := context.WithTimeout(ctx, roundTime)
	defer cancel()
	h.dropAllIfLost()
	for _, t := range h.tenants {
		if beat {
			h.dropDeparted(ctx, t)
		}
		if len(t.followers) > 0 {
			t.followedAt = time.Now()
		}
		if time.Since(t.followedAt) > linger {
			h.drop(t)
		} else if err := h.publish(ctx, t, beat); err != nil {
			h.log.WithError(err).WithField("tenant_id", t.id).Warn("the revocation feed of a tenant has ended")
			h.drop(t)
		}
	}
}

// dropDeparted ends the streams that nobody reads, or whose token has stopped counting.
// All other streams wait meanwhile, so a token is checked once however many it has opened.
func (h *Hub) dropDeparted(ctx context.Context, t *tenant) {
	valid := map[string]bool{}
	t.keep(func(f *Follower) bool {
		select {
		case <-f.gone:
			return false
		default:
		}
		if _, checked := valid[f.token]; !checked {
			_, err := h.sessions.Authenticate(ctx, f.token)
			valid[f.token] = err == nil
		}
		return valid[f.token]
	})
}

// publish sends what is new, if there is anything or a heartbeat is due.
func (h *Hub) publish(ctx context.Context, t *tenant, beat bool) error {
	message := Message{Changes: h.record(ctx, t, h.take(t.id))}
	rules, err := h.rulesOf(ctx, t.id)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(rules, t.rules) {
		t.rules, message.Rules = rules, rules
	}
	if !beat && message.Rules == nil && message.Changes == nil {
		return nil
	}
	now := h.clock()
	t.trim(now.Add(h.margin - h.reach()))
	t.snapshot, message.Now, message.Horizon = nil, now.UnixMilli(), t.horizon
	encoded := message.encode()
	t.keep(func(f *Follower) bool {
		select {
		case f.messages <- encoded:
			return true
		default:
			return false
		}
	})
	return nil
}

// record enters the changes that a Basis names by id; the others show in the rules. It returns those that are new.
func (h *Hub) record(ctx context.Context, t *tenant, changes []models.Change) (news []Change) {
	began, until := time.Now(), h.clock().Add(h.margin)
	for _, change := range changes {
		if change.Kind != models.UserChanged && change.Kind != models.SessionChanged && change.Kind != models.ApplicationChanged {
			continue
		}
		entry := t.record(change, until)
		if entry == nil {
			continue
		}
		if time.Since(began) < judging {
			// If this fails, followers ask.
			entry.Refuse, _ = h.sessions.RefusalAfter(ctx, change)
		}
		news = append(news, *entry)
	}
	return news
}

// rulesOf fails when memory is stale, as verification does.
func (h *Hub) rulesOf(ctx context.Context, tenant models.ID) (*Rules, error) {
	version, policed, err := h.authz.Rules(ctx, tenant)
	if err != nil {
		return nil, err
	}
	rules := &Rules{TenantID: tenant, Issuer: h.tokens.Issuer(), Audience: h.config.Server.URL(), Version: version, Policed: policed}
	published, err := h.keys.Published(ctx)
	for _, key := range published {
		if key.Use == models.AccessKey {
			rules.Keys = append(rules.Keys, key.KID)
		}
	}
	return rules, err
}
