package main

import (
	"fmt"
	"maps"
	"net/http"
	"path/filepath"
	"slices"
	"time"

	"authcenter/app"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/tokens/session"
)

// inUse is how many of the users are active, spread evenly over all.
const inUse = 10_000

// population is a server on a store of some size, with loads for it.
type population struct {
	server *Server
	loads  map[string]Load
}

func (p population) rate(work string) float64 {
	load := p.loads[work]
	load.Duration = time.Second
	return load.On(p.server).PerSecond
}

// BenchScale compares a store of 1,000,000 users and sessions with one of 100,000, in turns.
func (r *Run) BenchScale() {
	small, large := r.populate(100_000), r.populate(1_000_000)
	for _, work := range slices.Sorted(maps.Keys(small.loads)) {
		var rounds [][2]float64
		for range 9 {
			rounds = append(rounds, [2]float64{large.rate(work), small.rate(work)})
		}
		ours, theirs := middleRatio(rounds)
		r.Report(work+", 1,000,000 users against 100,000", "%.0f/s against %.0f/s, %.0f%%", ours, theirs, 100*ours/theirs)
	}
}

// middleRatio picks the round whose ratio lies between the others'.
func middleRatio(rounds [][2]float64) (ours, theirs float64) {
	slices.SortFunc(rounds, func(a, b [2]float64) int { return int(1000 * (a[0]/a[1] - b[0]/b[1])) })
	return rounds[len(rounds)/2][0], rounds[len(rounds)/2][1]
}

func (r *Run) populate(size int) population {
	r.Settings["data_dir"] = filepath.Join(r.Dir, fmt.Sprint(size))
	if r.Store == "mongodb" {
		r.useNewDatabase()
	}
	// Far longer than filling the store takes.
	r.Settings["jwt.access_token_expire"] = "2h"
	users := r.bulkLoad(size)
	grants := make([]*session.Grant, len(users))
	r.Seed(func(instance *app.App) {
		InParallel(len(users), func(i int) error {
			subject, err := instance.Authz.SubjectOf(r.Ctx, users[i])
			if err == nil {
				grants[i], err = instance.Sessions.Start(r.Ctx, subject, []string{"pwd"})
			}
			return err
		})
	})
	server := r.Serve()
	verify, lookUp := verifications(accessTokens(grants)), Load{Connections: 64, Expect: `"username":"user`}
	verify.On(server)
	for _, grant := range grants {
		lookUp.Requests = append(lookUp.Requests, Request(http.MethodGet, "/api/v1/users/"+string(grant.User.ID), "", "Authorization: Bearer "+grants[0].AccessToken))
	}
	// Each connection takes its users in turn, so that the rotations reach all over the store.
	refresh, turns := rotations(grants[:64]), make([]int, 64)
	refresh.Follow = func(connection int, reply []byte) []byte {
		const each = inUse / 64
		grants[connection+64*turns[connection]].RefreshToken = refreshTokenIn(reply)
		turns[connection] = (turns[connection] + 1) % each
		return refreshRequest(grants[connection+64*turns[connection]].RefreshToken)
	}
	return population{server, map[string]Load{"Verify": verify, "Reading a user": lookUp, "Refresh": refresh}}
}

// bulkLoad fills a new store as a restore does, with a session for each user, and returns those in use. The first is an Admin.
func (r *Run) bulkLoad(size int) (used []*models.User) {
	instance := r.open()
	defer func() { check(instance.Close()) }()
	role := must(instance.Store.Roles.ByName(r.Ctx, instance.DefaultTenant, models.RoleAdmin))
	plain := must(instance.Store.Roles.ByName(r.Ctx, instance.DefaultTenant, models.RoleUser))
	var seeded []repository.Record
	must(instance.Store.Archive.Dump(r.Ctx, repository.PerDocument, func(record repository.Record) error {
		seeded = append(seeded, record)
		return nil
	}))
	now, ids := instance.Clock.Now(), make([]models.ID, size)
	check(instance.Store.Archive.Load(r.Ctx, repository.StepNames(repository.AllSteps()), func(yield func(repository.Record, error) bool) {
		for _, record := range seeded {
			if !yield(record, nil) {
				return
			}
		}
		for i := range size {
			user := newUser(role, i)
			check(repository.Stamp(user, now))
			if role, ids[i] = plain, user.ID; i%(size/inUse) == 0 {
				used = append(used, user)
			}
			if !yield(repository.Record{Collection: "users", Doc: user}, nil) {
				return
			}
		}
		for _, id := range ids {
			signIn := &models.Session{
				Meta: models.Meta{TenantID: instance.DefaultTenant}, UserID: id, AMR: []string{"pwd"},
				AuthTime: now, RotatedAt: now, LastAccessedAt: now, ExpiresAt: now.Add(24 * time.Hour),
			}
			if !yield(repository.Record{Collection: "sessions", Doc: signIn}, repository.Stamp(signIn, now)) {
				return
			}
		}
	}, func(_ repository.Record, err error) { panic(err) }))
	return used
}
