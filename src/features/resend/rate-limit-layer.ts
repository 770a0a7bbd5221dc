import {
  type AxiosAdapter,
  type AxiosPromise,
  type AxiosResponse,
  type Call,
  type InternalAxiosRequestConfig,
  resend,
  type Resend,
  type RezoError,
  type RezoResponse,
} from '../../core/index';
import { defineValue } from '../../runtime/properties';
import { checkWaitOptions } from './checks';
import { saysNotToRetry } from './should-retry';
import {
  declinedWaits,
  DEFAULT_MAX_WAIT,
  guessWait,
  readWait,
  refusesPermission,
  tooLongAdvice,
} from './wait-time';

function waitsOn(status: number, { waitOnStatus }: InternalAxiosRequestConfig): boolean {
  return Array.isArray(waitOnStatus) ? waitOnStatus.includes(status) : status === 429;
}

export function isRateLimit(response: AxiosResponse, config: InternalAxiosRequestConfig): boolean {
  // A program that says where the wait is has its own way to tell.
  const readsOwnWait = (config.waitTimeSource ?? 'retry-after') !== 'retry-after';
  return waitsOn(response.status, config) && (readsOwnWait || !refusesPermission(response));
}

/** Waits as long as the server asks, then sends again. Any method qualifies: the server did not act on it. */
export function waitOutRateLimits(
  config: InternalAxiosRequestConfig,
  next: AxiosAdapter,
  { resends }: Call,
): AxiosPromise {
  checkWaitOptions(config);
  async function decide(error: RezoError): Promise<Resend | undefined> {
    const { response } = error;
    if (!response || !isRateLimit(response, config) || saysNotToRetry(error)) return undefined;
    const longest = config.maxWaitTime ?? DEFAULT_MAX_WAIT;
    const asked = await readWait(response, config.waitTimeSource);
    const delay = asked ?? guessWait(response, config);
    if (delay > longest || resends.count >= (config.maxWaitAttempts ?? 3)) {
      // Retry may have a higher ceiling, but a wait refused here must stay refused.
      declinedWaits.set(response, delay > longest ? Infinity : (asked ?? 0));
      const advice = delay > longest ? tooLongAdvice(delay) : 'Slow down, or raise maxWaitAttempts.';
      defineValue(error, 'suggestion', advice);
      return undefined;
    }
    const wait = ++resends.count;
    const prepare = async (): Promise<void> => {
      for (const hook of config.hooks?.onRateLimitWait ?? [])
        await hook(response as RezoResponse, wait, delay);
    };
    return { delay, prepare };
  }
  const purpose = 'after a rate-limit wait';
  return resend({ name: 'rate limit', purpose, isFailure: waitsOn, decide }, config, next);
}
