import type { ClientCache } from '../storage/client-cache';
import { type Directives, parseDirectives } from '../rules/directives';
import type { Entry } from '../rules/entry';
import { isUsable, isUsableOnError, isUsableWhileRefreshing } from '../rules/freshness';
import { type HttpCache, urlKey } from '../storage/http-cache';
import { contextOf } from '../../../core/call/context';
import type { CacheMode } from '../rules/types';
import type { RequestConfig } from '../../../core/types/config';
import { badOption, suggest } from '../../../core/errors/failures';
import { isAxiosError, RezoError } from '../../../core/errors/rezo-error';
import {
  chunksFrom,
  type HopRequest,
  type HopResponse,
  hrefOf,
  type Transport,
} from '../../../core/adapter/transport';
import { detach, Flight, type Outcome, type Plan } from './shared-request';
import { RequestLookup } from './lookup';
import { replyFrom } from './reply';
import { Exchange } from '../../../core/adapter/attempt';
import type { SendHop } from '../../../core/adapter/step';

const MODE = /^(default|no-store|reload|no-cache|force-cache|only-if-cached)$/;
const SAFE_METHOD = /^(GET|HEAD|OPTIONS|TRACE|QUERY)$/;
/** With one of these, the caller is asking about a copy of its own, and the server must answer. */
const OWN_CONDITIONS = ['range', 'if-none-match', 'if-modified-since', 'if-match', 'if-unmodified-since'];
const SERVER_FAILURES = new Set([500, 502, 503, 504]);
/** Milliseconds that a refresh in the background may take. */
const LONGEST_REFRESH = 30_000;

const flightsOf = new WeakMap<HttpCache, Map<string, Flight>>();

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
  return wire({ ...request, config: Object.assign(Object.create(null), config, { fetchOptions }) });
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
function flightFor(plan: Plan): Flight {
  const { cache, lookup, request, stored } = plan;
  // Progress and pace belong to one caller.
  if (request.config.onDownloadProgress || request.config.maxRate) return new Flight(plan, () => {});
  const flights = flightsOf.get(cache) ?? new Map<string, Flight>();
  flightsOf.set(cache, flights);
  const key = JSON.stringify([
    request.method,
    lookup.url,
    lookup.identity,
    request.headers,
    stored?.conditions,
  ]);
  const current = flights.get(key);
  if (current?.isJoinable) return current;
  const flight: Flight = new Flight(plan, () => flights.get(key) === flight && flights.delete(key));
  flights.set(key, flight);
  return flight;
}

async function refresh(plan: Plan, stored: Entry): Promise<void> {
  const { cache, lookup } = plan;
  const key = JSON.stringify([lookup.url, lookup.identity, lookup.select(stored.vary)]);
  if (cache.refreshing.has(key)) return;
  cache.refreshing.add(key);
  const config = detach(plan.request.config, {
    timeouts: { total: LONGEST_REFRESH },
    onDownloadProgress: undefined,
    responseType: undefined,
  });
  let exchange: Exchange | undefined;
  const run = async (caller: Exchange): Promise<void> => {
    const request = { ...plan.request, method: 'GET', config, handle: caller };
    const outcome = await flightFor({ ...plan, request }).join(caller, request);
    if (!outcome) return;
    const reply = 'reply' in outcome ? outcome.reply : undefined;
    const setCookie = 'reply' in outcome ? outcome.reply.headers['set-cookie'] : outcome.setCookie;
    if (setCookie && reply?.status !== 407)
      await contextOf(config)?.cookies?.write(request.url, request.path, setCookie as string[]);
    let size = 0;
    for await (const chunk of reply?.body ?? []) if ((size += chunk.byteLength) > cache.maxSize) break;
  };
  // Nobody is waiting to hear of a failure, and the next request tries again.
  await new Promise((resolve) => run((exchange = new Exchange(config, resolve))).then(resolve, resolve));
  exchange?.abort(new Error('The refresh is over'));
  cache.refreshing.delete(key);
}

function isOutage(error: unknown): boolean {
  const { isNetworkError, isTimeout, isTlsError } = isAxiosError(error) ? error : RezoError.from(error);
  return Boolean(isNetworkError || isTimeout) && !isTlsError;
}

/** Asks the server, and falls back on the stored response where `stale-if-error` allows. */
async function ask(
  plan: Plan,
  exchange: Exchange,
  asked: Directives,
  client: ClientCache,
): Promise<HopResponse> {
  const { request, stored } = plan;
  const mayFallBack = (): boolean => stored !== undefined && isUsableOnError(stored, asked);
  let flight = flightFor(plan);
  const fly = async (): Promise<Outcome> => {
    const outcome = await flight.join(exchange, request);
    exchange.throwIfAborted();
    if (outcome || !exchange.rescue) return outcome;
    return (flight = new Flight(plan, () => {})).join(exchange, request);
  };
  let outcome: Outcome;
  try {
    outcome = await new Promise<Outcome>((resolve, reject) => {
      exchange.rescue = (timeout) => {
        if ((timeout as RezoError).phase === 'total' || !mayFallBack()) return false;
        exchange.rescue = undefined;
        flight.leave(exchange, timeout);
        resolve(undefined);
        return true;
      };
      fly().then(resolve, reject);
    });
  } catch (error) {
    if (!mayFallBack() || !isOutage(error)) throw error;
  } finally {
    exchange.rescue = undefined;
  }
  exchange.throwIfAborted();
  if (!outcome) return replyFrom(stored!, request, exchange);
  if ('confirmed' in outcome) {
    client.counts.revalidations++;
    return replyFrom(outcome.confirmed, request, exchange, outcome.setCookie);
  }
  const { reply } = outcome;
  if (!SERVER_FAILURES.has(reply.status) || !mayFallBack()) return reply;
  await reply.discard();
  return replyFrom(stored!, request, exchange, reply.headers['set-cookie']);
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
  exchange: Exchange,
  transport: Transport,
  wire: SendHop,
): Promise<HopResponse> {
  const client = contextOf(given.config)?.cache;
  const mode = modeOf(given.config, client !== undefined);
  exchange.journey.fromCache = false;
  if (!client || !/^https?:$/.test(given.url.protocol)) return passOn(given, mode, transport, wire);
  const cache = client.loaded ?? (await client.use((loaded) => loaded));

  if (!SAFE_METHOD.test(given.method)) {
    const reply = await passOn(given, mode, transport, wire);
    if (reply.status >= 400) return reply;
    // No timeout of the request runs while it waits for a store.
    if (client.options.store) exchange.enter('queue');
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

  let stored = mode === 'reload' ? undefined : cache.shelf.find(lookup);
  if (stored instanceof Promise) {
    exchange.enter('queue');
    stored = await stored;
    exchange.enter('connect');
  }
  exchange.throwIfAborted();
  const plan: Plan = { request: withModeHeader(given, mode, lookup), transport, cache, lookup, stored };
  if (stored) {
    const isReady = mode === 'force-cache' || mode === 'only-if-cached' || isUsable(stored, asked);
    if (isReady || isUsableWhileRefreshing(stored, asked)) {
      if (!isReady && !asked.has('only-if-cached')) void refresh(plan, stored);
      client.counts.hits++;
      exchange.request = exchange.onAbort = undefined;
      return replyFrom(stored, given, exchange);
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
  return ask(plan, exchange, asked, client);
}
