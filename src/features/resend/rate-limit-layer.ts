import { ensureContext } from '../../core/call/context';
import type { Layer } from '../../core/call/layer';
import { parseEarly } from '../../core/config/transforms';
import type { RezoError } from '../../core/errors/rezo-error';
import type { RequestConfig } from '../../core/types/config';
import type { RezoResponse } from '../../core/types/response';
import { callHooks } from '../hooks/index';
import { resend, type Resend, type ResendPolicy } from './resend';
import { declinedWaits, DEFAULT_MAX_WAIT, DEFAULT_WAIT, readWait, tooLongAdvice } from './wait-time';

declare module '../../core/call/context' {
  interface CallContext {
    /** Rate-limit waits so far. Retries do not renew that budget. */
    waits?: number;
  }
}

export function isRateLimit(status: number, { waitOnStatus }: RequestConfig): boolean {
  return Array.isArray(waitOnStatus) ? waitOnStatus.includes(status) : status === 429;
}

async function decide(
  { response }: RezoError,
  _attempt: number,
  config: RequestConfig,
): Promise<Resend | undefined> {
  if (!response || !isRateLimit(response.status, config)) return undefined;
  const longest = config.maxWaitTime ?? DEFAULT_MAX_WAIT;
  const asked = await readWait(response, config.waitTimeSource);
  const delay = asked ?? Math.min(config.defaultWaitTime ?? DEFAULT_WAIT, longest);
  const context = ensureContext(config);
  const waits = context.waits ?? 0;
  if (delay > longest || waits >= (config.maxWaitAttempts ?? 3)) {
    // Retry may have a higher ceiling, but a wait refused here must stay refused.
    declinedWaits.set(response, delay > longest ? Infinity : (asked ?? 0));
    context.resendAdvice = delay > longest ? tooLongAdvice(delay) : 'Slow down, or raise maxWaitAttempts.';
    return undefined;
  }
  context.waits = waits + 1;
  const hooks = config.hooks?.onRateLimitWait;
  if (hooks) parseEarly(response);
  return { delay, prepare: () => callHooks(hooks, response as RezoResponse, waits + 1, delay) };
}

const policy: ResendPolicy = {
  name: 'rate limit',
  purpose: 'after a rate-limit wait',
  isFailure: isRateLimit,
  decide,
};

/** Waits as long as the server asks, then sends again. Any method qualifies: the server did not act on it. */
export const waitOutRateLimits: Layer = (config, next) => resend(policy, config, next);
