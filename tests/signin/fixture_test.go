// Package signin_test holds the scenarios of every way to sign in.
package signin_test

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/app"
	"authcenter/models"
	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

type (
	JSON     = harness.JSON
	Settings = harness.Settings
)

const (
	password    = harness.Password
	newPassword = "fern-ladder-comet-17"
	phone       = "+8613800138000"
	stale       = 11 * time.Minute
)

// Tokens outlast the jumps of the clock, and a code can be sent again at once.
var usual = Settings{"jwt.access_token_expire": "100h", "sms.resend_wait": "0s", "sms.daily_per_number": "100"}

// site is a server and its outbox.
type site struct {
	*harness.Server
	outbox *doubles.Outbox
}

func start(store *harness.Store, settings ...Settings) site {
	s := store.Start(append([]Settings{usual}, settings...)...)
	return site{s, doubles.OutboxOf(s)}
}

func each(t *testing.T, test func(*testing.T, site), settings ...Settings) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) { test(t, start(store, settings...)) })
}

// in is the site for a subtest, so that a failure is that subtest's.
func (s site) in(t *testing.T) site {
	server, client := *s.Server, *s.Client
	client.T, server.Client = t, &client
	return site{&server, s.outbox}
}

func with(body JSON, more JSON) JSON {
	body = maps.Clone(body)
	maps.Copy(body, more)
	return body
}

func (s site) sendCode(number, purpose string) *harness.Reply {
	return s.Post("/auth/sms/send", JSON{"phone": number, "purpose": purpose})
}

func (s site) code(number, purpose string) string {
	s.T.Helper()
	s.sendCode(number, purpose).Is(202)
	return s.outbox.Code(number)
}

func (s site) codeLogin(number string) *harness.Reply {
	s.T.Helper()
	return s.Post("/auth/login", JSON{"phone": number, "code": s.code(number, "login")})
}

func (s site) registerPhone(number string) *harness.Person {
	s.T.Helper()
	s.Post("/auth/register", JSON{"phone": number, "code": s.code(number, "register")}).Is(201)
	return s.PersonOf(s.codeLogin(number))
}

func (s site) resetToken(address string) string {
	s.T.Helper()
	s.Post("/auth/password/forgot", JSON{"email": address}).Is(202)
	return s.outbox.Token(address, "/password/reset")
}

// authenticator is an app that has scanned a secret.
type authenticator struct {
	store         *harness.Store
	secret        string
	recoveryCodes []string
}

func (a authenticator) at(offset time.Duration) string {
	code, err := totp.GenerateCode(a.secret, a.store.Now().Add(offset))
	require.NoError(a.store.T, err)
	return code
}

// next waits for a new code.
func (a authenticator) next() string {
	a.store.Advance(30 * time.Second)
	return a.at(0)
}

func (s site) enrol(person *harness.Person) authenticator {
	s.T.Helper()
	app := authenticator{store: s.Store, secret: person.Post("/me/mfa/totp", nil).Is(200).Str("secret")}
	app.recoveryCodes = person.Post("/me/mfa/totp/confirm", JSON{"code": app.next()}).Is(200).Strs("recovery_codes")
	return app
}

func mfaToken(reply *harness.Reply) string { return reply.Fails(401, "MFA_REQUIRED").Str("mfa_token") }

func (s site) verifyMFA(token, code string) *harness.Reply {
	return s.Post("/auth/mfa/verify", JSON{"mfa_token": token, "code": code})
}

// drained waits until no mail is under way.
func (s site) drained() {
	harness.Eventually(s.T, "the mail queue is empty", func() bool {
		// A request for a reset becomes a mail, so the requests are counted first.
		requests, err := s.App.Store.Jobs.Backlog(s.T.Context(), models.SystemTenant)
		require.NoError(s.T, err)
		mails, err := s.App.Store.Jobs.Backlog(s.T.Context(), s.App.DefaultTenant)
		require.NoError(s.T, err)
		return requests["password.forgot"]+mails["mail.send"] == 0
	})
}

// stored is all that someone with a copy of the store could read.
func (s site) stored() string {
	var dump strings.Builder
	if db := s.Store.Mongo; db != nil {
		names, err := db.ListCollectionNames(s.T.Context(), bson.M{})
		require.NoError(s.T, err)
		for _, name := range names {
			cursor, err := db.Collection(name).Find(s.T.Context(), bson.M{})
			require.NoError(s.T, err)
			var documents []bson.M
			require.NoError(s.T, cursor.All(s.T.Context(), &documents))
			require.NoError(s.T, json.NewEncoder(&dump).Encode(documents))
		}
		return dump.String()
	}
	for _, suffix := range []string{"", "-wal"} {
		content, err := os.ReadFile(filepath.Join(s.App.Config.DataDir, app.EmbeddedFile+suffix))
		require.NoError(s.T, err)
		dump.Write(content)
	}
	return dump.String()
}

// keeps demands that neither the store nor the log holds a secret.
func (s site) keeps(secrets ...string) {
	s.T.Helper()
	readable := s.stored() + s.Log.String()
	require.Contains(s.T, readable, "bcrypt-", "the dump holds the users")
	for _, secret := range secrets {
		require.False(s.T, strings.Contains(readable, secret), "%s can be read", secret)
	}
}

func race(call func() *harness.Reply) map[int]int {
	return harness.Statuses(harness.AtOnce(20, func(int) *harness.Reply { return call() }))
}

func amrOf(person *harness.Person) []string {
	return person.Get("/me/sessions").Is(200).Strs("items.#(current==true).amr")
}
