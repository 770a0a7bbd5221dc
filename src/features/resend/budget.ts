import type { Call, InternalAxiosRequestConfig } from '../../core/index';
import { BoundedMap } from '../../runtime/bounded-map';
import { pageUrl, tryUrl } from '../../runtime/host/page';
import { RollingCounts } from '../../runtime/rolling-counts';
import type { RetryBudget } from './types';

const SPAN = 10_000;
const MOST_ORIGINS = 5000;

/** A client's calls and retries, by origin. Its options are copied for each request, so they cannot hold these. */
export interface Budgets {
  origins?: BoundedMap<string, RollingCounts>;
}

/** For a bare `Axios`, which has no state of its own. */
const bareBudgets: Budgets = {};

export function countsOf(call: Call<Budgets | undefined>, config: InternalAxiosRequestConfig): RollingCounts {
  const origins = ((call.shared ?? bareBudgets).origins ??= new BoundedMap(MOST_ORIGINS));
  const origin = config.socketPath || (tryUrl(call.address, pageUrl())?.origin ?? '');
  const counts = origins.get(origin) ?? new RollingCounts(SPAN);
  origins.set(origin, counts);
  return counts;
}

/** Takes one retry from the origin's budget. Returns false if there is none left. */
export function takeRetry(counts: RollingCounts, { ratio, min }: RetryBudget): boolean {
  const isAllowed = counts.total('marks') + 1 <= (min ?? 10) + (ratio ?? 0.2) * counts.total('calls');
  if (isAllowed) counts.add(0, 1);
  return isAllowed;
}
