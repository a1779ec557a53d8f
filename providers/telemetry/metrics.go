// Package telemetry keeps the Prometheus metrics and sends OpenTelemetry traces.
// Labels and attributes hold only our own words, never a user's text.
package telemetry

import (
	"context"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"authcenter/models"
)

const prefix = "authcenter_"

var latencyBuckets = []float64{.0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10}

// Metrics are those of one instance.
type Metrics struct {
	registry                                    *prometheus.Registry
	requests, signIns, incidents, storeFailures *prometheus.CounterVec
	lockouts                                    prometheus.Counter
	requestTime, storeTime                      *prometheus.HistogramVec
}

// NewMetrics returns metrics at zero.
func NewMetrics() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: prefix + name, Help: help}, labels)
	}
	histogram := func(name, help string, labels ...string) *prometheus.HistogramVec {
		return add.NewHistogramVec(prometheus.HistogramOpts{Name: prefix + name, Help: help, Buckets: latencyBuckets}, labels)
	}
	m := &Metrics{
		registry:      registry,
		requests:      counter("http_requests_total", "Requests answered.", "method", "route", "status"),
		requestTime:   histogram("http_request_duration_seconds", "Time to answer, without streams.", "method", "route"),
		signIns:       counter("sign_ins_total", "Attempts to sign in: success, or the code of the refusal.", "result"),
		lockouts:      counter("lockouts_total", "Accounts locked by wrong guesses.").WithLabelValues(),
		incidents:     counter("incidents_total", "Incidents raised.", "rule", "severity"),
		storeTime:     histogram("store_operation_duration_seconds", "Time of an operation on the store.", "operation"),
		storeFailures: counter("store_errors_total", "Operations on the store that failed."),
	}
	// A series must exist at zero, or its first increase goes unseen.
	m.storeFailures.WithLabelValues()
	m.signIns.WithLabelValues(string(models.Success))
	m.signIns.WithLabelValues(strings.ToLower(string(models.InvalidCredentials)))
	return m
}

// Handler serves the metrics. Those that cannot be read during an outage are left out.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError, MaxRequestsInFlight: 4})
}

// Request counts a reply. route is empty if none matched, and then the method is anyone's text.
func (m *Metrics) Request(method, route string, status int, took time.Duration, streamed bool) {
	if route == "" {
		method, route = "other", "unmatched"
	}
	code := "200"
	if status != http.StatusOK {
		code = strconv.Itoa(status)
	}
	m.requests.WithLabelValues(method, route, code).Inc()
	if !streamed {
		m.requestTime.WithLabelValues(method, route).Observe(took.Seconds())
	}
}

// Store is a repository.Observer.
func (m *Metrics) Store(_ context.Context, operation string, began time.Time, err error) {
	m.storeTime.WithLabelValues(operation).Observe(time.Since(began).Seconds())
	if err != nil {
		m.storeFailures.WithLabelValues().Inc()
	}
}

// ExpectIncidents starts a rule's count at zero.
func (m *Metrics) ExpectIncidents(rule models.Rule, severity models.Severity) {
	m.incidents.WithLabelValues(string(rule), string(severity))
}

// Event counts an audit event, if it is of a kind that has a metric.
func (m *Metrics) Event(event *models.AuditEvent) {
	switch {
	case event.Action == "auth.login" && event.Outcome == models.Success:
		m.signIns.WithLabelValues(string(models.Success)).Inc()
	case event.Action == "auth.login":
		m.signIns.WithLabelValues(strings.ToLower(event.Details["reason"])).Inc()
	case event.Action == "auth.lockout":
		m.lockouts.Inc()
	case event.Action == "incident.raise":
		m.incidents.WithLabelValues(event.Details["rule"], event.Details["severity"]).Inc()
	}
}
