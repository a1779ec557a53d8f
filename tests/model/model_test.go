// Package model_test plays random operations by random managers through the real router, beside a
// plain reference model of who may do what. CONTRIBUTING.md says how to run it and how to add to it.
package model_test

import (
	"flag"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

type JSON = harness.JSON

var (
	seeds    = flag.Uint64("seeds", 8, "how many seeds to play on each store, at least")
	onlySeed = flag.Uint64("seed", 0, "play this seed alone, on both stores")
	only     = flag.String("operations", "", "play only the operations whose names match this expression")
)

const (
	// steps is short, since random changes soon leave no manager with anything to hand out.
	steps        = 90
	stepsPerHour = 25
	// fair is how often managers must have had each operation accepted, and refused.
	fair = 3
	// spareSeeds may be played to get there, so that the test does not hang on the luck of its first seeds.
	spareSeeds = 16
)

type tally struct{ accepted, refused int }

// add leaves out what is malformed, which tries no guard. A 404 is a refusal, since operations name only what exists.
func (t *tally) add(status int) {
	if status/100 == 2 {
		t.accepted++
	} else if status != http.StatusBadRequest {
		t.refused++
	}
}

func (t tally) unfair() bool { return min(t.accepted, t.refused) < fair }

func TestTheServerKeepsToTheModel(t *testing.T) {
	played := where(operations, func(op operation) bool { return regexp.MustCompile(*only).MatchString(op.name) })
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		tallies := make([]tally, len(played))
		play := func(seed uint64) {
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { newGame(t, s, seed).run(played, tallies) })
		}
		if *onlySeed != 0 {
			play(*onlySeed)
			return
		}
		// The embedded store plays the odd seeds, and MongoDB the even ones.
		first := uint64(1)
		if s.Store.Mongo != nil {
			first = 2
		}
		for i := uint64(0); i < *seeds || i < *seeds+spareSeeds && !t.Failed() && slices.ContainsFunc(tallies, tally.unfair); i++ {
			play(first + 2*i)
		}
		if t.Failed() {
			return
		}
		for i, op := range played {
			t.Logf("%s: %+v", op.name, tallies[i])
			assert.False(t, tallies[i].unfair(), "managers must often both succeed and fail to %s: %+v", op.name, tallies[i])
		}
	}, harness.Settings{"jwt.access_token_expire": "24h"})
}

// run deals the operations like a pack of cards, so that each has its turn.
func (g *game) run(played []operation, tallies []tally) {
	var pack []int
	for step := 1; step <= steps; step++ {
		if len(pack) == 0 {
			pack = g.random.Perm(len(played))
		}
		g.play(played[pack[0]], &tallies[pack[0]])
		if pack = pack[1:]; step%stepsPerHour == 0 {
			g.passAnHour()
		}
	}
}
