// The providers are described by their shape, so that these typings compile without the optional peer.

/** The settings of `otel`. */
export interface OtelOptions {
  /** A `TracerProvider` of OpenTelemetry. By default, the global one. */
  tracerProvider?: { getTracer(name: string, version?: string): unknown };
  /** A `MeterProvider` of OpenTelemetry. By default, the global one. */
  meterProvider?: { getMeter(name: string, version?: string): unknown };
}
