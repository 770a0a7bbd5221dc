import type { Attempt, HopStep } from '../../core/adapter/attempt';
import { toHopResponse } from '../../core/adapter/reply';
import { type HopResponse, hrefOf } from '../../core/adapter/transport';
import { type Check, checkOption, closedGroup, FUNCTION, TEXT } from '../../core/config/checks';
import { badOption } from '../../core/errors/failures';
import { feature } from '../../core/feature/assemble';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import { toWireHeaders } from '../../core/headers/merge';
import type { InternalAxiosRequestConfig } from '../../core/types/config';
import type { Feature } from '../../core/types/feature';
import type { WrittenResponse } from '../../core/types/response';
import { isObject } from '../../runtime/kinds';
import { resolveUrl } from '../../runtime/host/page';
import { chunksBy, iteratorOf } from '../../runtime/streams/chunks';
import { type Middleware, runMiddleware } from '../middleware/index';

/** One exchange, as it is about to be sent. */
export interface FeatureHopRequest {
  /** In upper case. */
  method: string;
  /** With the params, and without credentials. */
  url: string;
  headers: Record<string, string | string[]>;
  /** The config of the call, for a feature's own keys. */
  readonly config: InternalAxiosRequestConfig;
}

/** The answer to one exchange, whose body is still unread. */
export interface FeatureHopResponse {
  status: number;
  statusText: string;
  /** Names in lower case. `set-cookie` is always an array. */
  headers: Record<string, string | string[] | undefined>;
  /** It can be read once. */
  body: AsyncIterable<Uint8Array>;
  /** Frees the connection. Call it for a response that is not passed on. */
  discard(): void | Promise<void>;
}

export interface FeatureDefinition {
  /** A client has one feature of each name. */
  name: string;
  /** Wraps all the attempts of a call. */
  layer?: Middleware;
  /** Wraps each exchange of a built-in adapter, so it sees each retry and redirect. */
  hop?(
    request: FeatureHopRequest,
    next: (request?: FeatureHopRequest) => Promise<FeatureHopResponse>,
  ): FeatureHopResponse | WrittenResponse | Promise<FeatureHopResponse | WrittenResponse>;
}

const DEFINITION: Check = /* @__PURE__ */ closedGroup({ name: TEXT, layer: FUNCTION, hop: FUNCTION });

/** Its body is under the idle limit, as a server's is, and is no longer read once the attempt has failed. */
function madeUpReply(answer: WrittenResponse, attempt: Attempt): HopResponse {
  const reply = toHopResponse(answer);
  const source = iteratorOf(reply.body);
  const { onAbort } = attempt;
  attempt.onAbort = (reason) => {
    onAbort?.(reason);
    void reply.discard();
  };
  const read = async (): Promise<Uint8Array | undefined> => {
    attempt.throwIfAborted();
    attempt.awaitingBody();
    const { value } = await source.next();
    attempt.throwIfAborted();
    attempt.received(0);
    return value;
  };
  return { ...reply, body: chunksBy(read, reply.discard) };
}

function toHopStep(name: string, hop: NonNullable<FeatureDefinition['hop']>): HopStep {
  return async (request, next, attempt) => {
    const { config } = request;
    const href = hrefOf(request);
    // The headers are a copy, so that a signature is made again for each hop and never follows a redirect.
    const view: FeatureHopRequest = {
      method: request.method,
      url: href,
      headers: { ...request.headers },
      config,
    };
    const send = async ({ method, url, headers } = view): Promise<HopResponse> => {
      const wireHeaders = toWireHeaders(new AxiosHeaders(headers));
      const changed = { ...request, method: method.toUpperCase(), headers: wireHeaders };
      if (String(url) !== href) {
        changed.url = resolveUrl(String(url), href);
        changed.path = changed.url.pathname + changed.url.search;
      }
      try {
        return await next(changed);
      } finally {
        request.proxy = changed.proxy;
      }
    };
    // Starts the clock, which otherwise waits for a transport that the hop may never call.
    attempt.enter('connect');
    const answer = await hop(view, send);
    if (!isObject(answer as unknown))
      throw new TypeError(`The hop of the feature "${name}" must return the response`);
    return 'discard' in answer ? (answer as HopResponse) : madeUpReply(answer, attempt);
  };
}

/** A feature of the program's own, for the `features` option. */
export function defineFeature(definition: FeatureDefinition): Feature {
  checkOption('feature', definition, DEFINITION);
  const { name, layer, hop } = definition ?? {};
  if (!name) throw badOption('feature.name', 'a string that is not empty', name);
  const when = (): boolean => true;
  return feature({
    name,
    layers: layer && [{ stage: 'wrap', when, run: (config, next) => runMiddleware([layer], config, next) }],
    hops: hop && [{ stage: 'wrap', when, run: toHopStep(name, hop) }],
  });
}
