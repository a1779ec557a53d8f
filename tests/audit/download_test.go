package audit_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func TestADownloadThatFailsIsNeverTakenForAWholeFile(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, db := s.Admin(), intrude(s.Store)
		var people strings.Builder
		for i := range 2500 {
			fmt.Fprintf(&people, "user%04d\n", i)
		}
		admin.With("Content-Type", "application/octet-stream").Post("/users/import", "username\n"+people.String()).Is(200)
		lastUser := admin.Get("/users?q=user2499").Str("items.0.id")
		db.set("audit_events", admin.Get("/audit?action=user.import").Str("items.0.id"), "details", "damaged")
		db.set("users", lastUser, "roles", "damaged")

		for _, path := range []string{"/users/export?format=csv", "/users/export?format=jsonl", "/audit/export?format=csv", "/audit/export?format=jsonl"} {
			request, err := http.NewRequest(http.MethodGet, s.URL+"/api/v1"+path, nil)
			require.NoError(t, err)
			request.Header.Set("Authorization", "Bearer "+admin.Token)
			reply, err := s.HTTP.Do(request)
			require.NoError(t, err, path)
			part, err := io.ReadAll(reply.Body)
			require.NoError(t, reply.Body.Close())
			assert.Contains(t, string(part), "user0001", "%s had begun", path)
			assert.ErrorIs(t, err, io.ErrUnexpectedEOF, path)
		}
		// A workbook is sent only once it is whole.
		assert.Empty(t, admin.Get("/users/export?format=xlsx").Fails(503, "UNAVAILABLE").Header.Get("Content-Disposition"))
	})
}
