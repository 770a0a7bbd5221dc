import { type HopResponse, isAxiosError, RezoError, withoutRequestIds } from '../../../core/index';
import { shortLived } from '../../../runtime/short-lived';
import type { Directives } from '../rules/directives';
import { isUsableOnError } from '../rules/entry';
import type { ClientCache } from '../storage/client-cache';
import { replyFrom } from './reply';
import type { RequestPlan, SharedRequest, SharedResult } from './shared-request';

/** With those from 520, a CDN says that it cannot reach the origin. */
const isOutageStatus = (status: number): boolean => /^5(0[0234]|2\d|30)$/.test(String(status));

/** Whether the server could not be reached. A refusal by TLS or the guard is no outage. */
function isOutage(thrown: unknown): boolean {
  const error = (isAxiosError(thrown) ? thrown : RezoError.from(thrown)) as RezoError;
  if (error.isTlsError) return false;
  if (error.isNetworkError || error.isTimeout || error.code === 'ERR_PROXY_UNAVAILABLE') return true;
  return error.code === 'ERR_PROXY_TUNNEL' && Boolean(error.isRetryable);
}

/** The same for all requests that can share one response. Progress events and `maxRate` cannot be shared. */
export function joinKeyOf({ cacheKey, request, stored, stamps }: RequestPlan): string | undefined {
  const { url, identity, body, policy } = cacheKey;
  const { onDownloadProgress, onUploadProgress, maxRate } = request.config;
  if (onDownloadProgress || maxRate || (body && onUploadProgress)) return undefined;
  const headers: string[] = [];
  for (const spelling of Object.keys(request.headers)) {
    const name = spelling.toLowerCase();
    const value = withoutRequestIds(name, String(request.headers[spelling]));
    if (value !== undefined && !body?.headers.includes(name)) headers.push(`${name}:${value}`);
  }
  const rules = `${policy.ttl},${policy.maxAge},${policy.staleIfError}`;
  // The identity is JSON already.
  return identity + JSON.stringify([request.method, url, headers.sort(), stored?.conditions, rules, stamps]);
}

export function requestUnderWay({ cache }: RequestPlan, key: string | undefined): SharedRequest | undefined {
  const current = cache.joinable.get(key!) as SharedRequest | undefined;
  return current?.isJoinable ? current : undefined;
}

/** Gives the stored response if `error` is an outage and `stale-if-error` allows. Otherwise it throws `error`. */
export function staleInstead(
  error: unknown,
  { request, stored }: RequestPlan,
  asked: Directives,
): HopResponse {
  const { handle: attempt } = request;
  attempt.throwIfAborted();
  if (!stored || !isUsableOnError(stored, asked) || !isOutage(error)) throw error;
  // The queue and the proxy pool must still learn that the request failed.
  attempt.log!.error = error;
  return replyFrom(stored, request, attempt);
}

/**
 * Asks the server through `shared`, and falls back on the stored response where `stale-if-error` allows. Gives
 * nothing if that request was another caller's, and its response cannot be shared.
 */
export async function askServer(
  plan: RequestPlan,
  shared: SharedRequest,
  asked: Directives,
  client: ClientCache,
): Promise<HopResponse | undefined> {
  const { request, stored } = plan;
  const { handle: attempt } = request;
  const mayFallBack = (): boolean => stored !== undefined && isUsableOnError(stored, asked);
  let outcome: SharedResult;
  try {
    outcome = await new Promise<SharedResult>((resolve, reject) => {
      attempt.rescue = shortLived((timeout) => {
        if ((timeout as RezoError).phase === 'total' || !mayFallBack()) return false;
        attempt.rescue = undefined;
        shared.leave(attempt, timeout);
        reject(timeout);
        return true;
      });
      shared.join(attempt, request, plan.cacheKey).then(resolve, reject);
    });
  } catch (error) {
    return staleInstead(error, plan, asked);
  } finally {
    attempt.rescue = undefined;
  }
  attempt.throwIfAborted();
  if (!outcome) return undefined;
  if ('confirmed' in outcome) {
    client.counts.revalidations++;
    attempt.metadata.replaced = outcome.by && { status: outcome.by.status, headers: outcome.by.headers };
    return replyFrom(outcome.confirmed, request, attempt, outcome.by);
  }
  const { reply } = outcome;
  if (!isOutageStatus(reply.status) || !mayFallBack()) return reply;
  await reply.discard();
  attempt.metadata.replaced = { status: reply.status, headers: reply.headers };
  return replyFrom(stored!, request, attempt, reply);
}
