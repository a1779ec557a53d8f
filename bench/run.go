package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/app"
	"authcenter/config"
	"authcenter/models"
	"authcenter/services/tokens/session"
)

const adminPassword = "harbour-violet-anvil-73"

// Run is one benchmark on one store.
type Run struct {
	Ctx context.Context
	// Store is "embedded" or "mongodb".
	Store string
	// Settings, by key, apply to every instance opened or served afterwards.
	Settings map[string]string
	// Dir is a folder on disk that is removed afterwards.
	Dir string

	program, profiles string
	cleanUps          []func()
}

func (r *Run) do(benchmark func(*Run)) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%v\n%s", fault, debug.Stack())
		}
		for _, cleanUp := range slices.Backward(r.cleanUps) {
			cleanUp()
		}
	}()
	r.Dir = must(os.MkdirTemp("", "authcenter-bench"))
	r.Defer(func() { _ = os.RemoveAll(r.Dir) })
	// One address sends everything, which the rate limits are there to refuse. All else is as shipped.
	r.Settings = map[string]string{
		"data_dir": r.Dir, "jwt.secret": "a-benchmark-secret-of-32-bytes-or-more", "admin.password": adminPassword, "rate_limit.enabled": "false",
		"server.public_url": "http://localhost",
	}
	if r.Store == "mongodb" {
		r.useNewDatabase()
	}
	benchmark(r)
	return nil
}

func (r *Run) useNewDatabase() {
	uri := os.Getenv("MONGODB_TEST_URI")
	db := must(mongo.Connect(options.Client().ApplyURI(uri))).Database("bench_" + string(models.NewID()))
	maps.Copy(r.Settings, map[string]string{"mongodb.uri": uri, "mongodb.database": db.Name()})
	r.Defer(func() {
		_ = db.Drop(r.Ctx)
		_ = db.Client().Disconnect(r.Ctx)
	})
}

// Defer runs cleanUp when the benchmark ends.
func (r *Run) Defer(cleanUp func()) { r.cleanUps = append(r.cleanUps, cleanUp) }

// Report prints one figure.
func (r *Run) Report(figure, format string, args ...any) {
	fmt.Printf("| %s | %s | %s |\n", r.Store, figure, fmt.Sprintf(format, args...))
}

func (r *Run) environ() []string {
	var environ []string
	for key, value := range r.Settings {
		environ = append(environ, "AUTHCENTER_"+strings.ToUpper(strings.ReplaceAll(key, ".", "_"))+"="+value)
	}
	return environ
}

// open gives an instance in this process, which logs only errors.
func (r *Run) open() *app.App {
	cfg := must(config.Load(os.DevNull, append(r.environ(), "AUTHCENTER_LOG_LEVEL=error")))
	return must(app.Open(r.Ctx, cfg, app.Options{Clock: time.Now, Log: os.Stderr}))
}

// Seed fills the store through an instance in this process, which has its first admin and is closed afterwards.
func (r *Run) Seed(fill func(*app.App)) {
	instance := r.open()
	defer func() { check(instance.Close()) }()
	must(instance.EnsureFirstAdmin(r.Ctx))
	check(instance.Start(r.Ctx))
	fill(instance)
	// Otherwise the server under test would begin by announcing all that was seeded.
	check(instance.Changes.Sweep(r.Ctx))
}

// InParallel calls step for 0 to n-1 on several goroutines, and stops at the first error.
func InParallel(n int, step func(i int) error) {
	var next atomic.Int64
	var failure atomic.Pointer[error]
	var workers sync.WaitGroup
	for range 16 {
		workers.Go(func() {
			for i := int(next.Add(1) - 1); i < n && failure.Load() == nil; i = int(next.Add(1) - 1) {
				if err := step(i); err != nil {
					failure.CompareAndSwap(nil, &err)
				}
			}
		})
	}
	workers.Wait()
	if err := failure.Load(); err != nil {
		panic(*err)
	}
}

// SignedInUsers stores n users with the role User, and returns an access token of each.
func (r *Run) SignedInUsers(instance *app.App, n int) []string {
	return accessTokens(r.SignIn(instance, n, ""))
}

func accessTokens(grants []*session.Grant) []string {
	tokens := make([]string, len(grants))
	for i, grant := range grants {
		tokens[i] = grant.AccessToken
	}
	return tokens
}

// newUser is user number i, with the given role.
func newUser(role *models.Role, i int) *models.User {
	return &models.User{
		Meta: models.Meta{TenantID: role.TenantID}, Status: models.Active, Username: fmt.Sprint("user", i), Email: fmt.Sprintf("user%d@example.com", i),
		Grants: models.Grants{Roles: []models.RoleGrant{{RoleID: role.ID, RoleName: role.Name, GrantedAt: role.CreatedAt}}},
	}
}

// SignIn stores user0 and so on with the role User and a password hash, which may be empty, and starts a session for each.
func (r *Run) SignIn(instance *app.App, n int, passwordHash string) []*session.Grant {
	role := must(instance.Store.Roles.ByName(r.Ctx, instance.DefaultTenant, models.RoleUser))
	grants := make([]*session.Grant, n)
	InParallel(n, func(i int) error {
		user := newUser(role, i)
		user.PasswordHash = passwordHash
		if err := instance.Store.Users.Create(r.Ctx, user); err != nil {
			return err
		}
		subject, err := instance.Authz.SubjectOf(r.Ctx, user)
		if err == nil {
			grants[i], err = instance.Sessions.Start(r.Ctx, subject, []string{"pwd"})
		}
		return err
	})
	return grants
}
