import type { ClientHttp2Session, ClientHttp2Stream, OutgoingHttpHeaders } from 'node:http2';
import type { Socket } from 'node:net';
import { clearTimeout, setTimeout } from 'node:timers';
import type { HopRequest } from '../../core/adapter/transport';
import type { Phase } from '../../core/types/timing';
import { limitIdlePools } from '../../net/connection/idle-pools';
import { noteUse } from '../../net/connection/users';
import { hungUp } from '../../net/http/resets';
import { BoundedMap } from '../../runtime/bounded-map';
import { nextTurn } from '../../runtime/turns';
import { connect, startSession } from './connect';
import type { SessionRoute } from './route';
import { afterParsing, HTTP_1_1_REQUIRED, streamFailure } from './stream';

/** `drained`: the connection served other requests, and then began to close. `refused`: it served none. */
export type ResendReason = 'drained' | 'refused' | 'not offered';

/** A request that waits for a stream. Exactly one method is called, except that `fail` follows if `start` throws. */
export interface PendingRequest {
  readonly request: HopRequest;
  start(connection: Connection): void;
  resend(reason: ResendReason): void;
  fail(error: Error): void;
}

const HTTP1_ROUTES_KEPT = 1000;
const HTTP1_ROUTE_LIFETIME = 600_000;
/** Stream numbers are never reused, and end at 2³¹. */
const MOST_STREAMS = 2 ** 29;
/** A slower ping only causes a new connection. The requests in flight stay on the old one. */
const PING_TIMEOUT = 1000;

const connections = new Map<string, Connection>();
/** When to ask again, for each route whose server did not offer HTTP/2. */
const http1Routes = new BoundedMap<string, number>(HTTP1_ROUTES_KEPT);

export function lacksHttp2({ key }: SessionRoute): boolean {
  return http1Routes.has(key) && http1Routes.get(key)! > performance.now();
}

export function hasConnection({ key }: SessionRoute): boolean {
  return connections.has(key);
}

export function connectionFor(route: SessionRoute): Connection {
  if (!route.shared) return new Connection(route);
  let connection = connections.get(route.key);
  if (!connection || connection.isLost) connections.set(route.key, (connection = new Connection(route)));
  connection.idleLimit = route.idleLimit;
  return connection;
}

function closeIfIdle(_session: unknown, connection: Connection): void {
  connection.closeIfIdle();
}

function limitIdleSession(key: string): void {
  limitIdlePools(`http2 ${key}`, () => connections.get(key)?.closeIfIdle());
}

/** One session and the requests that wait for it. Cancelling one request does not affect the others. */
export class Connection {
  hasAnswered = false;
  /** Whether the server has ended the session with an error. */
  hasFailed = false;
  idleLimit = 0;
  #route: SessionRoute;
  readonly #waiting = new Set<PendingRequest>();
  #opening: AbortController | undefined;
  #phase: Phase = 'connect';
  #socket: Socket | undefined;
  #session: ClientHttp2Session | undefined;
  /** How many streams the server allows at once. Unset until it has said. */
  #capacity: number | undefined;
  #active = 0;
  #opened = 0;
  #lastAccepted = Infinity;
  #retired = false;
  #lacksHttp2 = false;
  #pingTimer: NodeJS.Timeout | undefined;
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(route: SessionRoute) {
    this.#route = route;
  }

  get isLost(): boolean {
    return Boolean(this.#session?.destroyed || this.#socket?.destroyed || this.#socket?.readableEnded);
  }

  get resendReason(): ResendReason {
    if (this.#lacksHttp2) return 'not offered';
    const tookSome = this.#opened > 0 && this.#lastAccepted > 0 && this.#lastAccepted !== Infinity;
    return tookSome || this.hasAnswered ? 'drained' : 'refused';
  }

  /** Whether a GOAWAY has promised that the stream was not acted on. */
  wasUnprocessed({ id = Infinity }: ClientHttp2Stream): boolean {
    return id > this.#lastAccepted;
  }

  join(pending: PendingRequest): void {
    this.#waiting.add(pending);
    if (!this.#opening) return void this.#connect().catch((error: Error) => this.#end(error));
    this.#startWaiting();
    if (this.#phase !== 'connect' && this.#waiting.has(pending)) pending.request.handle.enter(this.#phase);
  }

  leave(pending: PendingRequest): void {
    if (this.#waiting.delete(pending)) this.#startWaiting();
  }

  open(
    headers: OutgoingHttpHeaders,
    options: { endStream: boolean; signal?: AbortSignal },
  ): ClientHttp2Stream {
    const session = this.#session!;
    const stream = session.request(headers, options);
    this.#opened += 1;
    if (++this.#active === 1) {
      clearTimeout(this.#idleTimer);
      session.ref();
    }
    return stream.once('close', () => {
      this.#active -= 1;
      // This waits, because Node has yet to send the reset that frees the stream, and we to handle a refusal.
      if (this.#waiting.size > 0) void nextTurn().then(() => this.#startWaiting());
      else this.#startWaiting();
    });
  }

  /** Takes no more requests, and closes when those in flight are done. */
  retire(): void {
    this.#dropWaiting((pending) => pending.resend(this.resendReason));
  }

  closeIfIdle(): void {
    if (this.#active === 0 && this.#waiting.size === 0) this.retire();
  }

  /** Sends the waiting requests, and later ones, over HTTP/1.1. */
  giveUpHttp2(): void {
    this.#lacksHttp2 = true;
    http1Routes.set(this.#route.key, performance.now() + HTTP1_ROUTE_LIFETIME);
    this.retire();
  }

  /** Pings the server. Under steady load a dead connection never becomes idle, so it would get every request. */
  checkAlive(): void {
    const session = this.#session!;
    if (this.#pingTimer || this.#retired) return;
    this.#pingTimer = setTimeout(() => this.retire(), PING_TIMEOUT).unref();
    const answered = (): void => {
      clearTimeout(this.#pingTimer);
      this.#pingTimer = undefined;
    };
    afterParsing(() => (session.destroyed ? answered() : session.ping(answered)));
  }

  async #connect(): Promise<void> {
    const { signal } = (this.#opening = new AbortController());
    const socket = await connect(this.#route, {
      signal,
      enter: (phase) => this.#enter(phase),
      resolved: () => this.#waiting.forEach((pending) => pending.request.handle.resolved()),
    });
    if (!socket) return this.giveUpHttp2();
    // The TLS rules have done their work, and would keep the first request in memory.
    this.#route = { ...this.#route, tls: undefined };
    this.#socket = socket;
    signal.throwIfAborted();
    const session = (this.#session = startSession(this.#route, socket));
    session.on('error', (error) => this.#end(error));
    session.on('close', () => this.#end(hungUp()));
    session.on('goaway', (code, lastAccepted) => {
      this.#lastAccepted = lastAccepted;
      this.hasFailed = code !== 0;
      if (code === HTTP_1_1_REQUIRED) this.giveUpHttp2();
      else this.retire();
    });
    // Nothing is sent before the first settings, which show that the server speaks HTTP/2 and how much it takes.
    session.on('remoteSettings', ({ maxConcurrentStreams = Infinity }) => {
      this.#capacity = maxConcurrentStreams;
      this.#startWaiting();
    });
  }

  #enter(phase: Phase): void {
    this.#phase = phase;
    for (const pending of this.#waiting) pending.request.handle.enter(phase);
  }

  #startWaiting(): void {
    for (const pending of this.#waiting) {
      if (this.isLost || this.#capacity === undefined) return;
      if (this.#active >= this.#capacity) {
        // Waiting behind other requests is a queue. A server that allows no stream at all has stalled.
        const phase = this.#active > 0 ? 'queue' : 'connect';
        if (phase !== this.#phase) this.#enter(phase);
        return;
      }
      if (this.#opened >= MOST_STREAMS || this.#session!.closed) return this.retire();
      this.#waiting.delete(pending);
      try {
        noteUse(pending.request, this.#session!, closeIfIdle, this);
        pending.start(this);
      } catch (error) {
        pending.fail(error as Error);
      }
    }
    if (this.#active === 0) this.#idleOrClose();
  }

  /** Called when no request uses the connection or waits for it. */
  #idleOrClose(): void {
    clearTimeout(this.#idleTimer);
    if (!this.#retired && this.#capacity && this.idleLimit > 0) {
      this.#session!.unref();
      this.#idleTimer = setTimeout(() => this.retire(), this.idleLimit).unref();
      if (this.#route.hasFunction) limitIdleSession(this.#route.key);
      return;
    }
    this.#leavePool();
    this.#opening!.abort();
    afterParsing(() => {
      this.#session?.destroy();
      // The session only half-closes its socket, and would wait for ever on a server that does not follow.
      const socket = this.#socket;
      if (socket && !socket.destroyed) void nextTurn().then(() => socket.destroy());
    });
  }

  #end(error: NodeJS.ErrnoException): void {
    if (this.#opened > 0) return this.retire();
    const failure =
      error.code === 'ERR_HTTP2_ERROR'
        ? streamFailure(`${this.#route.target.origin} did not answer in HTTP/2`, error.code)
        : error;
    this.#dropWaiting((pending) => pending.fail(failure));
  }

  #dropWaiting(tell: (pending: PendingRequest) => void): void {
    this.#leavePool();
    this.#waiting.forEach(tell);
    this.#waiting.clear();
    if (this.#active === 0) this.#idleOrClose();
  }

  #leavePool(): void {
    this.#retired = true;
    if (connections.get(this.#route.key) === this) connections.delete(this.#route.key);
  }
}
