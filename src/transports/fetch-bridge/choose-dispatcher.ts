import type { HopRequest, HopResponse } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { notSupported } from '../../core/errors/failures';
import { needsNodeTransport } from '../../net/connection/options';
import { lookupOf } from '../../net/connection/settings';
import { socketOptionOf } from '../../net/connection/socket-options';
import { versionOf } from '../../net/http/version';
import { givenDispatcher, shouldBypassUndici, withBareAgents } from './default-dispatcher';
import { HopDispatcher } from './hop-dispatcher';
import { sendInPlaceOfFetch } from './runtime-fetch';
import type { FetchDispatcher } from './types';

/** A browser hides a redirect from scripts, so it has to follow by itself. Server runtimes show it. */
export const runtimeFollowsRedirects: boolean = false;

/** Bun and Deno pass for Node, but their fetch is their own. */
const FETCH_IS_UNDICI: boolean =
  !process.versions.bun && !process.versions.deno && 'undici' in process.versions;

/** On Bun and Deno, the exchange that stands in for the runtime's own fetch. */
export function replaceFetch(request: HopRequest, fetcher: object): Promise<HopResponse> | undefined {
  return FETCH_IS_UNDICI ? undefined : sendInPlaceOfFetch(request, fetcher);
}

/** The dispatcher that applies the connection options to fetch, if the runtime's fetch takes one. */
export function chooseDispatcher(request: HopRequest, fetcher: unknown): FetchDispatcher | undefined {
  const { config, method } = request;
  const requiredOption = connectionOptionOf(request);
  if (!FETCH_IS_UNDICI || fetcher !== globalThis.fetch) {
    if (!requiredOption) return undefined;
    throw notSupported(
      requiredOption,
      FETCH_IS_UNDICI ? 'with env.fetch' : "by this runtime's fetch",
      config,
    );
  }
  const hasGetBody = request.body !== undefined && (method === 'GET' || method === 'HEAD');
  if (givenDispatcher(config)) {
    const refused = requiredOption || (hasGetBody && `A ${method} body`);
    if (refused) throw notSupported(refused, 'with fetchOptions.dispatcher', config);
    return new HopDispatcher(request, false);
  }
  if (requiredOption || hasGetBody || needsNodeTransport(request))
    return new HopDispatcher(request, true, requiredOption);
  const bridged = shouldBypassUndici(request);
  return new HopDispatcher(bridged ? withBareAgents(request) : request, bridged);
}

/** The name of the first option in use that changes how this hop connects. */
function connectionOptionOf(request: HopRequest): string | undefined {
  const { config, url } = request;
  if (versionOf(request) === 2) return 'httpVersion: 2';
  const secure = url.protocol === 'https:';
  if (secure && settingsOf(config).rejectUnauthorized === false) return 'rejectUnauthorized';
  const agent = secure ? 'httpsAgent' : 'httpAgent';
  return (
    socketOptionOf(request) ??
    (['proxy', 'socketPath', agent] as const).find((name) => config[name]) ??
    (lookupOf(config) && (config.lookup ? 'lookup' : 'dnsLookup'))
  );
}
