package telemetry

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"authcenter/config"
	"authcenter/models"
)

const tracesPath = "/v1/traces"

// Traces sends a span for each sampled request, and one for each store operation within it.
type Traces struct {
	provider *sdktrace.TracerProvider
	tracer   trace.Tracer
}

// NewTraces gives nil without tracing.endpoint. A collector that is away costs spans, never a request.
func NewTraces(ctx context.Context, settings config.Tracing) (*Traces, error) {
	if settings.Endpoint == "" {
		return nil, nil
	}
	options := []otlptracehttp.Option{otlptracehttp.WithEndpointURL(strings.TrimSuffix(strings.TrimRight(settings.Endpoint, "/"), tracesPath) + tracesPath)}
	if settings.Authorization != "" {
		options = append(options, otlptracehttp.WithHeaders(map[string]string{"Authorization": string(settings.Authorization)}))
	}
	exporter, err := otlptracehttp.New(ctx, options...)
	if err != nil {
		return nil, err
	}
	// Anyone can send a traceparent, so a caller's wish to be sampled is still held to our ratio.
	ratio := sdktrace.TraceIDRatioBased(settings.SampleRatio)
	provider := sdktrace.NewTracerProvider(
		sdktrace.WithBatcher(exporter), sdktrace.WithSampler(sdktrace.ParentBased(ratio, sdktrace.WithRemoteParentSampled(ratio))),
		sdktrace.WithResource(resource.NewSchemaless(attribute.String("service.name", "authcenter"))),
	)
	return &Traces{provider: provider, tracer: provider.Tracer("authcenter")}, nil
}

// Request begins a request's span, below the caller's if it names one. route is empty if none matched.
func (t *Traces) Request(request *http.Request, route string) (ctx context.Context, end func(status int)) {
	method := request.Method
	if route == "" {
		method = "_OTHER"
	}
	ctx = propagation.TraceContext{}.Extract(request.Context(), propagation.HeaderCarrier(request.Header))
	ctx, span := t.tracer.Start(ctx, method+" "+cmp.Or(route, "unmatched"), trace.WithSpanKind(trace.SpanKindServer), trace.WithAttributes(
		attribute.String("http.request.method", method), attribute.String("http.route", route), attribute.String("request.id", models.OriginOf(ctx).RequestID),
	))
	return ctx, func(status int) {
		span.SetAttributes(attribute.Int("http.response.status_code", status))
		if status >= http.StatusInternalServerError {
			span.SetStatus(codes.Error, "")
		}
		span.End()
	}
}

// Store is a repository.Observer. It leaves out background work, which would be mostly polling.
func (t *Traces) Store(ctx context.Context, operation string, began time.Time, err error) {
	if !trace.SpanFromContext(ctx).IsRecording() {
		return
	}
	_, span := t.tracer.Start(ctx, "store "+operation, trace.WithSpanKind(trace.SpanKindClient), trace.WithTimestamp(began),
		trace.WithAttributes(attribute.String("db.operation.name", operation)))
	if err != nil {
		// Not the error's text, which can quote a stored value.
		span.SetStatus(codes.Error, "")
	}
	span.End()
}

// Close sends the spans that are waiting.
func (t *Traces) Close(ctx context.Context) error { return t.provider.Shutdown(ctx) }
