import type { ClientRequest } from 'node:http';
import type { RequestOptions } from 'node:https';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import {
  findHeader,
  headerOf,
  type HopRequest,
  hrefOf,
  type ProxyChoice,
  type WireHeaders,
} from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { loadHttp, loadHttps, loadNet } from '../../runtime/builtins';
import { LONGEST_TIMER } from '../../runtime/timers';
import { authorizationOf, hostOf, portOf, speaksHttp } from '../proxy/address';
import { proxyTimedOut } from '../proxy/failures';
import { openTunnel, type TunnelOptions } from '../proxy/tunnel';
import { agentFor, flagFreeAgent, type NodeAgent } from './agents';
import { digestOfText, keyOf } from './key';
import { pendingSocket } from './pending-socket';

interface Tunnel extends Pick<
  TunnelOptions,
  'authorization' | 'userAgent' | 'proxyOptions' | 'localAddress'
> {
  proxy: ProxyChoice;
  target: URL;
}

const TUNNEL: unique symbol = Symbol('rezo.tunnel');
const REQUEST: unique symbol = Symbol('rezo.request');
const IDLE_TUNNEL_LIMIT = 5000;

type TunnelledOptions = RequestOptions & { [TUNNEL]?: Tunnel; [REQUEST]?: ClientRequest };
type Created = (error: unknown, socket?: Socket) => void;

interface SocketMaker {
  createSocket(request: ClientRequest, options: TunnelledOptions, created: Created): void;
  createConnection(options: TunnelledOptions & { socket?: Socket }, created?: Created): Socket | undefined;
}

/** Each real agent has one tunnelling agent. Each proxy is a partition of that agent's pool. */
const tunnellingAgents = new WeakMap<object, NodeAgent>();
const openings = new WeakMap<ClientRequest, AbortController>();

/** An HTTP proxy forwards plain HTTP requests. Every other case needs a tunnel. */
export function isForwarded({ parsedUrl: url, proxy }: HopRequest): boolean {
  return proxy !== undefined && url.protocol === 'http:' && speaksHttp(proxy.url);
}

/** The headers of a request that its proxy forwards. */
export function forwardedHeaders(
  { headers: given, parsedUrl: url }: HopRequest,
  proxy: ProxyChoice,
): WireHeaders {
  const headers = { ...given };
  const authorization = authorizationOf(proxy.url);
  if (authorization)
    headers[findHeader(headers, 'proxy-authorization') ?? 'Proxy-Authorization'] = authorization;
  if (!findHeader(headers, 'host')) headers.host = url.host;
  return headers;
}

/** The headers of a request inside a tunnel, where the origin must not see the proxy's credentials. */
export function tunnelledHeaders({ headers }: HopRequest): WireHeaders {
  const header = findHeader(headers, 'proxy-authorization');
  if (!header) return headers;
  const { [header]: authorization, ...others } = headers;
  loadHttp().validateHeaderValue(header, String(authorization));
  return others;
}

/** Points `options` at the proxy, with the origin's full URL as the request target. */
export function forwardThrough(proxy: ProxyChoice, request: HopRequest, options: RequestOptions): void {
  const host = hostOf(proxy.url);
  options.protocol = proxy.url.protocol;
  options.hostname = host;
  options.port = portOf(proxy.url);
  options.path = hrefOf(request);
  options.headers = forwardedHeaders(request, proxy);
  if (options.protocol === 'https:') {
    options.agent = request.config.httpsAgent ?? flagFreeAgent(true);
    // Node would check the proxy's certificate against the Host header, which names the origin.
    options.servername = loadNet().isIP(host) ? '' : host;
  }
  // By the next tick the transport has made its request, and that has no socket yet.
  if (proxy.timeout) process.nextTick(limitConnecting, proxy, request);
}

function limitConnecting({ url, timeout }: ProxyChoice, { handle }: HopRequest): void {
  const outgoing = handle.request as ClientRequest | undefined;
  outgoing?.once('socket', (socket: TLSSocket) => {
    if (!socket.connecting) return;
    const expire = (): unknown => outgoing.destroy(proxyTimedOut(url, timeout!));
    const timer = setTimeout(expire, Math.min(timeout!, LONGEST_TIMER));
    const stop = (): void => clearTimeout(timer);
    socket.once(socket.encrypted ? 'secureConnect' : 'connect', stop);
    outgoing.once('close', stop);
  });
}

/** Sets an agent that tunnels on `options`. Returns the name of this proxy's partition of the pool. */
export function tunnelThrough(proxy: ProxyChoice, request: HopRequest, options: TunnelledOptions): string {
  const { config, parsedUrl: url, headers } = request;
  const authorization = headerOf(headers, 'proxy-authorization');
  const userAgent = headerOf(headers, 'user-agent');
  const { localAddress } = settingsOf(config);
  const proxyOptions = proxyOptionsOf(request);
  options[TUNNEL] = { proxy, target: url, authorization, userAgent, localAddress, proxyOptions };
  options.headers = tunnelledHeaders(request);
  options.agent = tunnellingAgent(agentFor(config, url.protocol === 'https:'), url.protocol === 'https:');
  // A script may pick an https proxy for an http: URL, whose agent does not tell TLS settings apart.
  const way = proxy.routes ? keyOf([proxy.routes, proxyOptions]) : proxy.url.href;
  // Hashed, because pool names show when a request is logged.
  return digestOfText(`${way} ${authorization}`);
}

/** An https proxy gets the agent's TLS settings, except those that name or pin the origin. It gets none of `tls`. */
export function proxyOptionsOf({ config }: HopRequest): Tunnel['proxyOptions'] {
  const options = { ...(config.httpsAgent?.options ?? { ca: agentFor(config, true).options?.ca }) };
  for (const name of ['servername', 'checkServerIdentity', 'ALPNProtocols', 'timeout']) delete options[name];
  const { rejectUnauthorized } = settingsOf(config);
  if (rejectUnauthorized != null) options.rejectUnauthorized = rejectUnauthorized;
  return options;
}

function tunnellingAgent(original: NodeAgent, secure: boolean): NodeAgent {
  const Agent = secure ? loadHttps().Agent : loadHttp().Agent;
  const maker = Agent.prototype as unknown as SocketMaker;
  // The cookie plugin's agents do their work as a request is added, and pool nothing, so they can be extended.
  if (Object.getOwnPropertySymbols(original).some(({ description }) => description?.includes('COOKIEJAR'))) {
    return Object.assign(Object.create(original), tunnelling(maker, secure));
  }
  // Read afresh each time: programs add a CA to the global agent's options at any moment.
  const options = { timeout: IDLE_TUNNEL_LIMIT, ...original.options, path: undefined, proxyEnv: undefined };
  let agent = tunnellingAgents.get(original);
  if (!agent || agent instanceof loadHttps().Agent !== secure) {
    agent = Object.assign(new Agent(options) as NodeAgent, tunnelling(maker, secure));
    tunnellingAgents.set(original, agent);
  }
  return Object.assign(agent, { options });
}

function tunnelling(maker: SocketMaker, secure: boolean): SocketMaker {
  return {
    createSocket(request, options, created) {
      maker.createSocket.call(this, request, { ...options, [REQUEST]: request }, created);
    },
    createConnection(options, created) {
      const tunnel = options[TUNNEL]!;
      const { lookup, family, [REQUEST]: request } = options;
      // Node keeps the options for as long as the socket, which outlives its first request.
      delete options[REQUEST];
      const opening = new AbortController();
      const isPlainRequest = !secure && request !== undefined;
      const settings = { ...tunnel, lookup, family, isPlainRequest, signal: opening.signal };
      const opened = openTunnel(tunnel.proxy, tunnel.target, settings).then((socket) => {
        try {
          return secure ? maker.createConnection.call(this, { ...options, socket })! : socket;
        } catch (error) {
          socket.destroy();
          throw error;
        }
      });
      if (!request) return pendingSocket(opened, opening);
      openings.set(request, opening);
      opened.then((socket) => created!(null, socket), created);
      return undefined;
    },
  };
}

/** Closes a tunnel that is still being opened. Destroying the request alone does not close it. */
export function abandonConnection(request: ClientRequest): void {
  openings.get(request)?.abort();
}
