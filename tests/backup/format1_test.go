package backup_test

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"encoding/base32"
	"encoding/base64"
	"fmt"
	"io"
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
	"authcenter/models"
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

// fixture is a folder of testdata.
type fixture string

const (
	earlyFormat1    fixture = "format1"
	releasedFormat1 fixture = "format1-release"
)

func (f fixture) read(t *testing.T, name string) []byte {
	content, err := os.ReadFile(filepath.Join("testdata", string(f), name))
	require.NoError(t, err)
	return content
}

// expected is what a kind of store must answer. It gives the stores the secret and the time of its writing.
func (f fixture) expected(t *testing.T, kind string, stores ...*harness.Store) gjson.Result {
	expected := gjson.ParseBytes(f.read(t, kind+".expected.json"))
	for _, each := range stores {
		each.Base["jwt.secret"] = format1Secret
		each.Advance(time.Until(expected.Get("written_at").Time()) + 2*time.Minute)
	}
	return expected
}

// load writes the old store as it was, past all of the present code.
func (f fixture) load(t *testing.T, store *harness.Store) {
	switch {
	case store.Mongo != nil:
		for line := range bytes.Lines(f.read(t, "mongodb.jsonl")) {
			var command bson.D
			require.NoError(t, bson.UnmarshalExtJSON(line, true, &command))
			require.NoError(t, store.Mongo.RunCommand(t.Context(), command).Err())
		}
	case f == earlyFormat1:
		_, err := embeddedFile(t, store).Exec(string(f.read(t, "embedded.sql")))
		require.NoError(t, err)
	default:
		require.NoError(t, os.WriteFile(filepath.Join(store.Base["data_dir"], app.EmbeddedFile), f.unzip(t, "embedded.db.gz"), 0o600))
	}
}

func (f fixture) unzip(t *testing.T, name string) []byte {
	unzipped, err := gzip.NewReader(bytes.NewReader(f.read(t, name)))
	require.NoError(t, err)
	content, err := io.ReadAll(unzipped)
	require.NoError(t, err)
	return content
}

func embeddedFile(t *testing.T, store *harness.Store) *sql.DB {
	db, err := sql.Open("sqlite", filepath.Join(store.Base["data_dir"], app.EmbeddedFile)+"?_pragma=busy_timeout(60000)")
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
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
		store.Mongo = server.Client.Database("format1_" + string(models.NewID()))
		store.Base["mongodb.uri"], store.Base["mongodb.database"] = server.URI(), store.Mongo.Name()
		return store
	}
	kinds := map[string]func(*testing.T) *harness.Store{"embedded": harness.Embedded, "mongodb": onMongoDB}
	for kind, otherKind := range map[string]string{"embedded": "mongodb", "mongodb": "embedded"} {
		for _, from := range []fixture{earlyFormat1, releasedFormat1} {
			t.Run(fmt.Sprintf("the %s store of %s", kind, from), func(t *testing.T) {
				t.Parallel()
				store, other := kinds[kind](t), kinds[otherKind](t)
				from.load(t, store)
				expected := from.expected(t, kind, store, other)
				s := store.Start(samePlace)
				require.NoError(t, restore(other, backUp(s), false))
				checkFormat1(t, s, expected)
				checkFormat1(t, other.Start(samePlace), expected)
			})
		}
		t.Run("instances that start together migrate the released "+kind+" store and lose nothing", func(t *testing.T) {
			t.Parallel()
			store := kinds[kind](t)
			releasedFormat1.load(t, store)
			releasedFormat1.expected(t, kind, store)
			for _, err := range harness.AtOnce(4, func(int) error {
				instance, err := store.Open(&harness.Buffer{})
				if err != nil {
					return err
				}
				return instance.Close()
			}) {
				require.NoError(t, err)
			}
			assert.Equal(t, repository.FormatVersion, formatVersion(t, store))
			hasEveryDocument(t, store, releasedFormat1.unzip(t, kind+".backup.jsonl.gz"))
		})
		t.Run("a new "+kind+" store has the released names of indexes and columns", func(t *testing.T) {
			t.Parallel()
			released, fresh := kinds[kind](t), kinds[kind](t)
			releasedFormat1.load(t, released)
			fresh.Start().Stop()
			assert.Subset(t, schemaOf(t, fresh), schemaOf(t, released))
		})
		for into, open := range kinds {
			t.Run(fmt.Sprintf("the released backup of %s into %s", kind, into), func(t *testing.T) {
				t.Parallel()
				store := open(t)
				expected := releasedFormat1.expected(t, kind, store)
				require.NoError(t, restore(store, releasedFormat1.read(t, kind+".backup.jsonl.gz"), false))
				assert.Equal(t, repository.FormatVersion, formatVersion(t, store))
				hasEveryDocument(t, store, releasedFormat1.unzip(t, kind+".backup.jsonl.gz"))
				checkFormat1(t, store.Start(samePlace), expected)
			})
		}
	}
}

func formatVersion(t *testing.T, store *harness.Store) int {
	var format repository.Format
	if store.Mongo == nil {
		require.NoError(t, embeddedFile(t, store).QueryRow("PRAGMA user_version").Scan(&format.Version))
	} else {
		require.NoError(t, store.Mongo.Collection("meta").FindOne(t.Context(), bson.M{"_id": "format"}).Decode(&format))
	}
	return format.Version
}

// hasEveryDocument demands each document of an unzipped backup, with all its fields.
func hasEveryDocument(t *testing.T, store *harness.Store, backup []byte) {
	instance, err := store.Open(&harness.Buffer{})
	require.NoError(t, err)
	defer func() { assert.NoError(t, instance.Close()) }()
	documents := contents(t, instance.Store)
	for line := range strings.Lines(strings.ReplaceAll(string(backup), ":null", ":[]")) {
		collection, doc := gjson.Get(line, "in").Str, gjson.Get(line, "doc")
		key := collection + "/" + doc.Get("id").Str
		switch collection {
		case "", "counters", "audit_chains":
			// A start writes to leases and chains.
		default:
			require.Contains(t, documents, key)
			for field, value := range doc.Map() {
				// A migration step raises it.
				if field != "rev" {
					includes(t, key+"."+field, value, gjson.Get(documents[key], field))
				}
			}
		}
	}
}

// schemaOf lists a store's indexes with their definitions, and its columns.
func schemaOf(t *testing.T, store *harness.Store) (parts []string) {
	if store.Mongo == nil {
		var all string
		require.NoError(t, embeddedFile(t, store).QueryRow(`SELECT group_concat(part, '|') FROM (
			SELECT sql AS part FROM sqlite_schema WHERE type = 'index' AND sql IS NOT NULL UNION ALL
			SELECT name FROM sqlite_schema WHERE type = 'trigger' UNION ALL
			SELECT t.name || '.' || c.name || ' ' || c.type FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table')`).Scan(&all))
		return strings.Split(all, "|")
	}
	names, err := store.Mongo.ListCollectionNames(t.Context(), bson.M{})
	require.NoError(t, err)
	for _, name := range names {
		cursor, err := store.Mongo.Collection(name).Indexes().List(t.Context())
		require.NoError(t, err)
		var indexes []bson.M
		require.NoError(t, cursor.All(t.Context(), &indexes))
		for _, index := range indexes {
			parts = append(parts, fmt.Sprint(name, map[string]any(index)))
		}
	}
	return parts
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
	verdict, err := s.App.Audit.Verify(t.Context(), nil)
	require.NoError(t, err)
	assert.Empty(t, verdict.Findings)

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
