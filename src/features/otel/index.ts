import {
  callStateOf,
  type Check,
  checkOption,
  closedGroup,
  defineFeature,
  type Feature,
  type FeatureTypes,
  isFunction,
} from '../../core/index';
import type { TracedCall } from './client-span';
import { activeContext } from './quiet-context';
import { traceExchange } from './wire';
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
 * Each retry and each redirect gets its own span.
 *
 * It needs `@opentelemetry/api` 1.3 or a later 1.x. If that is missing or older, it throws `ERR_NOT_SUPPORT` with
 * the command to install it. In a browser build, your bundler reports the missing package.
 */
export function otel(options?: OtelOptions): Feature {
  const fields = { tracerProvider: provider('Tracer'), meterProvider: provider('Meter') };
  checkOption('otel', options, closedGroup(fields));
  const instruments = new Instruments({ ...options });
  const { api } = instruments;
  return defineFeature<FeatureTypes, undefined, TracedCall>({
    name: 'otel',
    prepare(config): void {
      callStateOf<TracedCall>(config, 'otel').parent = activeContext(api);
    },
    // Takes up a span that one of the program's own layers has opened. In a browser, the context is lost at the
    // first `await`, and the one from the start of the call then stands.
    layer(config, next, { state }) {
      const active = activeContext(api);
      if (!state.parent || api.trace.getSpan(active) || !api.trace.getSpan(state.parent))
        state.parent = active;
      return next(config);
    },
    // A stream may never be read, or never end. The conventions then want the span to end with the headers.
    attempt: (config, next, { state }) =>
      config.responseType === 'stream' ? next(config).finally(() => state.answered?.end()) : next(config),
    wire: (request, next, call) => traceExchange(instruments, request, next, call),
  });
}
