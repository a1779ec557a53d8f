//go:build interop

package backup_test

import (
	"database/sql"
	"encoding/base32"
	"encoding/base64"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/app"
	"authcenter/repository"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/keys"
	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

const (
	format1Password = "made-up-fixture-password-1"
	format1Secret   = "a-made-up-secret-for-the-format-1-fixture"
)

func format1(t *testing.T, name string) string {
	content, err := os.ReadFile("testdata/format1/" + name)
	require.NoError(t, err)
	return string(content)
}

// loadFormat1 writes the old store as it was, past all of the present code, and returns what is expected of it.
func loadFormat1(t *testing.T, store *harness.Store) gjson.Result {
	if store.Mongo == nil {
		db, err := sql.Open("sqlite", filepath.Join(store.Base["data_dir"], app.EmbeddedFile))
		require.NoError(t, err)
		_, err = db.Exec(format1(t, "embedded.sql"))
		require.NoError(t, err)
		require.NoError(t, db.Close())
		return gjson.Parse(format1(t, "embedded.expected.json"))
	}
	for line := range strings.Lines(format1(t, "mongodb.jsonl")) {
		var command bson.D
		require.NoError(t, bson.UnmarshalExtJSON([]byte(line), true, &command))
		require.NoError(t, store.Mongo.RunCommand(t.Context(), command).Err())
	}
	return gjson.Parse(format1(t, "mongodb.expected.json"))
}

// includes demands all of an old reply in a new one, which may have more fields.
func includes(t *testing.T, path string, old, now gjson.Result) {
	switch {
	case old.IsArray():
		require.Len(t, now.Array(), len(old.Array()), path)
		for i, item := range old.Array() {
			includes(t, fmt.Sprint(path, ".", i), item, now.Array()[i])
		}
	case old.IsObject():
		fields := now.Map()
		for key, value := range old.Map() {
			includes(t, path+"."+key, value, fields[key])
		}
	default:
		assert.Equal(t, old.Value(), now.Value(), path)
	}
}

func TestAStoreInFormatOneOpensWhole(t *testing.T) {
	t.Parallel()
	// The stores' sessions end a week after they were written, and the shared server's TTL monitor would remove them.
	server := mongotest.StartAlone(t, "--setParameter", "ttlMonitorEnabled=false")
	onMongoDB := func(t *testing.T) *harness.Store {
		store := harness.Embedded(t)
		store.Mongo = server.Client.Database("format1_" + filepath.Base(t.Name()))
		store.Base["mongodb.uri"], store.Base["mongodb.database"] = server.URI(), store.Mongo.Name()
		return store
	}
	for name, kinds := range map[string][2]func(*testing.T) *harness.Store{"embedded": {harness.Embedded, onMongoDB}, "mongodb": {onMongoDB, harness.Embedded}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			store, other := kinds[0](t), kinds[1](t)
			expected := loadFormat1(t, store)
			for _, each := range []*harness.Store{store, other} {
				each.Base["jwt.secret"] = format1Secret
				each.Advance(time.Until(expected.Get("written_at").Time()) + 2*time.Minute)
			}
			s := store.Start(samePlace)
			require.NoError(t, restore(other, backUp(s), false))
			checkFormat1(t, s, expected)
			checkFormat1(t, other.Start(samePlace), expected)
		})
	}
}

func checkFormat1(t *testing.T, s *harness.Server, expected gjson.Result) {
	admin, secrets := s.Login("admin", format1Password), keys.Secrets{format1Secret}
	replies := expected.Get("replies").Map()
	require.NotEmpty(t, replies)
	for path, old := range replies {
		includes(t, path, old, gjson.Parse(admin.Get(path).Is(http.StatusOK).Body))
	}
	document := admin.Get("/documents/" + expected.Get("document").Str).Is(http.StatusOK)
	assert.Equal(t, []string{"The quokka signs in once.", "An unpublished revision."}, []string{document.Str("content"), document.Str("revision.content")})
	require.NoError(t, s.App.Sync.Reconcile(t.Context(), s.App.DefaultTenant, false, func(drift datasync.Drift) { t.Error(drift) }))

	refresh := func(name string) *harness.Reply {
		part := func(i int) string {
			return base64.RawURLEncoding.EncodeToString([]byte(expected.Get(name).Array()[i].Str))
		}
		signature, err := jwt.SigningMethodHS256.Sign(part(0)+"."+part(1), secrets.Derive("refresh-tokens")[0])
		require.NoError(t, err)
		return s.Refresh(part(0) + "." + part(1) + "." + base64.RawURLEncoding.EncodeToString(signature))
	}
	refresh("ended_refresh").Is(http.StatusUnauthorized)
	li := s.PersonOf(refresh("live_refresh"))
	s.Verify(li.Token, "invoice:READ").Is(http.StatusOK)
	s.Verify(li.Token, "knowledge:CREATE").Is(http.StatusOK)
	s.Verify(li.Token, "tag:CREATE").Is(http.StatusForbidden)
	s.Post("/auth/verify", harness.JSON{"token": li.Token, "resource": "invoice", "action": "READ", "context": harness.JSON{"secret": true}}).Is(http.StatusForbidden)
	s.Post("/auth/login", harness.JSON{"username": "boss", "password": format1Password, "tenant": "acme"}).Is(http.StatusOK)
	admin.Post("/users", harness.JSON{"phone": "13800138000"}).Fails(http.StatusConflict, "CONFLICT")

	editor, err := s.App.Store.Users.Find(t.Context(), s.App.DefaultTenant, repository.ByUsername, "editor")
	require.NoError(t, err)
	seed, _, err := secrets.Sealer("totp").Open(editor.TOTP.SealedSecret, string(editor.ID))
	require.NoError(t, err)
	code, err := totp.GenerateCode(base32.StdEncoding.EncodeToString(seed), s.Store.Now())
	require.NoError(t, err)
	asked := s.TryLogin("editor", format1Password).Fails(http.StatusUnauthorized, "MFA_REQUIRED")
	s.Post("/auth/mfa/verify", harness.JSON{"mfa_token": asked.Str("mfa_token"), "code": code}).Is(http.StatusOK)
}
