import { Attempt } from '../../../core/adapter/attempt';
import type { SendHop } from '../../../core/adapter/contract';
import { type HopRequest, type HopResponse, hrefOf, type Transport } from '../../../core/adapter/transport';
import { contextOf, copyConfig, ensureSettings } from '../../../core/call/context';
import { badOption, suggest } from '../../../core/errors/failures';
import { isAxiosError, RezoError } from '../../../core/errors/rezo-error';
import type { RequestConfig } from '../../../core/types/config';
import { isSafe } from '../../../core/url/methods';
import { isPending } from '../../../runtime/awaitable';
import { tryUrl } from '../../../runtime/host/page';
import { chunksFrom } from '../../../runtime/streams/chunks';
import { shortLived } from '../../../runtime/short-lived';
import { type Directives, parseDirectives } from '../rules/directives';
import { type CacheEntry, isUsable, isUsableOnError, isUsableWhileRefreshing } from '../rules/entry';
import type { CacheMode } from '../rules/types';
import { CacheKey, urlKey } from '../storage/cache-key';
import type { HttpCache } from '../storage/http-cache';
import { replyFrom } from './reply';
import { detach, type RequestPlan, SharedRequest, type SharedResult } from './shared-request';

const MODE = /^(default|no-store|reload|no-cache|force-cache|only-if-cached)$/;
/** With one of these headers, the caller asks about its own copy, so only the server can answer. */
const OWN_CONDITIONS = ['range', 'if-none-match', 'if-modified-since', 'if-match', 'if-unmodified-since'];
const SERVER_FAILURES = new Set([500, 502, 503, 504]);
/** Milliseconds that a refresh in the background may take. */
const LONGEST_REFRESH = 30_000;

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
  const message = "The response is not cached, and cache is 'only-if-cached'";
  const error = new RezoError(message, 'ERR_CACHE_MISS', config);
  error.isRetryable = false;
  const start = contextOf(config)?.cache ? 'Use' : 'Make the client with cache: true, and use';
  return suggest(error, `${start} 'force-cache' to fetch what is missing.`);
}

/** A browser has its own cache. It also adds cookies that we cannot see, so we could mix up its users. */
function isBrowser(transport: Transport): boolean {
  return Boolean(transport.readsBodies || (transport.webTypes && globalThis.location));
}

/** Sends a request that our cache takes no part in. A browser's own cache is given the mode. */
function bypass(request: HopRequest, mode: CacheMode, via: Transport, wire: SendHop): Promise<HopResponse> {
  const { config } = request;
  if (mode === 'only-if-cached' && config.cache === mode) throw notCached(request);
  if (config.cache !== mode || !isBrowser(via)) return wire(request);
  const fetchOptions = { ...config.fetchOptions, cache: mode };
  return wire({ ...request, config: copyConfig(config, { fetchOptions }) });
}

/** RFC 9111, 4.4. A server may invalidate only URLs of its own origin. */
async function invalidateAfter(request: HopRequest, reply: HopResponse, cache: HttpCache): Promise<void> {
  const base = hrefOf(request);
  const named = [reply.headers.location, reply.headers['content-location'], reply.url]
    .flatMap((text) => (text && tryUrl(String(text), base)) || [])
    .filter((url) => url.origin === request.url.origin)
    .map((url) => urlKey(url, url.pathname + url.search));
  await cache.invalidate([urlKey(request.url, request.path), ...named]);
}

/** Finds an identical request that is under way, or starts a new one. */
function sharedRequestFor(plan: RequestPlan): SharedRequest {
  const { cache, cacheKey, request, stored } = plan;
  // Progress events and `maxRate` cannot be shared between callers.
  if (request.config.onDownloadProgress || request.config.maxRate) return new SharedRequest(plan);
  const { url, identity } = cacheKey;
  const key = JSON.stringify([request.method, url, identity, request.headers, stored?.conditions]);
  const current = cache.joinable.get(key) as SharedRequest | undefined;
  return current?.isJoinable ? current : new SharedRequest(plan, key);
}

async function refresh(plan: RequestPlan, stored: CacheEntry): Promise<void> {
  const { cache, cacheKey } = plan;
  const key = JSON.stringify([cacheKey.url, cacheKey.identity, cacheKey.select(stored.vary)]);
  if (cache.refreshing.has(key)) return;
  cache.refreshing.add(key);
  const config = detach(plan.request.config, { onDownloadProgress: undefined, responseType: undefined });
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
  // A failure is ignored: nobody waits for this refresh, and the next request tries again.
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
async function askServer(plan: RequestPlan, attempt: Attempt, asked: Directives): Promise<HopResponse> {
  const { request, stored } = plan;
  const mayFallBack = (): boolean => stored !== undefined && isUsableOnError(stored, asked);
  let shared = sharedRequestFor(plan);
  const send = async (): Promise<SharedResult> => {
    const outcome = await shared.join(attempt, request);
    attempt.throwIfAborted();
    if (outcome || !attempt.rescue) return outcome;
    return (shared = new SharedRequest(plan)).join(attempt, request);
  };
  let outcome: SharedResult;
  try {
    outcome = await new Promise<SharedResult>((resolve, reject) => {
      attempt.rescue = shortLived((timeout) => {
        if ((timeout as RezoError).phase === 'total' || !mayFallBack()) return false;
        attempt.rescue = undefined;
        shared.leave(attempt, timeout);
        resolve(undefined);
        return true;
      });
      send().then(resolve, reject);
    });
  } catch (error) {
    if (!mayFallBack() || !isOutage(error)) throw error;
  } finally {
    attempt.rescue = undefined;
  }
  attempt.throwIfAborted();
  if (!outcome) return replyFrom(stored!, request, attempt);
  if ('confirmed' in outcome) {
    contextOf(request.config)!.cache!.counts.revalidations++;
    attempt.metadata.replaced = outcome.by && { status: outcome.by.status, headers: outcome.by.headers };
    return replyFrom(outcome.confirmed, request, attempt, outcome.setCookie);
  }
  const { reply } = outcome;
  if (!SERVER_FAILURES.has(reply.status) || !mayFallBack()) return reply;
  await reply.discard();
  attempt.metadata.replaced = { status: reply.status, headers: reply.headers };
  return replyFrom(stored!, request, attempt, reply.headers['set-cookie']);
}

/** As Fetch does, tells proxies and other caches not to use their copies either. */
function withModeHeader(request: HopRequest, mode: CacheMode, cacheKey: CacheKey): HopRequest {
  if ((mode !== 'reload' && mode !== 'no-cache') || cacheKey.headers.has('cache-control')) return request;
  const headers = { ...request.headers, 'Cache-Control': mode === 'reload' ? 'no-cache' : 'max-age=0' };
  return { ...request, headers };
}

/** The cache's hop step. `wire` sends a hop without the cache. */
export async function sendThroughCache(
  given: HopRequest,
  wire: SendHop,
  attempt: Attempt,
): Promise<HopResponse> {
  const { transport, features } = attempt;
  const client = contextOf(given.config)?.cache;
  const mode = modeOf(given.config, client !== undefined);
  attempt.metadata.fromCache = false;
  if (!client || !/^https?:$/.test(given.url.protocol)) return bypass(given, mode, transport, wire);
  const cache = client.loaded;

  if (!isSafe(given.method)) {
    const reply = await bypass(given, mode, transport, wire);
    if (reply.status >= 400) return reply;
    // No timeout of the request runs while it waits for a store.
    if (client.options.store) attempt.enter('queue');
    await invalidateAfter(given, reply, cache);
    return reply;
  }
  const hidesCookies =
    isBrowser(transport) && (transport.readsBodies || given.config.withCredentials !== false);
  if (mode === 'no-store' || hidesCookies || given.body || !/^(GET|HEAD)$/.test(given.method))
    return bypass(given, mode, transport, wire);

  const cacheKey = new CacheKey(given, transport);
  const control = cacheKey.headers.get('cache-control') ?? cacheKey.headers.get('pragma');
  const asked = parseDirectives(mode === 'no-cache' ? `no-cache,${control ?? ''}` : control);
  if (asked.has('no-store') || OWN_CONDITIONS.some((name) => cacheKey.headers.has(name))) {
    if (mode === 'only-if-cached') throw notCached(given);
    return wire(given);
  }

  let stored = mode === 'reload' ? undefined : cache.storage.find(cacheKey);
  if (isPending(stored)) {
    attempt.enter('queue');
    stored = await stored;
    attempt.enter('connect');
  }
  attempt.throwIfAborted();
  // A resend must reach the server. A stored success still serves to revalidate, and for `stale-if-error`.
  const mustAsk =
    contextOf(given.config)!.isResent && mode !== 'only-if-cached' && !asked.has('only-if-cached');
  if (mustAsk && stored && stored.head.status >= 400) stored = undefined;
  const request = withModeHeader(given, mode, cacheKey);
  const plan: RequestPlan = { request, transport, features, cache, cacheKey, stored };
  if (stored && !mustAsk) {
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
  if (!asked.has('only-if-cached')) return askServer(plan, attempt, asked);
  // RFC 9111, 5.2.1.7.
  return { status: 504, statusText: 'Gateway Timeout', headers: {}, body: chunksFrom(), discard(): void {} };
}
