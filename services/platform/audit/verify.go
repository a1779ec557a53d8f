package audit

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"authcenter/models"
)

const (
	verifyBatch = 2000
	// maxFindings bounds the memory that a wholly rewritten store can take.
	maxFindings = 10_000
)

// Verdict is the result of Verify.
type Verdict struct {
	Events, Chains int
	// Unchained counts the events from before there were chains, which cannot be checked.
	Unchained int
	// Findings name what was changed, removed or added, up to a bound; Problems counts all.
	Findings []string
	Problems int
}

// tracked is a chain and how far it has been read.
type tracked struct {
	*chain
	// trusted is false if its key does not open.
	trusted, expired bool
	position         int64
	// lastHash is empty if the event at position was not sound.
	lastHash string
	gaps     []string
}

type verifier struct {
	*Recorder
	Verdict
	byPrefix map[string]*tracked
	// unchainedUntil leaves instances of an older release time to stop.
	unchainedUntil time.Time
	checkpoints    map[models.ID]string
}

// Verify checks every event against its chain, and the chains against checkpoints
// from the log, which map an event's id to its hash. Servers may be writing meanwhile.
func (r *Recorder) Verify(ctx context.Context, checkpoints map[models.ID]string) (*Verdict, error) {
	v := &verifier{Recorder: r, byPrefix: map[string]*tracked{}, checkpoints: map[models.ID]string{}}
	maps.Copy(v.checkpoints, checkpoints)
	// The lengths are read before the events, so every event that they count is there to be read.
	if err := v.loadChains(ctx); err != nil {
		return nil, err
	}
	for after := models.ID(""); ; {
		events, err := r.events.After(ctx, after, verifyBatch)
		if err == nil && slices.ContainsFunc(events, v.ofUnknownChain) {
			err = v.loadChains(ctx)
		}
		if err != nil {
			return nil, err
		}
		for _, event := range events {
			v.check(event)
			after = event.ID
		}
		if len(events) < verifyBatch {
			break
		}
	}
	// Once more, for chains that retention has removed meanwhile.
	if err := v.loadChains(ctx); err != nil {
		return nil, err
	}
	v.conclude()
	return &v.Verdict, nil
}

func (v *verifier) report(format string, args ...any) {
	if v.Problems++; len(v.Findings) < maxFindings {
		v.Findings = append(v.Findings, fmt.Sprintf(format, args...))
	}
}

func (v *verifier) ofUnknownChain(event *models.AuditEvent) bool {
	prefix, _ := placeOf(event.ID)
	return event.Hash != "" && v.byPrefix[prefix] == nil
}

func (v *verifier) loadChains(ctx context.Context) error {
	all, err := v.chains.All(ctx, models.SystemTenant)
	first := len(v.byPrefix) == 0
	for _, stored := range all {
		c := v.byPrefix[prefixOf(stored)]
		if c == nil {
			c = v.track(stored)
			if !first {
				// Begun after the reading did, which may have passed its place already.
				c.Length = 0
			}
		}
		c.expired = c.trusted && stored.ExpiryProof == c.expiryProof()
	}
	return err
}

func (v *verifier) track(stored *models.AuditChain) *tracked {
	key, _, err := v.sealer.Open(stored.SealedKey, ownerOf(stored))
	c := &tracked{chain: keyed(stored, key), trusted: err == nil}
	v.byPrefix[prefixOf(stored)] = c
	switch {
	case !c.trusted:
		v.report("chain %d cannot be checked: its record was changed, or it is sealed with a jwt.secret that is not configured", c.Number)
	case c.LengthProof != c.lengthProof(c.Length):
		v.report("chain %d: its noted length was changed, so events may be missing from its end", c.Number)
		c.Length = 0
	}
	if c.trusted && c.AfterUnchained {
		v.unchainedUntil = c.BeganAt.Add(chainSpan)
	}
	return c
}

func (v *verifier) check(event *models.AuditEvent) {
	v.Events++
	prefix, position := placeOf(event.ID)
	c := v.byPrefix[prefix]
	logged, isCheckpoint := v.checkpoints[event.ID]
	delete(v.checkpoints, event.ID)
	switch {
	case c == nil && event.Hash == "" && event.Action != "" && (len(v.byPrefix) == 0 || event.CreatedAt.Before(v.unchainedUntil)):
		v.Unchained++
		return
	case c == nil:
		v.report("event %s belongs to no chain: it was added, or its chain was removed", describe(event))
		return
	case !c.trusted:
		return
	}
	sound := event.Hash == c.hashOf(event)
	switch {
	case !sound:
		v.report("event %s was edited, moved or added", describe(event))
	case isCheckpoint && logged != event.Hash:
		v.report("event %s differs from its checkpoint in the log: chain %d was rewritten", describe(event), c.Number)
	case position == c.position+1 && c.lastHash != "" && event.Previous != c.lastHash:
		v.report("event %s does not follow from the one before it: chain %d was rewritten", describe(event), c.Number)
	}
	// An unsound event beyond the noted length says nothing of how long the chain is.
	if sound || position <= c.Length {
		c.skipTo(position - 1)
		c.position, c.lastHash = position, ""
	}
	if sound {
		c.lastHash = event.Hash
	}
}

func describe(event *models.AuditEvent) string {
	if event.Action == "" {
		return fmt.Sprintf("%s (damaged)", event.ID)
	}
	return fmt.Sprintf("%s (%q at %s)", event.ID, event.Action, event.CreatedAt.Format(time.RFC3339))
}

// skipTo notes that the events up to a position are missing.
func (c *tracked) skipTo(position int64) {
	first, last := eventID(c.AuditChain, c.position+1), eventID(c.AuditChain, position)
	switch missing := position - c.position; {
	case missing == 1:
		c.gaps = append(c.gaps, fmt.Sprintf("event %s was removed", first))
	case missing > 1:
		c.gaps = append(c.gaps, fmt.Sprintf("%d events were removed, from %s to %s", missing, first, last))
	}
}

func (v *verifier) conclude() {
	chains := slices.SortedFunc(maps.Values(v.byPrefix), func(a, b *tracked) int { return cmp.Compare(a.Number, b.Number) })
	next := int64(1)
	for _, c := range chains {
		if c.Number == next+1 {
			v.report("chain %d was removed", next)
		} else if c.Number > next {
			v.report("chains %d to %d were removed", next, c.Number-1)
		}
		next = c.Number + 1
		if !c.trusted || c.expired {
			continue
		}
		v.Chains++
		c.skipTo(c.Length)
		for _, gap := range c.gaps {
			v.report("%s (chain %d, %s, begun %s)", gap, c.Number, c.Kind, c.BeganAt.Format(time.RFC3339))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(v.checkpoints)) {
		if prefix, _ := placeOf(id); v.byPrefix[prefix] == nil || !v.byPrefix[prefix].expired {
			v.report("event %s has a checkpoint in the log, but is not in the store", id)
		}
	}
}
