import { type Check, checkOption, closedGroup, isFunction } from '../../core/config/checks';
import { feature } from '../../core/feature/assemble';
import type { Feature } from '../../core/types/feature';
import { refreshParent, startCall } from './call';
import { traceAdapter } from './custom-adapter';
import { traceExchanges } from './exchanges';
import { Instruments } from './instruments';
import type { OtelOptions } from './types';

export type { OtelOptions } from './types';

function provider(kind: string): Check {
  return {
    takes: `a ${kind}Provider of OpenTelemetry`,
    accepts: (value) => isFunction(Object(value)[`get${kind}`]),
  };
}

/**
 * Records an OpenTelemetry span and a duration for each request that is sent, and adds the trace headers to it.
 * Each retry and each redirect gets its own span. It needs the `@opentelemetry/api` package.
 */
export function otel(options?: OtelOptions): Feature {
  const fields = { tracerProvider: provider('Tracer'), meterProvider: provider('Meter') };
  checkOption('otel', options, closedGroup(fields));
  const instruments = new Instruments({ ...options });
  const { api } = instruments;
  const when = (): boolean => true;
  return feature({
    name: 'otel',
    prepare: (config) => void startCall(api, config),
    layers: [
      {
        // This is inside the program's own layers, and before any wait for a retry or a queue.
        stage: 'authorize',
        when,
        run(config, next) {
          refreshParent(api, config);
          return next(config);
        },
      },
    ],
    customAdapters: [
      { stage: 'identify', when, run: (config, next) => traceAdapter(instruments, config, next) },
    ],
    hops: [
      {
        stage: 'admit',
        // The work is done here, before any step runs, so that we are nearer to the wire than the breaker.
        // A request that it refuses then gets no span.
        when: (_config, attempt) => traceExchanges(instruments, attempt),
        run: (request, next) => next(request),
      },
    ],
  });
}
