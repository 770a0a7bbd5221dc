import type { Socket } from 'node:net';
import type { Client, Dispatcher } from 'undici';
import type { HopRequest } from '../../core/adapter/transport';
import { agentFor } from '../../net/connection/agents';
import { limitIdlePools } from '../../net/connection/idle-pools';
import { idleLimitOf } from '../../net/connection/options';
import { inheritOptions, routeOf } from '../../net/connection/route';
import { isForwarded } from '../../net/connection/through-proxy';
import { noteUse } from '../../net/connection/users';
import { connect, type Dispatched } from './connector';
import type { DispatchHandler } from '../dispatcher/handler';
import type { DispatchOptions } from '../dispatcher/protocol';
import { loadUndici } from './package';
import { shortLived } from '../../runtime/short-lived';
import { bare } from '../../runtime/properties';

// We keep our own pools of undici's Clients. undici's Pool does not suit us: it does not tell a connector
// which request is waiting, and it opens a second connection for a request that follows another at once.

/** As Node does, we give a connection up this long before the time that its server announces. */
const CLOSING_MARGIN = 1000;

/** The idle connections of each route, with the latest used at the end. */
const pools = new Map<string, Connection[]>();

function keepAliveOptions(idleLimit: number | undefined): Client.Options {
  if (idleLimit === undefined) return {};
  if (idleLimit === 0) return { pipelining: 0 };
  return {
    keepAliveTimeout: idleLimit,
    keepAliveMaxTimeout: idleLimit,
    keepAliveTimeoutThreshold: CLOSING_MARGIN,
  };
}

/** One of undici's Clients on our connector. It has one request at a time, and is not used after a failure. */
class Connection {
  readonly #key: string;
  readonly #client: Client;
  #socket: Socket | undefined;
  #current: Dispatched | undefined;

  constructor(key: string, origin: string, idleLimit: number | undefined) {
    this.#key = key;
    this.#client = new (loadUndici().Client)(
      origin,
      bare<Client.Options>({
        ...keepAliveOptions(idleLimit),
        connect: (_where, callback) =>
          void connect(this.#current!).then(
            (socket) => callback(null, (this.#socket = socket.once('close', () => this.#leave()))),
            (error: Error) => callback(error, null),
          ),
      }),
    );
  }

  static take(key: string): Connection | undefined {
    const idle = pools.get(key);
    let connection = idle?.pop();
    while (connection && connection.#socket!.destroyed) connection = idle!.pop();
    return connection;
  }

  dispatch(options: DispatchOptions, dispatched: Dispatched): void {
    this.#current = dispatched;
    dispatched.handler.returnToPool = shortLived(() => this.#returnToPool());
    this.#client.dispatch(
      options as Dispatcher.DispatchOptions,
      dispatched.handler as Dispatcher.DispatchHandler,
    );
  }

  static #limitIdle(key: string): void {
    limitIdlePools(`undici ${key}`, () => pools.get(key)?.forEach((each) => each.#socket!.destroy()));
  }

  static #closeIfIdle(socket: Socket, connection: Connection): void {
    if (!connection.#current) socket.destroy();
  }

  #returnToPool(): void {
    const finished = this.#current;
    this.#current = undefined;
    if (this.#socket?.destroyed !== false) return;
    if (finished) noteUse(finished.request, this.#socket, Connection.#closeIfIdle, this);
    const idle = pools.get(this.#key);
    if (idle) idle.push(this);
    else pools.set(this.#key, [this]);
    if (finished?.route.hasFunction) Connection.#limitIdle(this.#key);
  }

  #leave(): void {
    const idle = pools.get(this.#key) ?? [];
    if (idle.includes(this)) idle.splice(idle.indexOf(this), 1);
    if (idle.length === 0) pools.delete(this.#key);
  }
}

/** With `usesAgent`, the socket also gets the options of the agent that `node:http` would use, such as a `ca`. */
export function dispatchOnRoute(
  request: HopRequest,
  options: DispatchOptions,
  handler: DispatchHandler,
  usesAgent: boolean,
): void {
  const forwarder = isForwarded(request) ? request.proxy!.url : undefined;
  const agent = usesAgent
    ? agentFor(request.config, (forwarder ?? request.parsedUrl).protocol === 'https:')
    : undefined;
  const route = routeOf(request, inheritOptions([agent?.options]), forwarder);
  const idleLimit = idleLimitOf(request);
  const key = `${route.key} ${idleLimit}`;
  const connection = Connection.take(key) ?? new Connection(key, route.target.origin, idleLimit);
  connection.dispatch(options, { request, route, handler });
}
