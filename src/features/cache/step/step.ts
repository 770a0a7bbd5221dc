import { Attempt } from '../../../core/adapter/attempt';
import type { SendHop } from '../../../core/adapter/contract';
import { type HopRequest, type HopResponse, hrefOf, type Transport } from '../../../core/adapter/transport';
import { contextOf, copyConfig, ensureSettings } from '../../../core/call/context';
import { badOption, suggest } from '../../../core/errors/failures';
import { isAxiosError, RezoError } from '../../../core/errors/rezo-error';
import type { RequestConfig } from '../../../core/types/config';
import { chunksFrom } from '../../../runtime/streams/chunks';
import { type Directives, parseDirectives } from '../rules/directives';
import type { Entry } from '../rules/entry';
import { isUsable, isUsableOnError, isUsableWhileRefreshing } from '../rules/freshness';
import type { CacheMode } from '../rules/types';
import type { ClientCache } from '../storage/client-cache';
import { type HttpCache, urlKey } from '../storage/http-cache';
import { RequestLookup } from './lookup';
import { replyFrom } from './reply';
import { detach, type Outcome, type Plan, SharedRequest } from './shared-request';

const MODE = /^(default|no-store|reload|no-cache|force-cache|only-if-cached)$/;
const SAFE_METHOD = /^(GET|HEAD|OPTIONS|TRACE|QUERY)$/;
/** With one of these, the caller is asking about a copy of its own, and the server must answer. */
const OWN_CONDITIONS = ['range', 'if-none-match', 'if-modified-since', 'if-match', 'if-unmodified-since'];
const SERVER_FAILURES = new Set([500, 502, 503, 504]);
/** Milliseconds that a refresh in the background may take. */
const LONGEST_REFRESH = 30_000;

const sharedRequestsOf = new WeakMap<HttpCache, Map<string, SharedRequest>>();

function modeOf(config: RequestConfig, isOn: boolean): CacheMode {
  // axios-cache-interceptor's spelling, which programs that have dropped it still use.
  if (isOn && config.cache === false) return 'no-store';
  const mode: unknown = typeof config.cache === 'string' ? config.cache : config.fetchOptions?.cache;
  if (mode === undefined) return 'default';
  if (MODE.test(String(mode))) return mode as CacheMode;
  if (isOn) throw badOption('cache', "one of Fetch's cache modes, such as 'reload'", mode, config);
  return 'default';
}

function notCached({ config }: HopRequest): Error {
  const error = new RezoError(
    "The response is not cached, and cache is 'only-if-cached'",
    'ERR_CACHE_MISS',
    config,
  );
  error.isRetryable = false;
  return suggest(error, "Make the client with cache: true, and use 'force-cache' to fetch what is missing.");
}

/** A browser has a cache of its own, and adds cookies that we cannot see and so could not keep apart. */
function isBrowsers(transport: Transport): boolean {
  return Boolean(transport.readsBodies || (transport.webTypes && globalThis.location));
}

function passOn(
  request: HopRequest,
  mode: CacheMode,
  transport: Transport,
  wire: SendHop,
): Promise<HopResponse> {
  const { config } = request;
  if (mode === 'only-if-cached' && config.cache === mode) throw notCached(request);
  if (config.cache !== mode || !isBrowsers(transport)) return wire(request);
  const fetchOptions = { ...config.fetchOptions, cache: mode };
  return wire({ ...request, config: copyConfig(config, { fetchOptions }) });
}

/** RFC 9111, 4.4. A server may invalidate only URLs of its own origin. */
async function invalidateAfter(request: HopRequest, reply: HopResponse, cache: HttpCache): Promise<void> {
  const base = hrefOf(request);
  const named = [reply.headers.location, reply.headers['content-location'], reply.url]
    .flatMap((text) => (text && URL.canParse(String(text), base) ? [new URL(String(text), base)] : []))
    .filter((url) => url.origin === request.url.origin)
    .map((url) => urlKey(url, url.pathname + url.search));
  await cache.invalidate([urlKey(request.url, request.path), ...named]);
}

/** Joins the flight of an identical request, or starts one. */
function sharedRequestFor(plan: Plan): SharedRequest {
  const { cache, lookup, request, stored } = plan;
  // Progress and pace belong to one caller.
  if (request.config.onDownloadProgress || request.config.maxRate) return new SharedRequest(plan, () => {});
  const underWay = sharedRequestsOf.get(cache) ?? new Map<string, SharedRequest>();
  sharedRequestsOf.set(cache, underWay);
  const key = JSON.stringify([
    request.method,
    lookup.url,
    lookup.identity,
    request.headers,
    stored?.conditions,
  ]);
  const current = underWay.get(key);
  if (current?.isJoinable) return current;
  const shared: SharedRequest = new SharedRequest(
    plan,
    () => underWay.get(key) === shared && underWay.delete(key),
  );
  underWay.set(key, shared);
  return shared;
}

async function refresh(plan: Plan, stored: Entry): Promise<void> {
  const { cache, lookup } = plan;
  const key = JSON.stringify([lookup.url, lookup.identity, lookup.select(stored.vary)]);
  if (cache.refreshing.has(key)) return;
  cache.refreshing.add(key);
  const config = detach(plan.request.config, {
    onDownloadProgress: undefined,
    responseType: undefined,
  });
  ensureSettings(config).limits = { total: LONGEST_REFRESH };
  let attempt: Attempt | undefined;
  const run = async (caller: Attempt): Promise<void> => {
    const request = { ...plan.request, method: 'GET', config, handle: caller };
    const outcome = await sharedRequestFor({ ...plan, request }).join(caller, request);
    if (!outcome) return;
    const reply = 'reply' in outcome ? outcome.reply : undefined;
    const setCookie = 'reply' in outcome ? outcome.reply.headers['set-cookie'] : outcome.setCookie;
    if (setCookie && reply?.status !== 407)
      await contextOf(config)?.onLateHeaders?.(request, { 'set-cookie': setCookie });
    let size = 0;
    for await (const chunk of reply?.body ?? []) if ((size += chunk.byteLength) > cache.maxSize) break;
  };
  // Nobody is waiting to hear of a failure, and the next request tries again.
  await new Promise((resolve) =>
    run((attempt = new Attempt(config, plan.transport, plan.features, resolve))).then(resolve, resolve),
  );
  attempt?.abort(new Error('The refresh is over'));
  cache.refreshing.delete(key);
}

function isOutage(error: unknown): boolean {
  const { isNetworkError, isTimeout, isTlsError } = isAxiosError(error) ? error : RezoError.from(error);
  return Boolean(isNetworkError || isTimeout) && !isTlsError;
}

/** Asks the server, and falls back on the stored response where `stale-if-error` allows. */
async function ask(
  plan: Plan,
  attempt: Attempt,
  asked: Directives,
  client: ClientCache,
): Promise<HopResponse> {
  const { request, stored } = plan;
  const mayFallBack = (): boolean => stored !== undefined && isUsableOnError(stored, asked);
  let shared = sharedRequestFor(plan);
  const fly = async (): Promise<Outcome> => {
    const outcome = await shared.join(attempt, request);
    attempt.throwIfAborted();
    if (outcome || !attempt.rescue) return outcome;
    return (shared = new SharedRequest(plan, () => {})).join(attempt, request);
  };
  let outcome: Outcome;
  try {
    outcome = await new Promise<Outcome>((resolve, reject) => {
      attempt.rescue = (timeout) => {
        if ((timeout as RezoError).phase === 'total' || !mayFallBack()) return false;
        attempt.rescue = undefined;
        shared.leave(attempt, timeout);
        resolve(undefined);
        return true;
      };
      fly().then(resolve, reject);
    });
  } catch (error) {
    if (!mayFallBack() || !isOutage(error)) throw error;
  } finally {
    attempt.rescue = undefined;
  }
  attempt.throwIfAborted();
  if (!outcome) return replyFrom(stored!, request, attempt);
  if ('confirmed' in outcome) {
    client.counts.revalidations++;
    return replyFrom(outcome.confirmed, request, attempt, outcome.setCookie);
  }
  const { reply } = outcome;
  if (!SERVER_FAILURES.has(reply.status) || !mayFallBack()) return reply;
  await reply.discard();
  return replyFrom(stored!, request, attempt, reply.headers['set-cookie']);
}

/** As Fetch does, tells the caches on the way that their copies will not do either. */
function withModeHeader(request: HopRequest, mode: CacheMode, lookup: RequestLookup): HopRequest {
  if ((mode !== 'reload' && mode !== 'no-cache') || lookup.headers.has('cache-control')) return request;
  const headers = { ...request.headers, 'Cache-Control': mode === 'reload' ? 'no-cache' : 'max-age=0' };
  return { ...request, headers };
}

/** The cache's hop step. `wire` sends a hop that the cache has no part in. */
export async function sendThroughCache(
  given: HopRequest,
  wire: SendHop,
  attempt: Attempt,
): Promise<HopResponse> {
  const { transport } = attempt;
  const client = contextOf(given.config)?.cache;
  const mode = modeOf(given.config, client !== undefined);
  attempt.metadata.fromCache = false;
  if (!client || !/^https?:$/.test(given.url.protocol)) return passOn(given, mode, transport, wire);
  const cache = client.loaded;

  if (!SAFE_METHOD.test(given.method)) {
    const reply = await passOn(given, mode, transport, wire);
    if (reply.status >= 400) return reply;
    // No timeout of the request runs while it waits for a store.
    if (client.options.store) attempt.enter('queue');
    await invalidateAfter(given, reply, cache);
    return reply;
  }
  const hidesCookies =
    isBrowsers(transport) && (transport.readsBodies || given.config.withCredentials !== false);
  if (mode === 'no-store' || hidesCookies || given.body || !/^(GET|HEAD)$/.test(given.method))
    return passOn(given, mode, transport, wire);

  const lookup = new RequestLookup(given, transport);
  const control = lookup.headers.get('cache-control') ?? lookup.headers.get('pragma');
  const asked = parseDirectives(mode === 'no-cache' ? `no-cache,${control ?? ''}` : control);
  if (asked.has('no-store') || OWN_CONDITIONS.some((name) => lookup.headers.has(name))) {
    if (mode === 'only-if-cached') throw notCached(given);
    return wire(given);
  }

  let stored = mode === 'reload' ? undefined : cache.storage.find(lookup);
  if (stored instanceof Promise) {
    attempt.enter('queue');
    stored = await stored;
    attempt.enter('connect');
  }
  attempt.throwIfAborted();
  const plan: Plan = {
    request: withModeHeader(given, mode, lookup),
    transport,
    features: attempt.features,
    cache,
    lookup,
    stored,
  };
  if (stored) {
    const isReady = mode === 'force-cache' || mode === 'only-if-cached' || isUsable(stored, asked);
    if (isReady || isUsableWhileRefreshing(stored, asked)) {
      if (!isReady && !asked.has('only-if-cached')) void refresh(plan, stored);
      client.counts.hits++;
      attempt.request = attempt.onAbort = undefined;
      return replyFrom(stored, given, attempt);
    }
  }
  client.counts.misses++;
  if (mode === 'only-if-cached') throw notCached(given);
  // RFC 9111, 5.2.1.7.
  if (asked.has('only-if-cached'))
    return {
      status: 504,
      statusText: 'Gateway Timeout',
      headers: {},
      body: chunksFrom(),
      discard(): void {},
    };
  return ask(plan, attempt, asked, client);
}
