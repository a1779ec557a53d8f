package audit_test

import (
	"encoding/csv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/tests/harness"
)

func TestQueryAndExport(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, foreign := s.Admin(), s.NewTenant("acme")
		s.Store.Advance(time.Minute)
		since := s.Store.Now().UTC().Format(time.RFC3339)
		agents := []string{`=HYPERLINK("http://example.com","x")`, "＝1+1", "@SUM(1)", "-2", "浏览器, \"quoted\""}
		for i, agent := range agents {
			admin.With("User-Agent", agent).With("X-Request-Id", "request-"+string(rune('a'+i))).Post("/roles", JSON{"name": "role " + string(rune('a'+i))}).Is(201)
		}
		assert.Equal(t, 5, admin.Get("/audit?action=role.create&ip=127.0.0.1&from="+since).Is(200).Int("total"))
		assert.Equal(t, 0, admin.Get("/audit?action=role.create&to="+since).Is(200).Int("total"))
		assert.Equal(t, []string{agents[1]}, admin.Get("/audit?request_id=request-b").Is(200).Strs("items.#.user_agent"))
		admin.Get("/audit?from=yesterday").Fails(400, "INVALID_PARAMS", "from")
		admin.Get("/audit/export?format=xml").Fails(400, "INVALID_PARAMS", "format")

		file := admin.Get("/audit/export?action=role.create").Is(200)
		assert.Equal(t, `attachment; filename="audit.csv"`, file.Header.Get("Content-Disposition"))
		text, marked := strings.CutPrefix(file.Body, "\ufeff")
		rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
		require.NoError(t, err)
		var cells []string
		for _, row := range rows {
			cells = append(cells, row[11])
		}
		assert.True(t, marked)
		assert.Equal(t, []string{"user_agent", "'" + agents[0], "'＝1+1", "'@SUM(1)", "'-2", agents[4]}, cells)

		lines := admin.Get("/audit/export?format=jsonl&q=ROLE.CREATE").Is(200).Body
		assert.Equal(t, []any{agents[0], agents[1], agents[2], agents[3], agents[4]}, gjson.Get(lines, "..#.user_agent").Value())
		assert.Empty(t, foreign.Get("/audit/export?format=jsonl&action=role.create").Is(200).Body)
		assert.Equal(t, 2, total(s, "audit.export"))
	})
}

func TestAllowedChecksAndServiceTokens(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		for setting, stored := range map[string]int{"denied": 0, "all": 1} {
			s := store.Start(harness.Settings{"audit.decisions": setting})
			before := total(s, "authz.allow")
			s.Verify(s.Admin().Token, "knowledge:READ").Is(200)
			assert.Equal(t, stored, total(s, "authz.allow")-before)
			assert.EqualValues(t, 1, s.App.Audit.Counts().Allowed)
		}

		s := store.Start()
		app := s.Admin().Post("/applications", JSON{"name": "Batch", "grant_types": []string{"client_credentials"}}).Is(201)
		for range 7 {
			s.With("Content-Type", "application/x-www-form-urlencoded").
				Post("//oauth/token", "grant_type=client_credentials&client_id="+app.Str("client_id")+"&client_secret="+app.Str("client_secret")).Is(200)
		}
		s.Stop()
		issued := 0
		for _, count := range store.Start().Admin().Get("/audit?action=token.issue&actor_id=" + app.Str("id")).Is(200).At("items.#.details.count").Array() {
			issued += int(count.Int())
		}
		assert.Equal(t, 7, issued)
	})
}

func TestReport(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.NewUser("sleeper")
		admin.NewRole("Helpdesk", 2, "USER_MANAGE")
		s.Store.Advance(100 * 24 * time.Hour)
		admin = s.Admin()
		admin.NewUser("helper", "Helpdesk")
		admin.NewUser("editor", "Editor")
		for range 2 {
			s.TryLogin("editor", "wrong").Is(401)
		}
		awaitIncident(admin, "admin_grant", 2)
		s.App.Audit.Flush()

		report := admin.Get("/audit/report").Is(200)
		assert.JSONEq(t, `{"successes": 3, "failures": 2, "lockouts": 1}`, report.At("sign_ins").Raw)
		assert.Equal(t, 31, report.Int("days.#"))
		assert.Equal(t, []string{"Editor", "Helpdesk"}, report.Strs("permission_changes.items.#.details.role"))
		assert.Equal(t, []string{"helper"}, report.Strs("incidents.items.#.user_name"))
		assert.Equal(t, []string{"sleeper"}, report.Strs("dormant_accounts.items.#.name"))
		assert.Equal(t, []string{"admin", "helper"}, report.Strs("admins_without_mfa.items.#.name"))

		whole := "/audit/report?dormant_days=101&from=" + time.Now().AddDate(0, 0, -2).UTC().Format(time.RFC3339)
		for range 2 {
			report = admin.Get(whole).Is(200)
			assert.Equal(t, []int{5, 0}, []int{report.Int("sign_ins.successes"), report.Int("dormant_accounts.total")}, "the same from memory")
		}
		admin.Get("/audit/report?from=2001-01-01T00:00:00Z").Fails(400, "INVALID_PARAMS", "from")
		admin.Get("/audit/report?from=2201-01-01T00:00:00Z").Fails(400, "INVALID_PARAMS", "from")
	}, harness.Settings{"security.max_login_attempts": "2"})
}
