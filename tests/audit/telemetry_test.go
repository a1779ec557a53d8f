package audit_test

import (
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/protobuf/proto"

	"authcenter/tests/harness"
)

const metricsToken = "a-metrics-token-for-tests"

func TestMetricsAreNotPublic(t *testing.T) {
	t.Parallel()
	store := harness.Embedded(t)
	store.Start().Get("//metrics").Fails(404, "NOT_FOUND")

	apart := func(settings harness.Settings) (*harness.Server, *harness.Client) {
		free := harness.Listen(t)
		require.NoError(t, free.Close())
		return store.Start(settings, harness.Settings{"metrics.listen": free.Addr().String()}), harness.NewClient(t, "http://"+free.Addr().String())
	}
	s, port := apart(nil)
	s.Get("//metrics").Is(404)
	port.Get("//metrics").Is(200)
	port.Get("//debug/pprof/heap").Is(404)

	s, port = apart(harness.Settings{"metrics.token": metricsToken, "metrics.profiling": "true"})
	for _, client := range []*harness.Client{s.Client, port} {
		client.Get("//metrics").Is(401)
		client.As(s.Admin().Token).Get("//metrics").Is(401)
		client.As(metricsToken).Get("//metrics").Is(200)
	}
	port.Get("//debug/pprof/heap").Is(401)
	port.As(metricsToken).Get("//debug/pprof/heap").Is(200)
	s.As(metricsToken).Get("//debug/pprof/heap").Is(404)
}

func TestMetricsCountWhatHappened(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li := admin.NewUser("lilei")
		s.Verify(li.Token, "knowledge:READ").Is(200)
		s.TryLogin("lilei", "wrong").Is(401)
		s.TryLogin("lilei", "wrong").Is(423)
		s.Do("BREW", "/a-name-of-anyones", nil).Is(404)
		s.App.Audit.Flush()
		metrics := s.As(metricsToken).Get("//metrics").Is(200).Body
		for _, line := range []string{
			`http_requests_total{method="POST",route="/api/v1/auth/login",status="200"} 2`, `http_requests_total{method="other",route="unmatched",status="404"} 1`,
			`http_request_duration_seconds_count{method="POST",route="/api/v1/auth/login"} 4`,
			`sign_ins_total{result="success"} 2`, `sign_ins_total{result="invalid_credentials"} 1`, `sign_ins_total{result="account_locked"} 1`,
			`lockouts_total 1`, `audit_dropped_total 0`, `backup_age_seconds +Inf`, `sync_backlog_jobs{kind="sync.tag"} 0`,
		} {
			assert.Contains(t, metrics, "\nauthcenter_"+line+"\n")
		}
		assert.Regexp(t, `authcenter_cache_lookups_total{cache="tenants",result="hit"} [1-9]`, metrics)

		for _, name := range []string{"deploy/monitoring/dashboard.json", "deploy/monitoring/alerts.yml", "docs/guides/monitoring.md"} {
			text, err := os.ReadFile(filepath.Join(harness.Root(), name))
			require.NoError(t, err)
			used := regexp.MustCompile(`\b(authcenter|process)_\w+`).FindAllString(string(text), -1)
			require.NotEmpty(t, used)
			for _, metric := range used {
				assert.Regexp(t, `(?m)^(# TYPE )?`+metric+`[ {]`, metrics, name)
			}
		}
	}, harness.Settings{"metrics.token": metricsToken, "security.max_login_attempts": "1"})
}

func TestTracesJoinTheCallersAndHoldNoSecret(t *testing.T) {
	const traceID, parentID = "4bf92f3577b34da6a3ce929d0e0e4700", "00f067aa0ba90200"
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		received := &harness.Buffer{}
		otlp := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			assert.Equal(t, "/v1/traces Bearer collector", r.URL.Path+" "+r.Header.Get("Authorization"))
			body, _ := io.ReadAll(r.Body)
			_, _ = received.Write(body)
		}))
		t.Cleanup(otlp.Close)
		s := store.Start(harness.Settings{"tracing.endpoint": otlp.URL, "tracing.authorization": "Bearer collector"})
		s.With("Traceparent", "00-"+traceID+"-"+parentID+"-01").Admin()
		s.Stop()

		// Protobuf messages that follow each other read as one.
		var export collector.ExportTraceServiceRequest
		require.NoError(t, proto.Unmarshal([]byte(received.String()), &export))
		names, children := map[string]string{}, map[string][]string{}
		for _, batch := range export.ResourceSpans {
			for _, span := range batch.ScopeSpans[0].Spans {
				assert.Equal(t, traceID, hex.EncodeToString(span.TraceId))
				parent := hex.EncodeToString(span.ParentSpanId)
				names[span.Name], children[parent] = hex.EncodeToString(span.SpanId), append(children[parent], span.Name)
			}
		}
		assert.Equal(t, []string{"POST /api/v1/auth/login"}, children[parentID])
		assert.Contains(t, strings.Join(children[names["POST /api/v1/auth/login"]], " "), "store ")
		assert.NotContains(t, received.String(), harness.AdminPassword)
	})
}
