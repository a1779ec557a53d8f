package api_test

import (
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/url"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/apidoc"
	"authcenter/tests/harness"
)

const key, replayed = "Idempotency-Key", "Idempotency-Replayed"

// creation is a request to a route that takes a key.
type creation struct {
	id, path string
	body     JSON
	status   int
	// kind is set if the route makes an object, and does not only change one.
	kind string
}

// creations has one for each such route of the document.
func creations(s *harness.Server, objects *apidoc.Objects) (all []creation) {
	for _, operation := range documentOf(s).Operations() {
		if !operation.Parameter(key).Exists() {
			continue
		}
		values, _ := objects.Fill(operation, objects.Admin)
		c := creation{id: operation.ID, path: operation.With(values), status: 201}
		switch operation.ID {
		case "grantRole":
			c.body = JSON{"role_id": objects.New("roles")}
		case "grantPermission":
			c.body = JSON{"permission_id": objects.New("permissions"), "effect": "deny"}
		case "addRolePermission":
			c.body = JSON{"permission_id": objects.New("permissions")}
		case "rotateApplicationSecret":
			c.body, c.status = JSON{}, 200
		default:
			c.kind = path.Base(c.path)
			c.body = objects.Body(c.kind)
			require.NotNil(s.T, c.body, "apidoc.Objects cannot make %s", c.kind)
		}
		all = append(all, c)
	}
	require.GreaterOrEqual(s.T, len(all), 14)
	return all
}

func (c creation) send(by *harness.Client) *harness.Reply {
	return by.With(key, c.id).Post(c.path, c.body)
}

// count is how many things are in the list that the request adds to.
func (c creation) count(admin *harness.Person) int {
	if c.kind == "categories" {
		return strings.Count(admin.Get(c.path).Is(200).Body, `"ancestor_ids"`)
	}
	return admin.Get(c.path).Is(200).Int("total")
}

func serviceToken(s *harness.Server, id, secret string) *harness.Reply {
	form := url.Values{"grant_type": {"client_credentials"}, "client_id": {id}, "client_secret": {secret}}
	return s.With("Content-Type", "application/x-www-form-urlencoded").Post("//oauth/token", form.Encode())
}

func TestEveryRouteThatAnApplicationCreatesWithTakesAKey(t *testing.T) {
	t.Parallel()
	for _, operation := range documentOf(harness.Embedded(t).Start()).Operations() {
		if operation.Get("responses.201").Exists() && operation.Get("x-permission").Exists() {
			assert.True(t, operation.Parameter(key).Exists(), "%s needs Op.Retry", operation.ID)
		}
	}
}

func TestRequestsWithOneKeyCreateOnceAndGetOneReply(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		servers := []*harness.Server{store.Start(), store.Start()}
		objects := &apidoc.Objects{Server: servers[0], Admin: servers[0].Admin()}
		admin := objects.Admin
		for _, c := range creations(servers[0], objects) {
			require.NoError(t, servers[1].App.Changes.CatchUp(t.Context()))
			before := c.countBefore(admin)
			replies := harness.AtOnce(6, func(i int) *harness.Reply { return c.send(servers[i%2].As(admin.Token)) })
			firsts := 0
			for _, reply := range replies {
				assert.Equal(t, replies[0].Body, reply.Is(c.status).Body, c.id)
				assert.Equal(t, replies[0].Header.Get("AuthCenter-Warning"), reply.Header.Get("AuthCenter-Warning"), c.id)
				if reply.Header.Get(replayed) == "" {
					firsts++
				}
			}
			assert.Equal(t, 1, firsts, c.id)
			require.NoError(t, servers[0].App.Changes.CatchUp(t.Context()))
			if c.kind != "" {
				assert.Equal(t, before+1, c.count(admin), c.id)
			}
		}
	})
}

func TestAKeyBelongsToOneCallerAndOneRequestForADay(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, draft := s.Admin(), JSON{"title": "Plan", "content": "Ours"}
		first := admin.With(key, "k").Post("/documents", draft).Is(201)
		again := s.Admin().With(key, "k").Post("/documents", `{ "content": "Ours", "title": "Plan" }`).Is(201)
		assert.Equal(t, first.Body, again.Body, "another session, and another spelling of the body")
		assert.Equal(t, "true", again.Header.Get(replayed))

		admin.With(key, "k").Post("/documents", JSON{"title": "Plan", "content": "Other"}).Fails(400, "INVALID_PARAMS", key)
		admin.With(key, "k").Post("/tags", JSON{"name": "Plan"}).Fails(400, "INVALID_PARAMS", key)
		comment := JSON{"content": "Good"}
		admin.With(key, "c").Post("/documents/"+first.Str("id")+"/comments", comment).Is(201)
		admin.With(key, "c").Post("/documents/"+admin.Post("/documents", draft).Str("id")+"/comments", comment).Fails(400, "INVALID_PARAMS", key)

		ids, author := map[string]bool{first.Str("id"): true}, admin.NewUser("author", "Author")
		others := []*harness.Client{author.Client, s.NewTenant("acme").Client}
		for _, name := range []string{"One", "Two"} {
			app := admin.Post("/applications", JSON{"name": name, "grant_types": []string{"client_credentials"}, "role_ids": []string{admin.RoleID("Author")}}).Is(201)
			others = append(others, s.As(serviceToken(s, app.Str("client_id"), app.Str("client_secret")).Is(200).Str("access_token")))
		}
		for _, other := range others {
			ids[other.With(key, "k").Post("/documents", draft).Is(201).Str("id")] = true
		}
		assert.Len(t, ids, 1+len(others))

		admin.Delete("/users/" + author.ID + "/roles/" + admin.RoleID("Author")).Is(204)
		author.With(key, "k").Post("/documents", draft).Fails(403, "PERMISSION_DENIED")
		s.With(key, "k").Post("/documents", draft).Fails(401, "INVALID_TOKEN")

		s.Store.Advance(23 * time.Hour)
		assert.Equal(t, first.Body, s.Admin().With(key, "k").Post("/documents", draft).Is(201).Body)
		s.Store.Advance(time.Hour)
		assert.NotEqual(t, first.Str("id"), s.Admin().With(key, "k").Post("/documents", draft).Is(201).Str("id"))
	})
}

func TestARefusedRequestLeavesItsKeyFree(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.With(key, "k").Post("/users", JSON{"username": "admin"}).Fails(409, "CONFLICT")
		admin.With(key, "k").Post("/users", JSON{"username": "lilei"}).Is(201)
		for _, bad := range []string{"", strings.Repeat("k", 256), "钥匙"} {
			admin.With(key, bad).Post("/users", JSON{"username": "han"}).Fails(400, "INVALID_PARAMS", key)
		}
	})
}

func TestALongReplyIsMadeAgainButADeletedObjectIsNot(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, long := s.Admin().With(key, "k"), JSON{"title": "Long", "content": strings.Repeat("word ", 30_000)}
		first := admin.Post("/documents", long).Is(201)
		assert.Less(t, len(recordOf(t, s, "k").Payload), 1000)
		assert.JSONEq(t, first.Body, admin.Post("/documents", long).Is(201).Body)
		admin.Delete("/documents/" + first.Str("id")).Is(204)
		admin.Post("/documents", long).Fails(409, "CONFLICT")
		assert.Zero(t, admin.Get("/documents").Int("total"))
	})
}

// recordOf finds what is stored for the first admin's key, the way that the server does.
func recordOf(t *testing.T, s *harness.Server, chosen string) *models.Challenge {
	owner, err := json.Marshal([]any{s.App.DefaultTenant, []string{s.Admin().ID, ""}, chosen})
	require.NoError(t, err)
	record, err := s.App.Store.Challenges.Get(t.Context(), s.App.DefaultTenant, models.CounterID("", string(owner)))
	require.NoError(t, err)
	return record
}

func TestAKeptReplyIsSealed(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s, body := store.Start(), JSON{"name": "Reports", "grant_types": []string{"client_credentials"}}
		first := s.Admin().With(key, "mine").Post("/applications", body).Is(201)
		record := recordOf(t, s, "mine")
		stored, err := base64.StdEncoding.DecodeString(record.Payload)
		require.NoError(t, err)
		for _, plain := range []string{first.Str("client_secret"), first.Str("id"), "Reports"} {
			assert.NotContains(t, string(stored)+record.Payload+record.Digest, plain)
		}

		// Whoever can write to the store cannot move a reply under another key.
		s.Admin().With(key, "other").Post("/applications", body).Is(201)
		moved := recordOf(t, s, "other")
		moved.Payload = record.Payload
		require.NoError(t, s.App.Store.Challenges.Put(t.Context(), moved))
		assert.NotContains(t, s.Admin().With(key, "other").Post("/applications", body).Fails(409, "CONFLICT").Body, first.Str("client_secret"))

		s.Stop()
		rotated := maps.Clone(store.Base)
		rotated["jwt.secret"], rotated["jwt.previous_secrets"] = "another-test-secret-of-more-than-32-bytes", store.Base["jwt.secret"]
		assert.Equal(t, first.Body, store.Start(rotated).Admin().With(key, "mine").Post("/applications", body).Is(201).Body)
	})
}
