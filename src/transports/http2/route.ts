import type { SecureClientSessionOptions, Settings } from 'node:http2';
import type { HopRequest } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { checkOption, DURATION, OBJECT } from '../../core/config/checks';
import { notSupported } from '../../core/errors/failures';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import { agentFor, connectsItself, readsProxyEnvironment } from '../../net/connection/agents';
import { inheritOptions, type Route, routeOf, type SocketOptions } from '../../net/connection/route';
import { socketOptionOf } from '../../net/connection/socket-options';
import { loadHttp2 } from '../../runtime/builtins';
import { LONGEST_TIMER } from '../../runtime/timers';

type SessionOptions = SecureClientSessionOptions & SocketOptions;

/** A route, with what only an HTTP/2 connection needs. */
export interface SessionRoute extends Route<SessionOptions> {
  /** False for a connection that serves one request. */
  shared: boolean;
  idleLimit: number;
  /** The window size of a browser profile, which replaces our default. */
  sessionWindow: number | undefined;
}

const SESSION_TIMEOUT = 1000;

/** An option that makes connections in its own way, which an HTTP/2 session would ignore. */
export function bypassedOption({ config, parsedUrl: url, proxy }: HopRequest): string | undefined {
  if (config.transport) return 'transport';
  if (config.http2Options?.createConnection)
    return proxy || config.socketPath
      ? 'http2Options.createConnection with a proxy or socketPath'
      : undefined;
  const secure = url.protocol === 'https:';
  const agent = agentFor(config, secure);
  const hasOwnRoute =
    connectsItself(agent, secure) || (config.proxy !== false && readsProxyEnvironment(agent));
  // As on HTTP/1.1, a proxy takes the agent's place.
  if (proxy || !hasOwnRoute) return undefined;
  return `An ${secure ? 'httpsAgent' : 'httpAgent'} that makes its own connections`;
}

export function sessionRouteOf(request: HopRequest): SessionRoute {
  const { config, parsedUrl: url } = request;
  const idleLimit = idleLimitOf(request);
  const { profile, keepAlive } = settingsOf(config);
  const agent = agentFor(config, url.protocol === 'https:');
  const options = inheritOptions<SessionOptions>([profile?.tls, agent.options, config.http2Options]);
  if (options.settings) checkProtocolSettings(options.settings, request);
  if (profile) options.settings = { ...profile.http2.settings, ...options.settings };
  const socketOption = options.createConnection && socketOptionOf(request);
  if (socketOption) throw notSupported(socketOption, 'with http2Options.createConnection', config);

  const route = routeOf(request, options);
  const sessionWindow = profile?.http2.sessionWindow;
  if (sessionWindow) route.key += ` ${sessionWindow}`;
  return Object.assign(route, { idleLimit, sessionWindow, shared: keepAlive !== false });
}

function idleLimitOf({ config }: HopRequest): number {
  const { http2Options } = config;
  checkOption('http2Options', http2Options || undefined, OBJECT, config);
  const limit = http2Options?.sessionTimeout ?? settingsOf(config).idleLimit ?? SESSION_TIMEOUT;
  checkOption('http2Options.sessionTimeout', limit, DURATION, config);
  return Math.min(limit as number, LONGEST_TIMER);
}

/** Node would throw only once it had taken the socket over. */
function checkProtocolSettings(settings: Settings, { config }: HopRequest): void {
  try {
    loadHttp2().getPackedSettings(settings);
  } catch (cause) {
    const message = `http2Options.settings must be valid HTTP/2 settings: ${(cause as Error).message}`;
    throw causedBy(new RezoError(message, 'ERR_BAD_OPTION_VALUE', config), cause);
  }
}
