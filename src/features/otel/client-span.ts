import type { Attributes, Context, Span } from '@opentelemetry/api';
import type { HopRequest, WireHeaders } from '../../core/index';
import {
  describeReply,
  describeRequest,
  errorTypeOf,
  forMetric,
  type SentRequest,
  spanMasker,
} from './attributes';
import { takesBaggage } from './baggage';
import type { Instruments } from './instruments';

/** What the exchanges of one call share. */
export interface TracedCall {
  /** Kept from the start of the call, since a queue may send it later, from the context of another. */
  parent: Context;
  /** How many came before the latest, over all retries and redirects. */
  exchanges: number;
  /** A span that was started for an exchange which then sent nothing. It is exported only if another takes it. */
  spare: ClientSpan;
  /** The span of the latest response. */
  answered: ClientSpan;
}

/** The span and the duration of one exchange. */
export class ClientSpan {
  /** The caller's context, with this span in it. */
  readonly context: Context;
  /** Another instrumentation records the duration of this exchange. */
  isMeasuredElsewhere = false;
  readonly #instruments: Instruments;
  readonly #span: Span;
  readonly #attributes: Attributes;
  readonly #request: SentRequest;
  readonly #startedAt: number = performance.now();
  #hasEnded = false;

  constructor(instruments: Instruments, parent: Context, resendCount: number, request: SentRequest) {
    const { api, tracer, knownMethods } = instruments;
    const { name, attributes } = describeRequest(request, knownMethods, resendCount);
    this.#instruments = instruments;
    this.#attributes = Object.assign({}, attributes);
    this.#request = request;
    this.#span = tracer.startSpan(name, { kind: api.SpanKind.CLIENT, attributes }, parent);
    this.context = api.trace.setSpan(parent, this.#span);
  }

  /** For a span that was started before the final request was known. */
  redescribe(request: SentRequest): this {
    const { name, attributes } = describeRequest(request, this.#instruments.knownMethods, 0);
    this.#span.updateName(name);
    this.#set(attributes);
    return this;
  }

  /**
   * The request's headers with those of the global propagator, which replace any of the same name, and the context
   * to send it in. Some propagators write baggage even when tracing is suppressed, so that lacks what is withheld.
   */
  inject(request: HopRequest): { headers: WireHeaders; context: Context } {
    const { propagation } = this.#instruments.api;
    let { context } = this;
    const added: WireHeaders = {};
    propagation.inject(context, added);
    const replaced = Object.keys(added).map((name) => name.toLowerCase());
    const doubtful = Object.keys(added).filter((name) => !takesBaggage(request, name));
    if (doubtful.length > 0) {
      // Only the propagator knows which of its headers carry baggage.
      const plain: WireHeaders = {};
      propagation.inject((context = propagation.deleteBaggage(context)), plain);
      for (const name of doubtful) {
        if (name in plain) added[name] = plain[name];
        else delete added[name];
      }
    }
    // A tracestate belongs to the traceparent that it came with.
    if (replaced.includes('traceparent')) replaced.push('tracestate');
    const result: WireHeaders = Object.create(null);
    for (const [name, value] of Object.entries(request.headers))
      if (!replaced.includes(name.toLowerCase())) result[name] = value;
    return { headers: Object.assign(result, added), context };
  }

  answered(status: number, native?: object): void {
    if (!this.#hasEnded) this.#set(describeReply(status, native));
  }

  /** Only the first call counts. */
  end(error?: unknown): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    const seconds = (performance.now() - this.#startedAt) / 1000;
    const instruments = this.#instruments;
    try {
      this.#setStatus(error);
      this.#span.end();
      if (!this.isMeasuredElsewhere)
        instruments.duration.record(seconds, forMetric(this.#attributes), this.context);
    } catch (failure) {
      // The request has been sent, so a faulty span processor must not lose its outcome.
      instruments.api.diag.error('rezo could not record a request', failure);
    }
  }

  #set(attributes: Attributes): void {
    Object.assign(this.#attributes, attributes);
    this.#span.setAttributes(attributes);
  }

  #setStatus(error: unknown): void {
    const code = this.#instruments.api.SpanStatusCode.ERROR;
    const type = error === undefined ? undefined : errorTypeOf(error);
    if (type) {
      this.#set({ 'error.type': type });
      const message = spanMasker(this.#request).text(String((error as Error | null)?.message ?? ''));
      this.#span.setStatus({ code, message });
    } else if (this.#attributes['error.type']) this.#span.setStatus({ code });
  }
}
