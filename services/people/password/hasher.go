// Package password hashes passwords and judges new ones.
package password

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/bcrypt"

	"authcenter/config"
	"authcenter/models"
)

// maxWait is the longest queue, in time, that a request is admitted to.
const maxWait = 15 * time.Second

// Hasher does all slow password work, on at most one goroutine per core, so
// that a rush of logins cannot starve everything else.
type Hasher struct {
	cost, minLength int
	rules           config.Password
	blocked         blocklist
	// schemes are those that stored hashes may have; new ones get the first.
	schemes  []scheme
	slots    chan struct{}
	admitted atomic.Int64
	// typical is a moving average of the time of one hash, in nanoseconds.
	typical atomic.Int64
}

// Deps are what a Hasher is built from.
type Deps struct {
	Cost, MinLength int
	Rules           config.Password
}

// NewHasher hashes at a bcrypt cost and demands a length in characters.
func NewHasher(deps Deps) *Hasher {
	hasher := &Hasher{cost: deps.Cost, minLength: deps.MinLength, rules: deps.Rules, schemes: schemesFor(deps.Rules), slots: make(chan struct{}, runtime.GOMAXPROCS(0))}
	// A first guess, from about 60 µs a round.
	hasher.typical.Store(int64(60 * time.Microsecond << deps.Cost))
	return hasher
}

var errBusy = errors.New("too many password checks are waiting")

// Admit reserves a place in the queue, or refuses at once if the wait would be too long.
// Routes that anyone can call do this before any other work.
func (h *Hasher) Admit() (release func(), err error) {
	ahead := h.admitted.Add(1) - 1
	release = func() { h.admitted.Add(-1) }
	if time.Duration(ahead/int64(cap(h.slots))*h.typical.Load()) > maxWait {
		release()
		return nil, models.Outage(errBusy).After(5 * time.Second)
	}
	return release, nil
}

// Hashing is the number of hashes under way.
func (h *Hasher) Hashing() int { return len(h.slots) }

func (h *Hasher) inPool(ctx context.Context, work func()) error {
	select {
	case h.slots <- struct{}{}:
	case <-ctx.Done():
		return models.Outage(ctx.Err())
	}
	defer func() { <-h.slots }()
	work()
	return nil
}

func (h *Hasher) timed(work func()) func() {
	return func() {
		began := time.Now()
		work()
		h.typical.Store((7*h.typical.Load() + int64(time.Since(began))) / 8)
	}
}

// Hash hashes a password without judging it.
func (h *Hasher) Hash(ctx context.Context, password string) (string, error) {
	var hash []byte
	var hashErr error
	err := h.inPool(ctx, h.timed(func() { hash, hashErr = bcrypt.GenerateFromPassword(h.schemes[0].prehash(password), h.cost) }))
	if err = errors.Join(err, hashErr); err != nil {
		return "", err
	}
	return h.schemes[0].prefix + string(hash), nil
}

// Matches reports whether password is the one behind a stored hash. With no
// usable hash, as for an unknown user, it takes as long to say no.
func (h *Hasher) Matches(ctx context.Context, stored, password string) (bool, error) {
	if verify, err := readForeign(stored); err == nil {
		return h.matchesForeign(ctx, verify, password)
	}
	hash, input := h.bcryptOf(stored, password)
	_, unusable := bcrypt.Cost([]byte(hash))
	if unusable != nil {
		hash = h.decoy()
	}
	var mismatch error
	err := h.inPool(ctx, h.timed(func() { mismatch = bcrypt.CompareHashAndPassword([]byte(hash), input) }))
	return err == nil && mismatch == nil && unusable == nil, err
}

// decoy is a well-formed hash of the present cost that no password has.
func (h *Hasher) decoy() string { return fmt.Sprintf("$2a$%02d$%s", h.cost, strings.Repeat(".", 53)) }

// bcryptOf gives the bcrypt hash inside a stored one, or none, and what to compare with it.
func (h *Hasher) bcryptOf(stored, password string) (hash string, input []byte) {
	if own, ok := h.schemeOf(stored); ok {
		return strings.TrimPrefix(stored, own.prefix), own.prehash(password)
	}
	return "", plainScheme.prehash(password)
}

func (h *Hasher) schemeOf(stored string) (scheme, bool) {
	for _, known := range h.schemes {
		if strings.HasPrefix(stored, known.prefix) {
			return known, true
		}
	}
	return scheme{}, false
}

// Outdated reports whether a stored hash has another scheme, pepper or cost than new ones.
func (h *Hasher) Outdated(stored string) bool {
	hash, ours := strings.CutPrefix(stored, h.schemes[0].prefix)
	cost, err := bcrypt.Cost([]byte(hash))
	return !ours || err != nil || cost != h.cost
}
