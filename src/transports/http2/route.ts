import type { SecureClientSessionOptions, Settings } from 'node:http2';
import type { TcpNetConnectOpts } from 'node:net';
import { headerOf, type HopRequest, hrefOf, type ProxyChoice } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { checkOption, DURATION, OBJECT } from '../../core/config/checks';
import { notSupported } from '../../core/errors/failures';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import { agentFor, connectsItself, readsProxyEnvironment } from '../../net/connection/agents';
import { keyOf } from '../../net/connection/key';
import { resolverOf } from '../../net/connection/lookup';
import { checkSettings, permittedSocketPath, rejectUnauthorizedOf } from '../../net/connection/options';
import type { OriginTls } from '../../net/connection/settings';
import { localAddressOf, socketOptionOf, tlsOf } from '../../net/connection/socket-options';
import { proxyOptionsOf } from '../../net/connection/through-proxy';
import { hostOf, isPac, portOf } from '../../net/proxy/address';
import { boundTo } from '../../net/proxy/bind';
import type { TunnelOptions } from '../../net/proxy/tunnel';
import { loadHttp2, loadNet } from '../../runtime/builtins';
import { LONGEST_TIMER } from '../../runtime/timers';

export type SessionOptions = SecureClientSessionOptions & TcpNetConnectOpts;

/** All that decides where an HTTP/2 connection goes and whom it trusts. */
export interface Route {
  /** For a CONNECT. It is no part of the key. */
  userAgent: string | undefined;
  /** Equal for requests that may share a connection. */
  key: string;
  target: URL;
  options: SessionOptions;
  tls: OriginTls | undefined;
  proxy: (ProxyChoice & Pick<TunnelOptions, 'authorization' | 'proxyOptions' | 'localAddress'>) | undefined;
  /** False for a connection that serves one request. */
  shared: boolean;
  idleLimit: number;
  /** The window size of a browser profile, which replaces our default. */
  sessionWindow: number | undefined;
}

const SESSION_TIMEOUT = 1000;
/** These agent options only affect the agent's own pool, or must come from the URL. */
const NOT_INHERITED =
  /^(keepAlive\w*|max(Free|Total)?Sockets|scheduling|timeout|sessionTimeout|proxyEnv|path|host|port|protocol|defaultPort)$/;

/** An option that makes connections in its own way, which an HTTP/2 session would go around. */
export function bypassedOption({ config, url, proxy }: HopRequest): string | undefined {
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

export function routeOf(request: HopRequest): Route {
  const { config, url, headers } = request;
  checkSettings(config);
  const secure = url.protocol === 'https:';
  const idleLimit = idleLimitOf(request);
  const options: SessionOptions = Object.create(null);
  const profile = settingsOf(config).profile;
  for (const source of [profile?.tls, agentFor(config, secure).options, config.http2Options]) {
    for (const [name, value] of Object.entries(source ?? {}))
      if (value != null && !NOT_INHERITED.test(name)) Reflect.set(options, name, value);
  }
  if (options.settings) checkProtocolSettings(options.settings, request);
  if (profile) options.settings = { ...profile.http2.settings, ...options.settings };
  options.host = hostOf(url);
  options.port = portOf(url);
  options.path = config.socketPath ? permittedSocketPath(config) : undefined;
  const socketOption = options.createConnection && socketOptionOf(request);
  if (socketOption) throw notSupported(socketOption, 'with http2Options.createConnection', config);
  const localAddress = localAddressOf(request, options);
  if (!request.proxy) Object.assign(options, boundTo(localAddress));
  if (config.family) options.family = config.family;
  const tls = tlsOf(request);
  const secured = tls?.connectOptions(options);
  if (secure) {
    const rejectUnauthorized = rejectUnauthorizedOf(config, options);
    if (rejectUnauthorized != null) options.rejectUnauthorized = rejectUnauthorized;
    options.servername ??= serverNameOf(request);
  }

  const proxy = request.proxy && {
    ...request.proxy,
    authorization: headerOf(headers, 'proxy-authorization'),
    proxyOptions: proxyOptionsOf(request),
    localAddress,
  };
  const resolver = resolverOf(config);
  const sessionWindow = profile?.http2.sessionWindow;
  const { NODE_TLS_REJECT_UNAUTHORIZED: trust } = process.env;
  const key = keyOf([secure, options, sessionWindow, proxy, resolver?.id || 0, trust, secured?.pool]);
  Object.assign(options, secured?.options);
  if (resolver?.id || !options.lookup) options.lookup = resolver?.lookup;
  // A script may route the next request to the same origin differently.
  const usesPac = proxy !== undefined && isPac(proxy.url);
  const target = usesPac ? new URL(hrefOf(request)) : url;
  const shared = settingsOf(config).keepAlive !== false && !usesPac;
  const userAgent = proxy && headerOf(headers, 'user-agent');
  return { key, userAgent, target, options, tls, proxy, idleLimit, sessionWindow, shared };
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

/** As on HTTP/1.1, the Host header names the certificate. An address is never sent as a name. */
function serverNameOf({ url, headers }: HopRequest): string | undefined {
  const header = headerOf(headers, 'host');
  const named = header && `https://${header}`;
  const name = hostOf(named && URL.canParse(named) ? new URL(named) : url);
  return loadNet().isIP(name) ? undefined : name;
}
