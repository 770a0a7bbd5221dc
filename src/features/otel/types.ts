// The providers are described by their shape, so that these typings compile without the optional peer.

/** The settings of `otel`. */
export interface OtelOptions {
  /** The OpenTelemetry `TracerProvider` that makes the spans. By default, the global one. */
  tracerProvider?: {
    /** Gives the tracer that rezo uses. */
    getTracer(name: string, version?: string): unknown;
  };
  /** The OpenTelemetry `MeterProvider` that records the durations. By default, the global one. */
  meterProvider?: {
    /** Gives the meter that rezo uses. */
    getMeter(name: string, version?: string): unknown;
  };
}
