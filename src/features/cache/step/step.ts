import {
  afterPostponedWork,
  type Attempt,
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
import { policyFor } from '../rules/policy';
import type { CacheMode } from '../rules/types';
import { bodyKeyOf } from '../storage/body-key';
import { CacheKey } from '../storage/cache-key';
import type { ClientCache } from '../storage/client-cache';
import { askServer, joinKeyOf, requestUnderWay, staleInstead } from './ask-server';
import { invalidateAfter, invalidateAfterAdapter } from './invalidate';
import {
  bypass,
  isBrowser,
  modeOf,
  notCached,
  refuseIfOnlyCached,
  warnIfIgnored,
  withModeHeader,
} from './modes';
import { refresh } from './refresh';
import { replyFrom } from './reply';
import { answersRead, RequestPlan, SharedRequest } from './shared-request';
import { shareTurn } from './shared-turn';
import { hasTags, tagsAfter } from './tags';

/** With one of these headers, the caller asks about its own copy, so only the server can answer. */
const OWN_CONDITIONS = ['range', 'if-none-match', 'if-modified-since', 'if-match', 'if-unmodified-since'];

/** The cache's attempt step. A request that the cache may answer takes no turn or proxy until it has missed. */
export const aroundAttempt: ConfigStep<ClientCache | undefined> = (config, next, call) => {
  const { shared: client } = call;
  if (!client) {
    warnIfIgnored(config);
    return next(config);
  }
  const method = config.method ?? 'get';
  call.shared!.lifetime ??= lifetimeOf(contextOf(config)!.session);
  if (call.adapter !== 'built-in')
    return isSafe(method) ? next(config) : invalidateAfterAdapter(config, next, client);
  if (policyFor(config, client.loaded.policy).methods.includes(method.toUpperCase()))
    (call.attempt as AttemptLog).postponed ??= [];
  return next(config);
};

/** No timeout of the request runs while it waits for a store. */
async function fromStore<Value>(pending: PromiseLike<Value>, attempt: Attempt): Promise<Value> {
  attempt.enter('queue');
  const value = await pending;
  attempt.enter('connect');
  attempt.throwIfAborted();
  return value;
}

/** Sends a request that the cache takes no part in. A write removes the entries that it outdates. */
function passOn(
  given: HopRequest,
  mode: CacheMode,
  wire: SendHop,
  client?: ClientCache,
): Promise<HopResponse> {
  refuseIfOnlyCached(given, Boolean(client));
  const sending = afterPostponedWork(given, (request) => bypass(request, mode, wire));
  return client && !isSafe(given.method)
    ? sending.then((reply) => invalidateAfter(given, reply, client))
    : sending;
}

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
  if (!client || !/^https?:$/.test(given.parsedUrl.protocol)) return passOn(given, mode, wire, client);
  const cache = client.loaded;
  const policy = policyFor(given.config, cache.policy);
  const hidesCookies =
    isBrowser(transport) && (transport.readsBodies || given.config.withCredentials !== false);
  if (mode === 'no-store' || hidesCookies || !policy.methods.includes(given.method))
    return passOn(given, mode, wire, client);
  const isPost = given.method === 'POST';
  const body = isPost ? await bodyKeyOf(given) : undefined;
  if (isPost ? !body : given.body) return passOn(given, mode, wire, client);

  const cacheKey = new CacheKey(given, transport, policy, body);
  const control = cacheKey.headers.get('cache-control') ?? cacheKey.headers.get('pragma');
  const asked = parseDirectives(mode === 'no-cache' ? `no-cache,${control ?? ''}` : control);
  if (asked.has('no-store') || OWN_CONDITIONS.some((name) => cacheKey.headers.has(name))) {
    if (mode === 'only-if-cached') throw notCached(given, true);
    return passOn(given, mode, wire, client);
  }

  attempt.metadata.dropFromCache = shortLived(() => cache.drop(cacheKey));
  let found = mode === 'reload' ? undefined : cache.storage.find(cacheKey);
  if (isPending(found)) found = await fromStore(found, attempt);
  attempt.throwIfAborted();
  let stored = found && hasTags(found, policy.tags) ? found.under(policy) : undefined;
  // A resend must reach the server. A stored success still serves to revalidate, and for `stale-if-error`.
  const mustAsk =
    contextOf(given.config)!.isResent && mode !== 'only-if-cached' && !asked.has('only-if-cached');
  if (mustAsk && stored && stored.head.status >= 400) stored = undefined;
  const plan = new RequestPlan(withModeHeader(given, mode, cacheKey), wire, cache, cacheKey, stored);
  if (stored && !mustAsk) {
    const isReady = mode === 'force-cache' || mode === 'only-if-cached' || isUsable(stored, asked);
    // A POST is never sent behind the program's back.
    if (isReady || (!isPost && isUsableWhileRefreshing(stored, asked))) {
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

  const tags = tagsAfter(found, policy.tags);
  if (tags.length > 0) {
    const stamps = cache.storage.stamp(tags, policy);
    plan.stamps = isPending(stamps) ? await fromStore(stamps, attempt) : stamps;
  }
  const key = isAlone ? undefined : joinKeyOf(plan);
  const ask = async (shared: SharedRequest): Promise<HopResponse> => {
    if (!isAlone) client.counts.misses++;
    const reply = await askServer(plan, shared, asked, client);
    if (!reply) return sendThroughCache(given, wire, client, true);
    return isPost && !answersRead(reply.status) ? invalidateAfter(given, reply, client) : reply;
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
