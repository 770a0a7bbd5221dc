import type { Call, InternalAxiosRequestConfig } from '../../core/index';
import { isObject } from '../../runtime/kinds';

/** Such as `retryDelay`. Flags such as `_retry` and `isRetry` are left out: they mark a resend after a login. */
const COMPANION = /^retry[A-Z_]/;

/**
 * Programs written for axios keep a count in `retry` for an interceptor of their own, and retrying as well would
 * multiply their requests. We know them by a key such as `retryDelay`, or by a count below zero.
 */
export function isOwnCount(
  config: InternalAxiosRequestConfig,
  { request, response }: Call['interceptors'],
): boolean {
  const { retry } = config;
  if (isObject(retry)) return false;
  const after = response.handlers ?? [];
  if (Number(retry) < 0) return [...(request.handlers ?? []), ...after].some(Boolean);
  return (
    after.some((each) => each?.rejected) &&
    Object.entries(config).some(([key, value]) => COMPANION.test(key) && typeof value !== 'boolean')
  );
}
