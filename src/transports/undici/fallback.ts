import type { HopRequest, HopResponse } from '../../core/adapter/transport';
import { contextOf, settingsOf } from '../../core/call/context';
import { agentFor, connectsItself, readsProxyEnvironment } from '../../net/connection/agents';
import { hasConnectionSettings } from '../../net/connection/options';
import { takesManyWrites } from '../../net/http/resets';
import { versionOf } from '../../net/http/version';
import { isPac } from '../../net/proxy/address';
import { withBareAgents } from '../dispatcher/global';
import { nodeTransport } from '../node/index';

const IS_BUN: boolean = 'bun' in process.versions;
const IS_DENO: boolean = 'deno' in process.versions;

/** Whether the request says how to connect, which no shared dispatcher can be told. */
export function hasOwnRoute({ config, proxy }: HopRequest): boolean {
  return proxy !== undefined || hasConnectionSettings(config);
}

/** Names what the request needs that only `node:http` or `node:http2` has. */
export function reasonToFallBack(request: HopRequest, isRouted: boolean): string | undefined {
  const { config, proxy } = request;
  const secure = request.parsedUrl.protocol === 'https:';
  // Bun puts a stand-in, which cannot dispatch, in the package's place.
  if (IS_BUN) return 'Bun';
  if (config.transport) return 'transport';
  if (secure ? config.httpsAgent : config.httpAgent) return secure ? 'httpsAgent' : 'httpAgent';
  if (config.insecureHTTPParser) return 'insecureHTTPParser';
  if (versionOf(request) !== 1) return 'HTTP/2';
  const agent = agentFor(config, secure);
  if (readsProxyEnvironment(agent)) return 'the proxyEnv of the global agent';
  if (!isRouted) return undefined;

  if (IS_DENO) return 'a connection option on Deno';
  // undici chooses the order and case of some headers, which a profile must decide.
  if (settingsOf(config).profile) return 'a stealth profile';
  // The script may choose a proxy that forwards, and by then undici's request cannot be rewritten.
  if (proxy && isPac(proxy.url)) return 'a PAC script';
  if (connectsItself(agent, secure) || agent.maxSockets !== Infinity) return "the program's own global agent";
  return undefined;
}

/** Names what undici would send, but at the risk of a lost answer or a hang. */
export function riskInUndici({ body }: HopRequest): string | undefined {
  // undici can lose an answer that comes in mid-upload, and cuts a stream off after one that it gets.
  if (takesManyWrites(body)) return 'a streamed or large body';
  // It waits for an immediate before it reuses a connection, and a fake clock runs none.
  return globalThis.setImmediate?.name === 'setImmediate' ? undefined : 'a replaced setImmediate';
}

/** A plain request keeps clear of Node's global agents, whose settings do not apply to undici either. */
export function fallBack(request: HopRequest, reason: string, usesAgents: boolean): Promise<HopResponse> {
  contextOf(request.config)?.onFallback?.(reason);
  return nodeTransport.send(usesAgents ? request : withBareAgents(request));
}
