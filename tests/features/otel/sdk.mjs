// The real SDK, with what it records kept in memory. Child processes use this too.
import { context, propagation } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { CompositePropagator, W3CBaggagePropagator, W3CTraceContextPropagator } from '@opentelemetry/core';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base';

/** Writes a header for each item of baggage even when tracing is suppressed, as Jaeger's propagator does. */
const itemPropagator = {
  inject(active, carrier, setter) {
    for (const [key, { value }] of propagation.getBaggage(active)?.getAllEntries() ?? [])
      setter.set(carrier, `uberctx-${key}`, value);
  },
  extract: (active) => active,
  fields: () => [],
};

/** Runs `work` with baggage that names a user. */
export function asUser(work) {
  const baggage = propagation.createBaggage({ user: { value: 'lovelace' } });
  return context.with(propagation.setBaggage(context.active(), baggage), work);
}

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
propagation.setGlobalPropagator(
  new CompositePropagator({
    propagators: [new W3CTraceContextPropagator(), new W3CBaggagePropagator(), itemPropagator],
  }),
);

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

export function startSdk() {
  const started = [];
  const spans = [];
  const processor = { onStart: (span) => started.push(span), onEnd: (span) => spans.push(span) };
  const tracerProvider = new BasicTracerProvider({ spanProcessors: [processor] });
  const reader = new Reader();
  const tracer = tracerProvider.getTracer('test');
  return {
    providers: { tracerProvider, meterProvider: new MeterProvider({ readers: [reader] }) },
    started,
    spans,
    /** Runs `work` in a span of that name. */
    within: (name, work) => tracer.startActiveSpan(name, work),
    async durations() {
      const { scopeMetrics } = (await reader.collect()).resourceMetrics;
      return scopeMetrics
        .flatMap(({ metrics }) => metrics)
        .filter(({ descriptor }) => descriptor.name === 'http.client.request.duration')
        .flatMap(({ descriptor, dataPoints }) =>
          dataPoints.map((point) => ({ ...point, unit: descriptor.unit })),
        );
    },
  };
}

export function traceparentOf(span) {
  const { traceId, spanId } = span.spanContext();
  return `00-${traceId}-${spanId}-01`;
}
