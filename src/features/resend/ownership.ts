import type { InterceptorLists } from '../../core/feature/feature';
import type { RequestConfig } from '../../core/types/config';
import { isObject } from '../../runtime/kinds';

/** Such as `retryDelay`. Flags such as `_retry` and `isRetry` are left out: they mark a resend after a login. */
const COMPANION = /^retry[A-Z_]/;

/**
 * Programs written for axios keep a count in `retry` for an interceptor of their own, and retrying as well would
 * multiply their requests. They show by a companion key that is no option, or by a count that has run below zero.
 */
export function isOwnCount(config: RequestConfig, { request, response }: InterceptorLists): boolean {
  const { retry } = config;
  if (isObject(retry)) return false;
  const after = response.handlers ?? [];
  if (Number(retry) < 0) return [...(request.handlers ?? []), ...after].some(Boolean);
  return (
    after.some((each) => each?.rejected) &&
    Object.entries(config).some(([key, value]) => COMPANION.test(key) && typeof value !== 'boolean')
  );
}
