import type { HopRequest } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { notSupported } from '../../core/errors/failures';
import { agentFor, readsProxyEnvironment } from '../../net/connection/agents';
import { hasConnectionSettings } from '../../net/connection/options';
import { lookupOf } from '../../net/connection/settings';
import { versionOf } from '../../net/http/version';
import { lazy } from '../../runtime/lazy';
import type { FetchDispatcher } from './dispatcher-types';

const loadBridge = lazy<typeof import('../fetch-bridge/index')>(() => require('../fetch-bridge/index'));

/** A browser hides a redirect from scripts, so it has to follow by itself. Server runtimes show it. */
export const runtimeFollowsRedirects: boolean = false;

/** Bun and Deno pass for Node, but their fetch is their own. */
const FETCH_IS_UNDICI: boolean =
  !process.versions.bun && !process.versions.deno && 'undici' in process.versions;

/** What gives fetch the connection options, on a runtime where that can be done. */
export function chooseDispatcher(request: HopRequest, fetcher: unknown): FetchDispatcher | undefined {
  const { config, url, method } = request;
  const guard = connectionOptionOf(request);
  if (!FETCH_IS_UNDICI || fetcher !== globalThis.fetch) {
    if (!guard) return undefined;
    throw notSupported(guard, FETCH_IS_UNDICI ? 'with env.fetch' : "by this runtime's fetch", config);
  }
  const { HopDispatcher, outgrowsDefaultDispatcher, withBareAgents } = loadBridge();
  if ((config.fetchOptions as { dispatcher?: unknown } | undefined)?.dispatcher) {
    if (guard) throw notSupported(guard, 'with fetchOptions.dispatcher', config);
    if (!request.body || (method !== 'GET' && method !== 'HEAD'))
      return new HopDispatcher(request, false, guard);
    throw notSupported(`A ${method} body`, 'with fetchOptions.dispatcher', config);
  }
  const bridged =
    Boolean(guard || request.proxy || config.insecureHTTPParser) ||
    (request.body !== undefined && (method === 'GET' || method === 'HEAD')) ||
    versionOf(request) !== 1 ||
    hasConnectionSettings(config) ||
    readsProxyEnvironment(agentFor(config, url.protocol === 'https:'));
  if (!bridged && outgrowsDefaultDispatcher(request))
    return new HopDispatcher(withBareAgents(request), true, guard);
  return new HopDispatcher(request, bridged, guard);
}

/** The first option set that decides where this hop goes, how, or whom it trusts. */
function connectionOptionOf(request: HopRequest): string | undefined {
  const { config, url } = request;
  if (versionOf(request) === 2) return 'httpVersion: 2';
  const secure = url.protocol === 'https:';
  if (secure && settingsOf(config).rejectUnauthorized === false) return 'rejectUnauthorized';
  const agent = secure ? 'httpsAgent' : 'httpAgent';
  return (
    (['proxy', 'socketPath', agent] as const).find((name) => config[name]) ??
    (lookupOf(config) && (config.lookup ? 'lookup' : 'dnsLookup'))
  );
}
