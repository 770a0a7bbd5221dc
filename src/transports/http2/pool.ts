import type {
  ClientHttp2Session,
  ClientHttp2Stream,
  ClientSessionRequestOptions,
  OutgoingHttpHeaders,
} from 'node:http2';
import type { Socket } from 'node:net';
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import type { HopRequest } from '../../core/adapter/transport';
import type { Phase } from '../../core/types/timing';
import { openSocket, startSession } from './connect';
import type { Route } from './route';
import { afterParsing, HTTP_1_1_REQUIRED, hungUp, streamFailure } from './stream';

/** `displaced`: the connection served others and then wound down. `refused`: it gave no such reason. */
export type ReasonToMove = 'displaced' | 'refused' | 'not offered';

/** A request that waits for a stream. It gets one call, of one of the three methods, unless `start` throws. */
export interface Turn {
  readonly request: HopRequest;
  start(connection: Connection): void;
  move(reason: ReasonToMove): void;
  fail(error: Error): void;
}

const LACKING_KEPT = 1000;
const LACKING_LIFETIME = 600_000;
/** Stream numbers are never reused, and end at 2³¹. */
const MOST_STREAMS = 2 ** 29;
/** A slower answer costs only a new connection: the requests in flight stay where they are. */
const PING_PATIENCE = 1000;

const connections = new Map<string, Connection>();
/** When to ask again, for each route whose server did not offer HTTP/2. */
const lacking = new Map<string, number>();

export function lacksHttp2({ key }: Route): boolean {
  return (lacking.get(key) ?? 0) > performance.now();
}

function rememberLack({ key }: Route): void {
  lacking.delete(key);
  if (lacking.size >= LACKING_KEPT) lacking.delete(lacking.keys().next().value!);
  lacking.set(key, performance.now() + LACKING_LIFETIME);
}

export function connectionFor(route: Route): Connection {
  if (!route.shared) return new Connection(route);
  let connection = connections.get(route.key);
  if (!connection || connection.isLost) connections.set(route.key, (connection = new Connection(route)));
  connection.idleLimit = route.idleLimit;
  return connection;
}

/** One session, from before it connects, and the requests that wait for it. It belongs to none of them. */
export class Connection {
  hasAnswered = false;
  /** Whether the server has ended the session with an error. */
  hasFailed = false;
  idleLimit = 0;
  readonly #route: Route;
  readonly #waiting = new Set<Turn>();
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

  constructor(route: Route) {
    this.#route = route;
  }

  get isLost(): boolean {
    return Boolean(this.#session?.destroyed || this.#socket?.destroyed);
  }

  get reasonToMove(): ReasonToMove {
    if (this.#lacksHttp2) return 'not offered';
    const tookSome = this.#opened > 0 && this.#lastAccepted > 0 && this.#lastAccepted !== Infinity;
    return tookSome || this.hasAnswered ? 'displaced' : 'refused';
  }

  /** Whether a GOAWAY has promised that the stream was not acted on. */
  hasTurnedAway({ id = Infinity }: ClientHttp2Stream): boolean {
    return id > this.#lastAccepted;
  }

  join(turn: Turn): void {
    this.#waiting.add(turn);
    if (!this.#opening) return void this.#connect().catch((error: Error) => this.#end(error));
    this.#admit();
    if (this.#phase !== 'connect' && this.#waiting.has(turn)) turn.request.handle.enter(this.#phase);
  }

  leave(turn: Turn): void {
    if (this.#waiting.delete(turn)) this.#admit();
  }

  open(headers: OutgoingHttpHeaders, options: ClientSessionRequestOptions): ClientHttp2Stream {
    const session = this.#session!;
    const stream = session.request(headers, options);
    this.#opened += 1;
    if (++this.#active === 1) {
      clearTimeout(this.#idleTimer);
      session.ref();
    }
    return stream.once('close', () => {
      this.#active -= 1;
      // Not at once: the reset that frees the place has yet to be sent, and a refusal to be looked at.
      if (this.#waiting.size > 0) setImmediate(() => this.#admit());
      else this.#admit();
    });
  }

  /** Takes no more requests, and closes when those in flight are done. */
  retire(): void {
    this.#dismiss((turn) => turn.move(this.reasonToMove));
  }

  /** Sends those who wait, and later requests, to HTTP/1.1. */
  giveUpHttp2(): void {
    this.#lacksHttp2 = true;
    rememberLack(this.#route);
    this.retire();
  }

  /** A connection that died without a word is never idle under steady load, and would take every request. */
  checkAlive(): void {
    const session = this.#session!;
    if (this.#pingTimer || this.#retired) return;
    this.#pingTimer = setTimeout(() => this.retire(), PING_PATIENCE).unref();
    const answered = (): void => {
      clearTimeout(this.#pingTimer);
      this.#pingTimer = undefined;
    };
    afterParsing(() => (session.destroyed ? answered() : session.ping(answered)));
  }

  async #connect(): Promise<void> {
    const { signal } = (this.#opening = new AbortController());
    const socket = await openSocket(this.#route, {
      signal,
      enter: (phase) => this.#enter(phase),
      resolved: () => this.#waiting.forEach((turn) => turn.request.handle.resolved()),
    });
    if (!socket) return this.giveUpHttp2();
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
      this.#admit();
    });
  }

  #enter(phase: Phase): void {
    this.#phase = phase;
    for (const turn of this.#waiting) turn.request.handle.enter(phase);
  }

  #admit(): void {
    for (const turn of this.#waiting) {
      if (this.isLost || this.#capacity === undefined) return;
      if (this.#active >= this.#capacity) {
        // Waiting behind other requests is a queue. A server that allows no stream at all has stalled.
        const phase = this.#active > 0 ? 'queue' : 'connect';
        if (phase !== this.#phase) this.#enter(phase);
        return;
      }
      if (this.#opened >= MOST_STREAMS || this.#session!.closed) return this.retire();
      this.#waiting.delete(turn);
      try {
        turn.start(this);
      } catch (error) {
        turn.fail(error as Error);
      }
    }
    if (this.#active === 0) this.#rest();
  }

  /** Nobody uses the connection, or waits for it. */
  #rest(): void {
    clearTimeout(this.#idleTimer);
    if (!this.#retired && this.#capacity && this.idleLimit > 0) {
      this.#session!.unref();
      this.#idleTimer = setTimeout(() => this.retire(), this.idleLimit).unref();
      return;
    }
    this.#leavePool();
    this.#opening!.abort();
    afterParsing(() => {
      this.#session?.destroy();
      // The session only half-closes its socket, and would wait for ever on a server that does not follow.
      const socket = this.#socket;
      if (socket && !socket.destroyed) setImmediate(() => socket.destroy());
    });
  }

  #end(error: NodeJS.ErrnoException): void {
    if (this.#opened > 0) return this.retire();
    const failure =
      error.code === 'ERR_HTTP2_ERROR'
        ? streamFailure(`${this.#route.target.origin} did not answer in HTTP/2`, error.code)
        : error;
    this.#dismiss((turn) => turn.fail(failure));
  }

  #dismiss(tell: (turn: Turn) => void): void {
    this.#leavePool();
    this.#waiting.forEach(tell);
    this.#waiting.clear();
    if (this.#active === 0) this.#rest();
  }

  #leavePool(): void {
    this.#retired = true;
    if (connections.get(this.#route.key) === this) connections.delete(this.#route.key);
  }
}
