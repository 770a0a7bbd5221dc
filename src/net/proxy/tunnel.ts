import type { LookupFunction, Socket, TcpNetConnectOpts } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { ProxyChoice } from '../../core/adapter/transport';
import { decodeEscapes } from '../../core/url/url';
import { loadDns, loadEvents, loadNet, loadTls } from '../../runtime/builtins';
import { lazyPackage } from '../../runtime/lazy-package';
import { LONGEST_TIMER } from '../../runtime/timers';
import { hideInherited } from '../http/inherited';
import { bare } from '../../runtime/properties';
import { boundTo } from './bind';
import { authorizationOf, destinationOf, hostOf, portOf, speaksHttp } from './address';
import { proxyClosed, proxyFailed, proxyRefused, proxyTimedOut } from './failures';
import { requestTunnel } from './handshake';

const loadSocks = lazyPackage<typeof import('socks')>(() => require('socks'));

export interface TunnelOptions {
  /** Gives up, and closes whatever has been opened. */
  signal: AbortSignal;
  /** Proxy-Authorization, for a proxy whose URL has no credentials. */
  authorization?: string;
  /** The request's own. Some proxies refuse a CONNECT without one. */
  userAgent?: string;
  /** For the connection to an http or https proxy itself. */
  proxyOptions?: ConnectionOptions;
  /** Resolves the origin where that is not left to the proxy. */
  lookup?: LookupFunction;
  family?: number;
  /** The address from which to connect to the proxy. */
  localAddress?: string;
  /** Set for a plain HTTP request. If a script picks an HTTP proxy, it is rewritten for that proxy instead of tunnelled. */
  isPlainRequest?: boolean;
  /** Set for cleartext HTTP/2. The origin's first bytes may arrive with the proxy's reply, and must be kept. */
  originSpeaksFirst?: boolean;
}

/** Opens a socket to the origin of `target` through a proxy. TLS with the origin is left to the caller. */
export async function openTunnel(proxy: ProxyChoice, target: URL, options: TunnelOptions): Promise<Socket> {
  const { url, timeout, routes = [url] } = proxy;
  options.signal.throwIfAborted();
  // A socket listens to its signal until it closes, so the caller's signal could end an open tunnel.
  const opening = new AbortController();
  const { signal } = opening;
  const giveUp = (): void => opening.abort(options.signal.reason);
  const expire = (): void => opening.abort(proxyTimedOut(url, timeout!));
  const timer = timeout ? setTimeout(expire, Math.min(timeout, LONGEST_TIMER)) : undefined;
  options.signal.addEventListener('abort', giveUp);
  try {
    return await new Promise<Socket>((resolve, reject) => {
      signal.onabort = () => reject(signal.reason);
      connectByFirst(routes, target, { ...options, signal }).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    signal.onabort = null;
    options.signal.removeEventListener('abort', giveUp);
  }
}

function connect(proxy: URL, target: URL, options: TunnelOptions): Promise<Socket> {
  if (!speaksHttp(proxy)) return connectBySocks(proxy, target, options);
  return (options.isPlainRequest ? connectToForward : connectByHttp)(proxy, target, options);
}

function dial(proxy: URL, { signal, proxyOptions, localAddress }: TunnelOptions): Socket {
  signal.throwIfAborted();
  const host = hostOf(proxy);
  const settings = {
    ...proxyOptions,
    ...boundTo(localAddress),
    host,
    port: portOf(proxy),
    path: undefined,
    signal,
  };
  const servername = loadNet().isIP(host) ? undefined : host;
  const socket =
    proxy.protocol === 'https:'
      ? loadTls().connect(hideInherited({ ...settings, servername, ALPNProtocols: ['http/1.1'] }))
      : loadNet().connect(hideInherited(settings) as TcpNetConnectOpts);
  return socket.setNoDelay(true);
}

async function connectByHttp(proxy: URL, target: URL, options: TunnelOptions): Promise<Socket> {
  const authorization = authorizationOf(proxy) ?? options.authorization;
  const headers = { 'Proxy-Authorization': authorization, 'User-Agent': options.userAgent };
  const socket = dial(proxy, options);
  const head = await requestTunnel(socket, proxy, destinationOf(target), headers);
  // Otherwise these bytes are the proxy's own, and must not pass for the origin's.
  if (options.originSpeaksFirst && head.length > 0) socket.unshift(head);
  return socket;
}

/**
 * Connects to the HTTP proxy that a script picked. A request is addressed to it only as it is written to this
 * socket, so that a later route, which may be DIRECT, never gets the proxy's credentials.
 */
async function connectToForward(proxy: URL, target: URL, options: TunnelOptions): Promise<Socket> {
  const socket = dial(proxy, options);
  await loadEvents()
    .once(socket, proxy.protocol === 'https:' ? 'secureConnect' : 'connect')
    .catch((error: unknown) => Promise.reject(proxyFailed(proxy, error)));
  const authorization = authorizationOf(proxy) ?? options.authorization;
  const login = authorization ? `Proxy-Authorization: ${authorization}\r\n` : '';
  const { write } = socket;
  const writeHead = (first: string, encoding: BufferEncoding, done: () => void): boolean => {
    socket.write = write;
    const text = Buffer.from(first, encoding).toString('latin1');
    const addressed = text.replace(/ (.*\r\n)/, (_, rest: string) => ` ${target.origin}${rest}${login}`);
    return socket.write(addressed, 'latin1', done);
  };
  const expectRequest = (): Socket => Object.assign(socket, { write: writeHead });
  // This listener comes before the agent's, which may hand the socket to the next request at once.
  return expectRequest().on('free', expectRequest);
}

/** One event loop turn after the handshake, the SOCKS client emits any extra bytes that it read. This keeps them. */
async function takeBackHead(socket: Socket): Promise<void> {
  const head: Buffer[] = [];
  const keep = (chunk: Buffer): unknown => head.push(chunk);
  socket.on('data', keep).on('error', () => {});
  await new Promise((resolve) => setImmediate(resolve));
  socket.off('data', keep).pause();
  if (head.length > 0) socket.unshift(Buffer.concat(head));
}

/** The SOCKS client gets a socket of ours, so that a stalled handshake can be closed. */
async function connectBySocks(proxy: URL, target: URL, options: TunnelOptions): Promise<Socket> {
  const { SocksClient } = loadSocks();
  const type = proxy.protocol.startsWith('socks4') ? 4 : 5;
  const resolvesHere = proxy.protocol === 'socks4:' || proxy.protocol === 'socks5:';
  const family = type === 4 ? 4 : options.family;
  const host = resolvesHere ? await resolveHost(hostOf(target), family, options.lookup) : hostOf(target);
  const server = { host: hostOf(proxy), port: portOf(proxy) };
  const bound = boundTo(options.localAddress);
  const socket = await connectDirectly({ ...server, ...bound, signal: options.signal }).catch(
    (error: unknown) => {
      throw proxyFailed(proxy, error);
    },
  );
  const [userId, password] = [proxy.username, proxy.password].map(decodeEscapes);
  try {
    await SocksClient.createConnection({
      command: 'connect',
      proxy: bare({ ...server, type, userId, password }),
      destination: { host, port: portOf(target) },
      existing_socket: socket,
      timeout: undefined,
    });
    if (options.originSpeaksFirst) await takeBackHead(socket);
    return socket;
  } catch (error) {
    socket.destroy();
    // Only the message is kept: the package's error carries the password.
    const { message } = error as Error;
    // This is the package's own timeout. We cannot raise it: its timer is never cleared, and holds the socket.
    if (/timed out/.test(message)) throw proxyTimedOut(proxy);
    if (/closed|ECONNRESET|EPIPE/.test(message)) throw proxyClosed(proxy, destinationOf(target));
    throw proxyRefused(proxy, destinationOf(target), message);
  }
}

/** Tries the routes in order. A PAC script may give several, and `undefined` for DIRECT. */
async function connectByFirst(
  routes: (URL | undefined)[],
  target: URL,
  options: TunnelOptions,
): Promise<Socket> {
  const { signal, lookup, family } = options;
  let failure: unknown;
  for (const proxy of routes) {
    try {
      if (proxy) return await connect(proxy, target, options);
      return await connectDirectly({
        host: hostOf(target),
        port: portOf(target),
        lookup,
        family,
        signal,
        ...boundTo(options.localAddress),
      });
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

async function connectDirectly(options: TcpNetConnectOpts & { signal: AbortSignal }): Promise<Socket> {
  options.signal.throwIfAborted();
  const socket = loadNet().connect(hideInherited({ ...options, noDelay: true }));
  await loadEvents().once(socket, 'connect');
  return socket;
}

function resolveHost(host: string, family: number | undefined, lookup?: LookupFunction): Promise<string> {
  return new Promise((resolve, reject) => {
    if (loadNet().isIP(host)) return resolve(host);
    (lookup ?? (loadDns().lookup as LookupFunction))(host, { family }, (error, address) =>
      error ? reject(error) : resolve(address as string),
    );
  });
}
