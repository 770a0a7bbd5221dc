import { contextOf } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import { addressOf } from '../../core/url/url';
import { BoundedMap } from '../../runtime/bounded-map';
import { pageUrl, tryUrl } from '../../runtime/host/page';
import { RollingCounts } from '../../runtime/rolling-counts';
import type { RetryBudget } from './types';

const SPAN = 10_000;
const MOST_ORIGINS = 5000;

/** A client's calls and retries, by origin. Its options are copied for each request, so they cannot hold these. */
export interface BudgetState {
  origins?: BoundedMap<string, RollingCounts>;
}

/** For a bare `Axios`, which has no state of its own. */
const bareState: BudgetState = {};

export function countsOf(config: RequestConfig): RollingCounts {
  const state =
    (contextOf(config)?.session?.().states.get('retryBudget') as BudgetState | undefined) ?? bareState;
  const origins = (state.origins ??= new BoundedMap(MOST_ORIGINS));
  const origin = config.socketPath || (tryUrl(addressOf(config), pageUrl())?.origin ?? '');
  const counts = origins.get(origin) ?? new RollingCounts(SPAN);
  origins.set(origin, counts);
  return counts;
}

/** Takes one retry from the origin's budget. Returns false if there is none left. */
export function takeRetry(config: RequestConfig, { ratio, min }: RetryBudget): boolean {
  const counts = countsOf(config);
  const isAllowed = counts.total('marks') + 1 <= (min ?? 10) + (ratio ?? 0.2) * counts.total('calls');
  if (isAllowed) counts.add(0, 1);
  return isAllowed;
}
