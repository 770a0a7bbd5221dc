import type { TcpNetConnectOpts } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { headerOf, type HopRequest, type ProxyChoice } from '../../core/adapter/transport';
import { loadNet } from '../../runtime/builtins';
import { bare } from '../../runtime/properties';
import { hostOf, portOf } from '../proxy/address';
import { boundTo } from '../proxy/bind';
import type { TunnelOptions } from '../proxy/tunnel';
import { hasIdentity, keyOf } from './key';
import { resolverOf } from './lookup';
import { checkSettings, permittedSocketPath, rejectUnauthorizedOf } from './options';
import { lookupOf, type OriginTls } from './settings';
import { localAddressOf, tlsOf } from './socket-options';
import { proxyOptionsOf } from './through-proxy';

export type SocketOptions = ConnectionOptions & TcpNetConnectOpts;

/** Where a connection goes and whom it trusts, for the transports that open sockets without a Node agent. */
export interface Route<Options extends SocketOptions = SocketOptions> {
  /** Equal for requests that may share a connection. */
  key: string;
  /** The key stands for a function, or for another object that may be new in each call. */
  hasFunction: boolean;
  /** The origin, or the proxy that forwards to it. */
  target: URL;
  options: Options;
  tls: OriginTls | undefined;
  /** The proxy to open a tunnel through. */
  tunnel: (ProxyChoice & Pick<TunnelOptions, 'authorization' | 'proxyOptions' | 'localAddress'>) | undefined;
  /** For a CONNECT. It is no part of the key. */
  userAgent: string | undefined;
}

/** These agent options only affect the agent's own pool, or must come from the URL. */
const NOT_INHERITED = new Set(
  `keepAlive keepAliveMsecs keepAliveInitialDelay maxSockets maxFreeSockets maxTotalSockets scheduling timeout
   sessionTimeout proxyEnv path host port protocol defaultPort`.split(/\s+/),
);

/** What a socket takes from the options of agents and the like. A later source wins. */
export function inheritOptions<Options extends SocketOptions>(sources: (object | undefined)[]): Options {
  const options: Record<string, unknown> = bare({});
  for (const source of sources as Record<string, unknown>[]) {
    for (const name of source ? Object.keys(source) : [])
      if (source[name] != null && !NOT_INHERITED.has(name)) options[name] = source[name];
  }
  return options as unknown as Options;
}

/** Adds the request's own settings to `options`. With `forwarder`, the route ends at that proxy. */
export function routeOf<Options extends SocketOptions>(
  request: HopRequest,
  options: Options,
  forwarder?: URL,
): Route<Options> {
  const { config, headers } = request;
  const url = forwarder ?? request.parsedUrl;
  const proxy = forwarder ? undefined : request.proxy;
  const secure = url.protocol === 'https:';
  checkSettings(config);
  options.host = hostOf(url);
  options.port = portOf(url);
  if (config.socketPath) options.path = permittedSocketPath(config);
  const localAddress = localAddressOf(request, options);
  if (localAddress && !proxy) Object.assign(options, boundTo(localAddress));
  if (config.family) options.family = config.family;
  const tls = tlsOf(request);
  const secured = tls?.connectOptions(options);
  if (secure) {
    const rejectUnauthorized = rejectUnauthorizedOf(config, options);
    if (rejectUnauthorized != null) options.rejectUnauthorized = rejectUnauthorized;
    options.servername ??= serverNameOf(url, forwarder ? undefined : headerOf(headers, 'host'));
  }

  const tunnel = proxy && {
    ...proxy,
    authorization: headerOf(headers, 'proxy-authorization'),
    proxyOptions: proxyOptionsOf(request),
    localAddress,
  };
  const resolver = resolverOf(config);
  const trust = secure && keyOf([process.env.NODE_TLS_REJECT_UNAUTHORIZED, secured?.pool]);
  const key = `${keyOf(options)} ${keyOf(tunnel)} ${resolver?.id || 0} ${trust}`;
  if (secured) Object.assign(options, secured.options);
  if (resolver?.id || !options.lookup) options.lookup = resolver?.lookup;
  const hasFunction = Boolean(lookupOf(config)) || hasIdentity(key);
  return {
    key,
    hasFunction,
    target: url,
    options,
    tls,
    tunnel,
    userAgent: proxy && headerOf(headers, 'user-agent'),
  };
}

/** As on `node:http`, the Host header names the certificate. An address is never sent as a name. */
function serverNameOf(url: URL, header: string | undefined): string | undefined {
  const named = header && header !== url.host && `https://${header}`;
  const name = hostOf(named && URL.canParse(named) ? new URL(named) : url);
  return loadNet().isIP(name) ? undefined : name;
}
