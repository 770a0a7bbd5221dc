import {
  afterPostponedWork,
  type AttemptLog,
  type ConfigStep,
  contextOf,
  type HopRequest,
  type HopResponse,
  isSafe,
  lifetimeOf,
  type SendHop,
} from '../../../core/index';
import { isPending } from '../../../runtime/awaitable';
import { shortLived } from '../../../runtime/short-lived';
import { chunksFrom } from '../../../runtime/streams/chunks';
import { parseDirectives } from '../rules/directives';
import { isUsable, isUsableWhileRefreshing } from '../rules/entry';
import { CacheKey } from '../storage/cache-key';
import type { ClientCache } from '../storage/client-cache';
import { askServer, joinKeyOf, requestUnderWay, staleInstead } from './ask-server';
import { invalidateAfter, invalidateAfterAdapter } from './invalidate';
import { bypass, isBrowser, modeOf, notCached, withModeHeader } from './modes';
import { refresh } from './refresh';
import { replyFrom } from './reply';
import { type RequestPlan, SharedRequest } from './shared-request';
import { shareTurn } from './shared-turn';

/** With one of these headers, the caller asks about its own copy, so only the server can answer. */
const OWN_CONDITIONS = ['range', 'if-none-match', 'if-modified-since', 'if-match', 'if-unmodified-since'];

/** The cache's attempt step. A request that the cache may answer takes no turn or proxy until it has missed. */
export const aroundAttempt: ConfigStep<ClientCache | undefined> = (config, next, call) => {
  const method = config.method ?? 'get';
  call.shared!.lifetime ??= lifetimeOf(contextOf(config)!.session);
  if (call.adapter !== 'built-in')
    return isSafe(method) ? next(config) : invalidateAfterAdapter(config, next, call.shared!);
  if (/^(get|head)$/i.test(method)) (call.attempt as AttemptLog).postponed ??= [];
  return next(config);
};

/**
 * The cache's hop step. `wire` sends a hop without the cache. With `isAlone`, another caller's response has turned
 * out to be of no use, so this call joins no other.
 */
export async function sendThroughCache(
  given: HopRequest,
  wire: SendHop,
  client: ClientCache | undefined,
  isAlone: boolean = false,
): Promise<HopResponse> {
  const { handle: attempt } = given;
  const { transport } = attempt;
  const mode = modeOf(given.config, client !== undefined);
  attempt.metadata.fromCache = false;
  attempt.metadata.lastHop = given;
  const passOn = (): Promise<HopResponse> => {
    if (mode === 'only-if-cached' && given.config.cache === mode) throw notCached(given, Boolean(client));
    return afterPostponedWork(given, (request) => bypass(request, mode, wire));
  };
  if (!client || !/^https?:$/.test(given.parsedUrl.protocol)) return passOn();
  const cache = client.loaded;
  if (!isSafe(given.method)) {
    const reply = await passOn();
    if (reply.status >= 400) return reply;
    // No timeout of the request runs while it waits for a store.
    if (client.options.store) attempt.enter('queue');
    await invalidateAfter(given, reply, cache);
    return reply;
  }
  const hidesCookies =
    isBrowser(transport) && (transport.readsBodies || given.config.withCredentials !== false);
  if (mode === 'no-store' || hidesCookies || given.body || !/^(GET|HEAD)$/.test(given.method))
    return passOn();

  const cacheKey = new CacheKey(given, transport);
  const control = cacheKey.headers.get('cache-control') ?? cacheKey.headers.get('pragma');
  const asked = parseDirectives(mode === 'no-cache' ? `no-cache,${control ?? ''}` : control);
  if (asked.has('no-store') || OWN_CONDITIONS.some((name) => cacheKey.headers.has(name))) {
    if (mode === 'only-if-cached') throw notCached(given, true);
    return afterPostponedWork(given, wire);
  }

  attempt.metadata.dropFromCache = shortLived(() => cache.drop(cacheKey));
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
  const plan: RequestPlan = { request, wire, cache, cacheKey, stored };
  if (stored && !mustAsk) {
    const isReady = mode === 'force-cache' || mode === 'only-if-cached' || isUsable(stored, asked);
    if (isReady || isUsableWhileRefreshing(stored, asked)) {
      if (!isReady && !asked.has('only-if-cached')) void refresh(plan, stored);
      client.counts.hits++;
      attempt.request = attempt.onAbort = undefined;
      return replyFrom(stored, given, attempt);
    }
  }
  if (mode === 'only-if-cached' || asked.has('only-if-cached')) {
    client.counts.misses++;
    if (mode === 'only-if-cached') throw notCached(given, true);
    // RFC 9111, 5.2.1.7.
    return {
      status: 504,
      statusText: 'Gateway Timeout',
      headers: {},
      body: chunksFrom(),
      discard(): void {},
    };
  }

  const key = isAlone ? undefined : joinKeyOf(plan);
  const ask = async (shared: SharedRequest): Promise<HopResponse> => {
    if (!isAlone) client.counts.misses++;
    return (await askServer(plan, shared, asked, client)) ?? sendThroughCache(given, wire, client, true);
  };
  const underWay = requestUnderWay(plan, key);
  if (underWay || !attempt.log?.postponed?.length) return ask(underWay ?? new SharedRequest(plan, key));

  let hasTurn = false;
  return shareTurn(given, cache, key, (current, hasWaited) => {
    hasTurn = true;
    // The cache may have the answer by now, so it is asked again.
    return hasWaited ? sendThroughCache(current, wire, client, isAlone) : ask(new SharedRequest(plan, key));
  }).catch((error: unknown) => {
    // An open circuit refuses a request before its turn. After the turn, `stored` may be out of date.
    if (hasTurn) throw error;
    return staleInstead(error, plan, asked);
  });
}
