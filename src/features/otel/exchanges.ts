import type { Context } from '@opentelemetry/api';
import type { Attempt } from '../../core/adapter/attempt';
import type { HopRequest, HopResponse } from '../../core/adapter/transport';
import type { RequestBody } from '../../core/body/body';
import { copyConfig } from '../../core/call/context';
import { shortLived } from '../../runtime/short-lived';
import { chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import type { Api } from './api';
import { isHttp } from './attributes';
import { callOf } from './call';
import { ClientSpan } from './client-span';
import type { Instruments } from './instruments';
import { isMeasuredBelow } from './other-metric';
import { QuietContext, type Suppression } from './quiet-context';

function failureOf(attempt: Attempt): unknown {
  try {
    return attempt.throwIfAborted();
  } catch (failure) {
    return failure;
  }
}

function readIn(api: Api, parent: Context, body: RequestBody): RequestBody {
  return {
    length: body.length,
    whole: undefined,
    get replayable(): boolean {
      return body.replayable;
    },
    open() {
      const source = api.context.with(parent, () => iteratorOf(body.open()));
      const read = (): Promise<Uint8Array | undefined> => api.context.with(parent, () => nextChunk(source));
      return chunksBy(read, () => source.return?.());
    },
  };
}

/** The request to send. The program's code that runs during an upload stays in its own context, and keeps its spans. */
function outgoing(api: Api, parent: Context, request: HopRequest, span: ClientSpan): HopRequest {
  const { body, config } = request;
  const hop = { ...request, headers: span.inject(request.headers) };
  if (body && !body.whole) hop.body = readIn(api, parent, body);
  if (body && config.onUploadProgress)
    hop.config = copyConfig(config, { onUploadProgress: api.context.bind(parent, config.onUploadProgress) });
  return hop;
}

/** Ends the span when the body ends, fails, or is given up, as that of a redirect is. */
function endWithBody(reply: HopResponse, span: ClientSpan, fail: (error: unknown) => void): void {
  const { discard } = reply;
  reply.discard = shortLived(() => {
    span.end();
    return discard.call(reply);
  });
  if (reply.read) return;
  const source = iteratorOf(reply.body);
  const read = async (): Promise<Uint8Array | undefined> => {
    try {
      const chunk = await nextChunk(source);
      if (!chunk) span.end();
      return chunk;
    } catch (error) {
      fail(error);
      throw error;
    }
  };
  reply.body = chunksBy(read, () => source.return?.());
}

/**
 * Puts a span around each exchange of an attempt, right above the wire. No hop step is that far in: the cache
 * answers first, and sends its own requests straight to the platform. So the trace headers are also no part of
 * a cache key or a signature.
 */
export function traceExchanges(instruments: Instruments, caller: Attempt): void {
  const { api } = instruments;
  const { features, toResponse } = caller;
  const { platform } = features;
  const call = callOf(api, caller.config);
  const { adapter } = call;
  if (adapter) {
    adapter.isWrapper = true;
    adapter.suppression.isOn = false;
  }
  let answered: ClientSpan | undefined;

  function startSpan(request: HopRequest): ClientSpan {
    const begun = adapter?.span;
    if (!begun) return new ClientSpan(instruments, call, request);
    adapter.span = undefined;
    return begun.redescribe(request);
  }

  /** `sender` is the caller's own attempt, unless the cache sends the request. */
  async function sendOverWire(request: HopRequest, sender: Attempt): Promise<HopResponse> {
    if (!isHttp(request.url)) return platform.sendOverWire(request, sender);
    answered?.end();
    sender.throwIfAborted();
    const span = startSpan(request);
    const suppression: Suppression = { api, parent: call.parent, isOn: true, sawSpan: false };
    const endSuppression = (): void => {
      if (suppression.isOn) span.isMeasuredElsewhere = suppression.sawSpan && isMeasuredBelow(sender.request);
      suppression.isOn = false;
    };

    // The cache's attempt has no timers. It is merely cancelled when the caller times out.
    let timeout: Error | undefined;
    const { rescue } = caller;
    if (rescue) caller.rescue = shortLived((error) => rescue((timeout = error)));
    const end = (error: unknown): void => {
      endSuppression();
      // An abort makes the transport fail too, and the first failure is the one that explains.
      const aborted = failureOf(sender);
      span.end(aborted ? (failureOf(caller) ?? timeout ?? aborted) : error);
    };
    const { close } = sender;
    sender.close = shortLived(() => {
      end(undefined);
      close.call(sender);
    });

    const hop = outgoing(api, call.parent, request, span);
    try {
      const quiet = new QuietContext(span.context, suppression);
      const reply = await api.context.with(quiet, () => platform.sendOverWire(hop, sender));
      endSuppression();
      span.answered(reply.status, reply.native);
      endWithBody(reply, span, end);
      answered = span;
      return reply;
    } catch (error) {
      end(error);
      throw error;
    } finally {
      // The steps above read the proxy that was chosen from their own request.
      request.proxy = hop.proxy;
    }
  }

  Object.assign(caller, { features: { ...features, platform: { ...platform, sendOverWire } } });
  if (caller.config.responseType !== 'stream') return;
  // A stream may never be read, or never end. The conventions then want the span to end with the headers.
  caller.toResponse = shortLived((reply) => {
    answered?.end();
    return toResponse.call(caller, reply);
  });
}
