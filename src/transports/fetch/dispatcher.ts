import { notSupported } from '../../core/errors/failures';
import { hasConnectionSettings } from '../../net/connection/options';
import { agentFor, readsProxyEnvironment } from '../../net/connection/agents';
import type { HopDispatcher as Dispatcher } from '../fetch-bridge/hop-dispatcher';
import { versionOf } from '../node/node';
import type { HopRequest } from '../../core/adapter/transport';
import { loadFetchDefault, loadFetchDispatcher } from '../../presets/parts';

/** A browser hides a redirect from scripts, so it has to follow by itself. Server runtimes show it. */
export const runtimeFollowsRedirects: boolean = false;

/** Bun and Deno pass for Node, but their fetch is their own. */
const FETCH_IS_UNDICI: boolean =
  !process.versions.bun && !process.versions.deno && 'undici' in process.versions;

/** What gives fetch the connection options, on a runtime where that can be done. */
export function chooseDispatcher(request: HopRequest, fetcher: unknown): Dispatcher | undefined {
  const { config, url, method } = request;
  const guard = guardOf(request);
  if (!FETCH_IS_UNDICI || fetcher !== globalThis.fetch) {
    if (!guard) return undefined;
    throw notSupported(guard, FETCH_IS_UNDICI ? 'with env.fetch' : "by this runtime's fetch", config);
  }
  const { HopDispatcher } = loadFetchDispatcher();
  const { outgrowsDefaultDispatcher, withBareAgents } = loadFetchDefault();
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
function guardOf(request: HopRequest): string | undefined {
  const { config, url } = request;
  if (versionOf(request) === 2) return 'httpVersion: 2';
  const secure = url.protocol === 'https:';
  if (secure && config.rejectUnauthorized === false) return 'rejectUnauthorized';
  const agent = secure ? 'httpsAgent' : 'httpAgent';
  return (['proxy', 'socketPath', 'lookup', 'dnsLookup', agent] as const).find((name) => config[name]);
}
