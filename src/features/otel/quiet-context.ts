import type { Context } from '@opentelemetry/api';
import type { Api } from './api';

/** The key of `suppressTracing` in @opentelemetry/core. The SDK's tracers and propagators do nothing under it. */
const SUPPRESS_TRACING = 'OpenTelemetry SDK Context Key SUPPRESS_TRACING';

/** What the contexts of one exchange share. */
export interface Suppression {
  readonly api: Api;
  /** The context of the code that made the call. */
  readonly parent: Context;
  /** It ends with the response headers, because a pooled socket keeps the context that it was opened in. */
  isOn: boolean;
  /** Another instrumentation has tried to start a span. */
  sawSpan: boolean;
}

/** The context that a transport runs in. An instrumentation below us makes no span and adds no header in it. */
export class QuietContext implements Context {
  readonly suppression: Suppression;
  readonly #inner: Context;

  constructor(inner: Context, suppression: Suppression) {
    this.#inner = inner;
    this.suppression = suppression;
  }

  getValue(key: symbol): unknown {
    const { api, isOn } = this.suppression;
    return (isOn && key === api.createContextKey(SUPPRESS_TRACING)) || this.#inner.getValue(key);
  }

  setValue(key: symbol, value: unknown): Context {
    const changed = this.#inner.setValue(key, value);
    const { trace } = this.suppression.api;
    if (trace.getSpan(changed) !== trace.getSpan(this.#inner)) this.suppression.sawSpan = true;
    return this.#derive(changed);
  }

  deleteValue(key: symbol): Context {
    return this.#derive(this.#inner.deleteValue(key));
  }

  #derive(inner: Context): Context {
    return this.suppression.isOn ? new QuietContext(inner, this.suppression) : inner;
  }
}

/** A call that is made from within a transport, as by a `lookup`, is traced like any other. */
export function activeContext(api: Api): Context {
  const active = api.context.active();
  return active instanceof QuietContext && active.suppression.isOn ? active.suppression.parent : active;
}
