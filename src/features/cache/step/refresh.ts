import {
  Attempt,
  type AttemptLog,
  type AxiosPromise,
  CanceledError,
  contextOf,
  ensureSettings,
  lifetimeOf,
  renewHop,
  type RequestConfig,
  sendAside,
  type Session,
  toHopResponse,
} from '../../../core/index';
import type { CacheEntry } from '../rules/entry';
import type { PendingResponse } from '../storage/http-cache';
import { joinKeyOf, requestUnderWay } from './ask-server';
import { detach, type RequestPlan, SharedRequest } from './shared-request';

/** Milliseconds that a refresh may take, once it has its turn. */
const LONGEST_REFRESH = 30_000;

/** Asks the server and reads the body, which stores it. The reply's cookies go to the jar. */
async function fetchAgain(stale: RequestPlan, caller: Attempt): Promise<void> {
  const { cache, cacheKey } = stale;
  const request = { ...stale.request, method: 'GET', config: caller.config, handle: caller };
  // The entry was valid with these stamps just now, so they are older than the request, as they must be.
  const plan = { ...stale, request, stamps: stale.stored!.stamps };
  const key = joinKeyOf(plan);
  const shared = requestUnderWay(plan, key) ?? new SharedRequest(plan, key);
  const outcome = await shared.join(caller, request, cacheKey);
  if (!outcome) return;
  const reply = 'reply' in outcome ? outcome.reply : outcome.by;
  if (!reply) return;
  caller.response = caller.toResponse(reply);
  const setCookie = reply.headers['set-cookie'];
  if (setCookie && reply.status !== 407)
    await renewHop(request, { ...toHopResponse({ headers: { 'set-cookie': setCookie } }), url: reply.url });
  if (!('reply' in outcome)) return;
  let size = 0;
  for await (const chunk of reply.body) if ((size += chunk.byteLength) > cache.maxSize) break;
}

/** Renews a stale response in the background. The request keeps to the queue, the breaker and the proxy pool. */
export async function refresh(plan: RequestPlan, stored: CacheEntry): Promise<void> {
  const { cache, cacheKey } = plan;
  const key = JSON.stringify([cacheKey.url, cacheKey.identity, cacheKey.select(stored.vary)]);
  const { transport, session } = plan.request.handle;
  const lifetime = lifetimeOf(session);
  if (cache.refreshing.has(key) || lifetime?.isClosed) return;
  cache.refreshing.add(key);
  // While the refresh waits for its turn, the entry may be renewed or removed. It then sends nothing.
  const waiting: PendingResponse = { cacheKey, stamps: stored.stamps, isOutdated: false };
  cache.track(waiting);
  const release = lifetime?.hold({});
  const send = (config: RequestConfig, _session: unknown, log: AttemptLog): AxiosPromise =>
    new Promise((resolve, reject) => {
      if (waiting.isOutdated) throw new CanceledError('The refresh is not needed');
      session.features.configure(config, session);
      ensureSettings(config).limits = { total: LONGEST_REFRESH };
      const attempt = new Attempt(config, transport, session, reject, log);
      lifetime?.holdAttempt(attempt);
      const end = (): void => {
        if (attempt.response) resolve(attempt.response);
        attempt.abort(new CanceledError('The refresh is over'));
      };
      fetchAgain(plan, attempt).then(end, (error) => attempt.abort(error));
    });
  const config = detach(plan.request.config, {
    onDownloadProgress: undefined,
    responseType: undefined,
    timeouts: undefined,
  });
  Object.assign(contextOf(config)!, { attempts: [], onWait: undefined, phaseListeners: undefined });
  try {
    await sendAside(config, session as Session, ['breaker', 'queue', 'proxyManager'], send);
  } catch {
    // Nobody waits for this refresh, and the next request tries again.
  }
  cache.untrack(waiting);
  cache.refreshing.delete(key);
  release?.();
}
