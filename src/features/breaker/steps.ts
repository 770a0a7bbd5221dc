import { onCancel, signalOf } from '../../core/call/cancellation';
import { contextOf, ensureContext } from '../../core/call/context';
import { responseOf } from '../../core/errors/failures';
import type { AxiosAdapter, RequestConfig } from '../../core/types/config';
import type { AxiosPromise, AxiosResponse } from '../../core/types/response';
import { isSafe } from '../../core/url/methods';
import { addressOf } from '../../core/url/url';
import { pageUrl, tryUrl } from '../../runtime/host/page';
import { shortLived } from '../../runtime/short-lived';
import { toRezoError } from '../resend/index';
import type { Circuits } from './circuits';
import { Exchange, originOf } from './exchange';

export { watchAttempt } from './attempt';
export { Circuits } from './circuits';

declare module '../../core/call/context' {
  interface CallContext {
    /** A user's own adapter has called a built-in one, which sees more and so reports in its place. */
    handOverCircuit?(): void;
  }
}

/** Users' adapters that have been seen to call a built-in one. */
const wrappers = /* @__PURE__ */ new WeakSet<object>();

function firstOrigin(config: RequestConfig): string | undefined {
  // A hook's answer passes for an adapter.
  if (config.adapter && config.adapter === contextOf(config)?.hookAnswer) return undefined;
  return originOf(tryUrl(addressOf(config), pageUrl()), config);
}

function mayBeCached(config: RequestConfig): boolean {
  // The field is the cache's, and this compiles without that feature.
  const context = contextOf(config) as { cache?: unknown } | undefined;
  return Boolean(context?.cache) && isSafe(config.method ?? 'get');
}

/** A call that is going to be refused neither waits for a turn nor uses one up. */
export async function refuseBeforeQueue(
  circuits: Circuits,
  config: RequestConfig,
  next: AxiosAdapter,
): AxiosPromise {
  const origin = mayBeCached(config) ? undefined : firstOrigin(config);
  if (origin) circuits.check(origin, config);
  return next(config);
}

function report(exchange: Exchange, response: AxiosResponse | undefined): void {
  const { status = 0, request, finalUrl } = response ?? {};
  exchange.answered(status, request?.res?.responseUrl ?? request?.responseURL ?? finalUrl);
}

/** A user's own adapter counts as one exchange. */
export async function watchAdapter(
  circuits: Circuits,
  config: RequestConfig,
  next: AxiosAdapter,
): AxiosPromise {
  const adapter = typeof config.adapter === 'function' ? config.adapter : undefined;
  const origin = firstOrigin(config);
  if (!origin || (adapter && wrappers.has(adapter) && mayBeCached(config))) return next(config);
  const exchange = new Exchange(circuits, origin, config);
  ensureContext(config).handOverCircuit = shortLived(() => {
    if (adapter) wrappers.add(adapter);
    exchange.end();
  });
  // The adapter may ignore the signal, and never settle.
  const unsubscribe = onCancel(signalOf(config), (reason) => exchange.end(reason));
  try {
    const response = await next(config);
    report(exchange, response);
    const body = config.responseType === 'stream' ? response?.data : undefined;
    // A listener for `error` would hide a failure that the program does not handle.
    if (typeof body?.once === 'function') body.once('close', () => exchange.end(body.errored));
    else exchange.end();
    return response;
  } catch (error) {
    const response = responseOf(error);
    if (response) report(exchange, response);
    const { isNetworkError, isTimeout } = toRezoError(error, config);
    exchange.end(response && !isNetworkError && !isTimeout ? undefined : error);
    throw error;
  } finally {
    unsubscribe?.();
  }
}
