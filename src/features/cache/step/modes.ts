import {
  badOption,
  copyConfig,
  type HopRequest,
  type HopResponse,
  type RequestConfig,
  RezoError,
  type SendHop,
  suggest,
  type Transport,
} from '../../../core/index';
import { hasSockets } from '../../../runtime/host/sockets';
import { warnOfOption } from '../../../runtime/host/warn';
import { isOurs, MODE } from '../rules/keys';
import type { CacheMode } from '../rules/types';
import type { CacheKey } from '../storage/cache-key';

const TURN_ON = `Make the client with ${hasSockets ? 'cache: true' : 'features: [cache()]'}`;

/** The mode that the `cache` option names, by itself or in an object. */
export function ownMode({ cache }: RequestConfig): unknown {
  if (typeof cache === 'string') return cache;
  return cache?.mode != null && isOurs(cache) ? cache.mode : undefined;
}

export function modeOf(config: RequestConfig, isOn: boolean): CacheMode {
  // axios-cache-interceptor's spelling, which programs that have dropped it still use.
  if (isOn && config.cache === false) return 'no-store';
  const mode: unknown = ownMode(config) ?? config.fetchOptions?.cache;
  if (mode === undefined) return 'default';
  if (MODE.accepts(mode as never)) return mode as CacheMode;
  if (isOn) throw badOption('cache', MODE.takes, mode, config);
  return 'default';
}

/** A warning and no error, because a program's own interceptor may be what reads the object. */
export function warnIfIgnored({ cache }: RequestConfig): void {
  if (isOurs(cache) && Object.keys(cache).some((key) => key !== 'mode'))
    warnOfOption(`rezo ignores a request's cache options, as its client has no cache. ${TURN_ON}.`);
}

export function notCached({ config }: HopRequest, isOn: boolean): Error {
  const message = "The response is not cached, and cache is 'only-if-cached'";
  const error = new RezoError(message, 'ERR_CACHE_MISS', config);
  error.isRetryable = false;
  const start = isOn ? 'Use' : `${TURN_ON}, and use`;
  return suggest(error, `${start} 'force-cache' to fetch what is missing.`);
}

/** For a request that our cache takes no part in. A mode in `fetchOptions` is left to the runtime. */
export function refuseIfOnlyCached(request: HopRequest, isOn: boolean): void {
  if (ownMode(request.config) === 'only-if-cached') throw notCached(request, isOn);
}

/** A browser has its own cache. It also adds cookies that we cannot see, so we could mix up its users. */
export function isBrowser(transport: Transport): boolean {
  return Boolean(transport.readsBodies || (transport.webTypes && globalThis.location));
}

/** Sends a request that our cache takes no part in. A browser's own cache is given the mode. */
export function bypass(request: HopRequest, mode: CacheMode, wire: SendHop): Promise<HopResponse> {
  const { config } = request;
  if (ownMode(config) !== mode || !isBrowser(request.handle.transport)) return wire(request);
  const fetchOptions = { ...config.fetchOptions, cache: mode };
  return wire({ ...request, config: copyConfig(config, { fetchOptions }) });
}

/** As Fetch does, tells proxies and other caches not to use their copies either. */
export function withModeHeader(request: HopRequest, mode: CacheMode, cacheKey: CacheKey): HopRequest {
  if ((mode !== 'reload' && mode !== 'no-cache') || cacheKey.headers.has('cache-control')) return request;
  const headers = { ...request.headers, 'Cache-Control': mode === 'reload' ? 'no-cache' : 'max-age=0' };
  return { ...request, headers };
}
