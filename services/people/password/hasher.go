// Package password hashes passwords and judges new ones.
package password

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/bcrypt"

	"authcenter/config"
	"authcenter/models"
)

// Hasher does all slow password work.
type Hasher struct {
	cost, minLength int
	rules           config.Password
	blocked         blocklist
	// schemes are those that stored hashes may have; new ones get the first.
	schemes []scheme
	pool    *pool
}

// Deps are what a Hasher is built from.
type Deps struct {
	Cost, MinLength int
	Rules           config.Password
}

// NewHasher hashes at a bcrypt cost and demands a length in characters.
func NewHasher(deps Deps) *Hasher {
	return &Hasher{cost: deps.Cost, minLength: deps.MinLength, rules: deps.Rules, schemes: schemesFor(deps.Rules), pool: newPool()}
}

// Admit reserves a place in the tenant's queue for checking a stored hash or, with none, for a new one.
// It refuses at once if the wait would be too long. Routes that anyone can call do this before they write anything.
func (h *Hasher) Admit(ctx context.Context, tenant models.ID, stored string) (release func(), err error) {
	cost := effort{rounds: 1 << h.cost}
	if foreign, err := readForeign(stored); err == nil {
		cost = foreign.effort
	} else if hash, _ := h.bcryptOf(stored, ""); hash != "" {
		cost.rounds = 1 << h.costOf(hash)
	}
	return h.pool.admit(ctx, tenant, cost)
}

// costOf is that of a bcrypt hash, or of the decoy if it has none.
func (h *Hasher) costOf(hash string) int {
	if cost, err := bcrypt.Cost([]byte(hash)); err == nil {
		return cost
	}
	return h.cost
}

// Hashing is the number of hashes under way.
func (h *Hasher) Hashing() int {
	running, _ := h.pool.gate.Counts()
	return running
}

// Hash hashes a password without judging it.
func (h *Hasher) Hash(ctx context.Context, tenant models.ID, password string) (string, error) {
	var hash []byte
	var hashErr error
	err := h.pool.bcrypt(ctx, tenant, h.cost, func() { hash, hashErr = bcrypt.GenerateFromPassword(h.schemes[0].prehash(password), h.cost) })
	if err = errors.Join(err, hashErr); err != nil {
		return "", err
	}
	return h.schemes[0].prefix + string(hash), nil
}

// Matches reports whether password is the one behind a stored hash. With no
// usable hash, as for an unknown user, it takes as long to say no.
func (h *Hasher) Matches(ctx context.Context, tenant models.ID, stored, password string) (bool, error) {
	if verify, err := readForeign(stored); err == nil {
		return h.matchesForeign(ctx, tenant, verify, password)
	}
	hash, input := h.bcryptOf(stored, password)
	_, unusable := bcrypt.Cost([]byte(hash))
	if unusable != nil {
		hash = h.decoy()
	}
	var mismatch error
	err := h.pool.bcrypt(ctx, tenant, h.costOf(hash), func() { mismatch = bcrypt.CompareHashAndPassword([]byte(hash), input) })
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
