import type { Histogram, MeterProvider, Tracer, TracerProvider } from '@opentelemetry/api';
import { VERSION } from '../../core/index';
import { type Api, loadApi } from './api';
import type { OtelOptions } from './types';

const SCOPE = 'rezo';
const USUAL_METHODS = 'CONNECT,DELETE,GET,HEAD,OPTIONS,PATCH,POST,PUT,QUERY,TRACE';

/** What one `otel` feature records with. The global providers are asked late, as the SDK may start after the client. */
export class Instruments {
  readonly api: Api = loadApi();
  readonly knownMethods: readonly string[];
  readonly #options: OtelOptions;
  #duration: { provider: MeterProvider; histogram: Histogram } | undefined;

  constructor(options: OtelOptions) {
    this.#options = options;
    const listed = globalThis.process?.env?.OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS;
    this.knownMethods = (listed || USUAL_METHODS).split(',').map((method) => method.trim());
  }

  get tracer(): Tracer {
    const provider = (this.#options.tracerProvider ?? this.api.trace) as TracerProvider;
    return provider.getTracer(SCOPE, VERSION);
  }

  get duration(): Histogram {
    const provider = (this.#options.meterProvider ?? this.api.metrics.getMeterProvider()) as MeterProvider;
    if (this.#duration?.provider !== provider) {
      const histogram = provider.getMeter(SCOPE, VERSION).createHistogram('http.client.request.duration', {
        description: 'Duration of HTTP client requests.',
        unit: 's',
        advice: {
          explicitBucketBoundaries: [
            0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10,
          ],
        },
      });
      this.#duration = { provider, histogram };
    }
    return this.#duration.histogram;
  }
}
