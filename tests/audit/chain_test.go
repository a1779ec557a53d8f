package audit_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/platform/audit"
	"authcenter/tests/harness"
)

// recorded leaves a stopped store with some history, and returns its log and the ids of five role.create events.
func recorded(store *harness.Store) (log string, ids []string) {
	s := store.Start()
	admin := s.Admin().With("User-Agent", "odd \xff bytes")
	for _, name := range []string{"a", "b", "c", "d", "张三"} {
		admin.Post("/roles", JSON{"name": "role " + name}).Is(201)
	}
	ids = admin.Get("/audit?action=role.create&sort=created_at").Is(200).Strs("items.#.id")
	s.Stop()
	return s.Log.String(), ids
}

func verdict(store *harness.Store, log string, settings ...harness.Settings) *audit.Verdict {
	t := store.T
	instance, err := store.Open(&harness.Buffer{}, settings...)
	require.NoError(t, err)
	defer func() { assert.NoError(t, instance.Close()) }()
	checkpoints := map[models.ID]string{}
	if log != "" {
		require.NoError(t, audit.ReadCheckpoints(strings.NewReader(log), checkpoints))
	}
	found, err := instance.Audit.Verify(t.Context(), checkpoints)
	require.NoError(t, err)
	return found
}

func findings(store *harness.Store, log string, settings ...harness.Settings) string {
	return strings.Join(verdict(store, log, settings...).Findings, "\n")
}

func TestVerifyNamesWhatWasTamperedWith(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		log, ids := recorded(store)
		require.Empty(t, findings(store, log))
		db := intrude(store)

		for field, value := range map[string]string{"actor_name": "nobody", "ip": "192.0.2.1", "details.name": "x", "outcome": "denied", "hash": "x", "previous": "x"} {
			undo := db.set("audit_events", ids[1], field, value)
			assert.Regexp(t, `^event `+ids[1]+` .* was edited, moved or added$`, findings(store, ""), field)
			undo()
		}
		db.swap("audit_events", ids[0], ids[2])
		assert.Regexp(t, `^event `+ids[0]+` .* moved .*\nevent `+ids[2]+` .* moved or added$`, findings(store, ""))
		db.swap("audit_events", ids[0], ids[2])
		require.Empty(t, findings(store, log))

		forged := &models.AuditEvent{Meta: models.Meta{ID: models.NewID(), TenantID: models.SystemTenant, CreatedAt: time.Unix(1e9, 0)}, Action: "user.create"}
		db.append(forged)
		assert.Regexp(t, `^event `+string(forged.ID)+` .* belongs to no chain.*$`, findings(store, ""))
		db.remove("audit_events", string(forged.ID), string(forged.ID))

		db.remove("audit_events", ids[1], ids[1])
		db.remove("audit_events", ids[3], ids[4])
		assert.Regexp(t, `^event `+ids[1]+` was removed .*\n2 events were removed, from `+ids[3]+` to `+ids[4]+` .*$`, findings(store, ""), "in the middle, and at the end")

		const first, second = "000000000000000000000001", "000000000000000000000002"
		for field, finding := range map[string]string{"length_proof": "its noted length was changed", "kind": "cannot be checked", "expiry_proof": "was removed"} {
			undo := db.set("audit_chains", first, field, "tokens")
			assert.Contains(t, findings(store, ""), finding)
			undo()
		}
		db.remove("audit_events", ids[0][:14]+"0000000000", ids[0][:14]+"ffffffffff")
		db.remove("audit_chains", first, first)
		assert.Equal(t, "chain 1 was removed", findings(store, ""))

		db.remove("audit_events", first, "ffffffffffffffffffffffff")
		db.remove("audit_chains", second, second)
		assert.Empty(t, findings(store, ""), "a record wiped whole shows only against the log")
		assert.Contains(t, findings(store, log), "event "+ids[4]+" has a checkpoint in the log, but is not in the store")
	})
}

func TestARowThatQueriesWouldMissIsNamed(t *testing.T) {
	t.Parallel()
	store := harness.Embedded(t)
	_, ids := recorded(store)
	db := intrude(store)
	db.exec("UPDATE audit_events SET tenant_id = 'hidden' WHERE id = ?", ids[0])
	db.exec("UPDATE audit_events SET doc = '{' WHERE id = ?", ids[2])
	assert.Equal(t, "event "+ids[0]+" (damaged) was edited, moved or added\nevent "+ids[2]+" (damaged) was edited, moved or added", findings(store, ""))
}

func TestVerifyHoldsAcrossRetentionAndSecretRotation(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		store.Base["audit.retention.sign_ins"] = "48h"
		log, ids := recorded(store)
		const next = "the-next-secret-of-more-than-32-bytes"
		store.Advance(47 * time.Hour)
		s := store.Start(harness.Settings{"jwt.secret": next, "jwt.previous_secrets": store.Base["jwt.secret"]})
		store.Base["jwt.secret"] = next
		signIns := func() int { return total(s, "auth.login") }
		s.Admin()
		require.NoError(t, s.App.Audit.Expire(t.Context()))
		assert.Equal(t, 2, signIns(), "nothing goes before its time")

		store.Advance(26 * time.Hour)
		s.Admin()
		require.NoError(t, s.App.Audit.Expire(t.Context()))
		assert.Equal(t, []int{2, 5, 1}, []int{signIns(), total(s, "role.create"), total(s, "audit.expire")}, "one sign-in has gone, and changes stay")
		s.Stop()
		assert.Empty(t, findings(store, log+s.Log.String()), "the old secret is no longer needed")

		intrude(store).set("audit_events", ids[0], "ip", "x")
		assert.Contains(t, findings(store, ""), ids[0])
	})
}

func TestInstancesWriteChainsOfTheirOwn(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		servers := []*harness.Server{store.Start(), store.Start(), store.Start()}
		replies := harness.AtOnce(30, func(i int) *harness.Reply { return servers[i%3].TryLogin("admin", harness.AdminPassword) })
		require.Equal(t, map[int]int{200: 30}, harness.Statuses(replies))
		assert.Empty(t, findings(store, ""), "while they run")
		for _, s := range servers {
			s.Stop()
		}
		found := verdict(store, "")
		assert.Equal(t, []int{0, 4}, []int{found.Problems, found.Chains})
	})
}

func TestVerifyCommand(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		log, ids := recorded(store)
		// As Docker's json-file driver keeps it.
		path := filepath.Join(t.TempDir(), "log")
		require.NoError(t, os.WriteFile(path, []byte(`{"log":"`+strings.ReplaceAll(log, `"`, `\"`)), 0o600))
		output, err := store.Run(nil, "audit", "verify", "--log", path)
		require.NoError(t, err, output)
		assert.Regexp(t, `Checkpoints from logs: [1-9].*\n.*intact`, output)

		output, err = store.Run(nil, "audit", "verify", "--log", filepath.Join(harness.Root(), "go.mod"))
		assert.Error(t, err)
		assert.Contains(t, output, `no "audit checkpoint" line`)

		intrude(store).remove("audit_events", ids[2], ids[2])
		output, err = store.Run(nil, "audit", "verify")
		assert.Error(t, err)
		assert.Contains(t, output, "event "+ids[2]+" was removed")
	})
}
