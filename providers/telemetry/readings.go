package telemetry

import (
	"context"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// readingTime keeps a store that hangs from holding up a scrape.
const readingTime = 2 * time.Second

// Emit gives one value of a reading, with its labels' values.
type Emit func(value float64, labels ...string)

type reading struct {
	desc *prometheus.Desc
	kind prometheus.ValueType
	read func(context.Context, Emit)
}

// Read adds a metric that is read at each scrape: a counter if its name ends in _total, and otherwise a gauge.
func (m *Metrics) Read(name, help string, read func(context.Context, Emit), labels ...string) {
	kind := prometheus.GaugeValue
	if strings.HasSuffix(name, "_total") {
		kind = prometheus.CounterValue
	}
	m.registry.MustRegister(reading{prometheus.NewDesc(prefix+name, help, labels, nil), kind, read})
}

func (r reading) Describe(to chan<- *prometheus.Desc) { to <- r.desc }

func (r reading) Collect(to chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), readingTime)
	defer cancel()
	r.read(ctx, func(value float64, labels ...string) {
		to <- prometheus.MustNewConstMetric(r.desc, r.kind, value, labels...)
	})
}
