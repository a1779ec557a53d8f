package backup_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/services/platform/keys"
	"authcenter/tests/harness"
)

// enrol gives a person an authenticator app, and returns a function that signs them in with it.
func enrol(store *harness.Store, person *harness.Person) func(*harness.Client, *harness.Store) *harness.Reply {
	secret := person.Post("/me/mfa/totp", nil).Is(200).Str("secret")
	code := func(store *harness.Store) string {
		code, err := totp.GenerateCode(secret, store.Now())
		require.NoError(store.T, err)
		return code
	}
	person.Post("/me/mfa/totp/confirm", harness.JSON{"code": code(store)}).Is(200)
	tenant := harness.Claims(store.T, person.Token).Get("tenant").Str
	return func(client *harness.Client, store *harness.Store) *harness.Reply {
		store.Advance(time.Minute)
		asked := client.Post("/auth/login", harness.JSON{"username": person.Name, "password": harness.Password, "tenant": tenant}).Fails(401, "MFA_REQUIRED")
		return client.Post("/auth/mfa/verify", harness.JSON{"mfa_token": asked.Str("mfa_token"), "code": code(store)})
	}
}

func auditFindings(s *harness.Server) []string {
	s.App.Audit.Flush()
	verdict, err := s.App.Audit.Verify(s.T.Context(), nil)
	require.NoError(s.T, err)
	return verdict.Findings
}

// The commands are those of the manual.
func TestTheMoveFromDevelopmentToProduction(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(harness.Root(), "docs/guides/deployment.md"))
	require.NoError(t, err)
	steps := regexp.MustCompile("(?s)## From development to production.*?```sh\n(.*?)```").FindStringSubmatch(string(page))
	require.NotNil(t, steps)

	folder, development, production := t.TempDir(), harness.Embedded(t), harness.MongoDB(t)
	s := development.Start(harness.Settings{"jwt.secret": "", "data_dir": filepath.Join(folder, "data")})
	_, err = s.App.FillDemo(t.Context())
	require.NoError(t, err)
	admin := s.Admin()
	withApp, ofAcme := enrol(development, admin.NewUser("lilei")), enrol(development, s.NewTenant("acme").NewUser("han"))
	service := admin.Post("/applications", harness.JSON{"name": "Billing", "read_users": true}).Is(201)
	s.Stop()

	script := regexp.MustCompile(`mongodb://[^']*`).ReplaceAllLiteralString(steps[1], production.Base["mongodb.uri"])
	shell := exec.Command("sh", "-ec", script)
	shell.Dir, shell.Env = folder, []string{
		"PATH=" + filepath.Dir(harness.Binary(t)) + string(os.PathListSeparator) + os.Getenv("PATH"), "AUTHCENTER_MONGODB_DATABASE=" + production.Mongo.Name(),
	}
	output, err := shell.CombinedOutput()
	require.NoError(t, err, "%s", output)

	// Other lifetimes too, which no index may depend on.
	moved := production.Start(harness.Settings{
		"server.mode": "production", "server.public_url": "https://auth.example.com", "server.trusted_proxies": "127.0.0.1", "security.bcrypt_cost": "",
		"jwt.secret": "", "jwt.secret_file": filepath.Join(folder, "jwt_secret"),
		"jwt.refresh_token_expire": "24h", "jwt.session_max_age": "48h", "audit.retention.sign_ins": "720h",
	})
	moved.TryLogin("admin", harness.AdminPassword).Fails(403, "HTTPS_REQUIRED")
	proxied := moved.With("X-Forwarded-Proto", "https")
	withApp(proxied, production).Is(200)
	ofAcme(proxied, production).Is(200)
	token := proxied.With("Content-Type", "application/x-www-form-urlencoded").
		Post("//oauth/token", "grant_type=client_credentials&client_id="+service.Str("client_id")+"&client_secret="+service.Str("client_secret")).Is(200).Str("access_token")
	proxied.As(token).Get("/users").Is(200)
	assert.Equal(t, 1, proxied.Admin().Get("/audit?action=application.create").Is(200).Int("total"))
	assert.Empty(t, auditFindings(moved))

	// Nothing that development's secret could make or open counts any longer.
	proxied.Verify(admin.Token, "").Is(401)
	proxied.Refresh(admin.RefreshToken).Is(401)
	assert.NotContains(t, proxied.Get("//.well-known/jwks.json").Is(200).Body, harness.TokenHeader(t, admin.Token).Get("kid").Str)
}

func TestSessionsCanOutliveANewAddressAndSecret(t *testing.T) {
	t.Parallel()
	from, to := harness.Embedded(t), harness.MongoDB(t)
	s := from.Start()
	admin := s.Admin()
	to.Base["jwt.secret"], to.Base["jwt.previous_secrets"] = strings.Repeat("newer", 8), from.Base["jwt.secret"]
	require.NoError(t, restore(to, backUp(s), false))
	moved := to.Start(harness.Settings{"server.public_url": "http://auth.example.com"})
	moved.Verify(admin.Token, "").Is(401)
	moved.PersonOf(moved.Refresh(admin.RefreshToken)).Get("/me").Is(200)
}

func TestARollingChangeOfSecretLeavesNothingUnderTheOldOne(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		old, next := store.Base["jwt.secret"], strings.Repeat("newer", 8)
		behind := store.Start(harness.Settings{"jwt.previous_secrets": next})
		admin := behind.Admin()
		early := enrol(store, admin.NewUser("early"))
		ahead := store.Start(harness.Settings{"jwt.secret": next, "jwt.previous_secrets": old})
		late := enrol(store, admin.NewUser("late"))
		admin.Refresh(admin.RefreshToken).Is(200)
		behind.App.Audit.Flush()

		require.NoError(t, ahead.App.ResealLatecomers(t.Context()))
		require.NoError(t, behind.App.ResealLatecomers(t.Context()))
		behind.Stop()
		ahead.Stop()
		s := store.Start(harness.Settings{"jwt.secret": next})
		early(s.Client, store).Is(200)
		late(s.Client, store).Is(200)
		assert.Empty(t, auditFindings(s))
	})
}

func TestTheOldSecretIsDemandedUntilEverythingHasLeftIt(t *testing.T) {
	t.Parallel()
	store, next := harness.MongoDB(t), strings.Repeat("newer", 8)
	s := store.Start()
	withApp := enrol(store, s.Admin().NewUser("lilei"))
	s.Stop()
	validate := func(rule harness.JSON) {
		require.NoError(t, store.Mongo.RunCommand(t.Context(), bson.D{{Key: "collMod", Value: "users"}, {Key: "validator", Value: rule}}).Err())
	}
	changing := harness.Settings{"jwt.secret": next, "jwt.previous_secrets": store.Base["jwt.secret"]}
	validate(harness.JSON{"no user has this": true})
	_, err := store.Open(&harness.Buffer{}, changing)
	require.ErrorContains(t, err, "moving the store to the new jwt.secret")
	_, err = store.Open(&harness.Buffer{}, harness.Settings{"jwt.secret": next})
	require.ErrorIs(t, err, keys.ErrWrongSecret)

	validate(harness.JSON{})
	opened, err := store.Open(&harness.Buffer{}, changing)
	require.NoError(t, err)
	require.NoError(t, opened.Close())
	withApp(store.Start(harness.Settings{"jwt.secret": next}).Client, store).Is(200)
}
