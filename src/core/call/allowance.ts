import { TRANSIENT_STATUSES } from '../errors/flags';
import type { RequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import { contextOf, ensureContext } from './context';

/** How often each feature has sent one call again. */
export interface Allowance {
  /** The method and the path. A config that is sent with others makes a new call. */
  target: string;
  counts: Map<string, { count: number }>;
  hasSucceeded: boolean;
}

declare module './context' {
  interface Inherited {
    /** The call and its resends share this object, until one of them succeeds. */
    allowance?: Allowance;
  }
}

/**
 * An interceptor or a plugin that sends the config again continues the count, or its own retries would multiply
 * ours. It may change the query, the body or `baseURL` as it does.
 */
export function resendsOf(config: RequestConfig, feature: string): { count: number } {
  const { inherited } = ensureContext(config);
  const target = `${config.method} ${String(config.url).split('?')[0]}`;
  if (inherited.allowance?.target !== target || inherited.allowance.hasSucceeded)
    inherited.allowance = { target, counts: new Map(), hasSucceeded: false };
  const { counts } = inherited.allowance;
  return counts.get(feature) ?? counts.set(feature, { count: 0 }).get(feature)!;
}

/** A success resets the counts. A temporary status such as 503 is no success, even if `validateStatus` accepts it. */
export function noteResponse(config: RequestConfig, response: AxiosResponse): void {
  const allowance = contextOf(config)?.inherited.allowance;
  if (allowance) allowance.hasSucceeded = !TRANSIENT_STATUSES.includes(response?.status);
}
