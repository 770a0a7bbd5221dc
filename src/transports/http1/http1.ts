import type { Agent, ClientRequest, IncomingMessage, RequestOptions } from 'node:http';
import type { Socket } from 'node:net';
import { type HopRequest, type HopResponse, hrefOf, type Transport } from '../../core/adapter/transport';
import { StreamReader } from '../../core/body/streams';
import { connectionOptions, proxyFailure, TCP_KEEP_ALIVE } from '../../net/connection/options';
import { enforcePins } from '../../net/connection/socket-options';
import { abandonConnection } from '../../net/connection/through-proxy';
import { noteUse } from '../../net/connection/users';
import { countInterimReply, explainOverflow } from '../../net/http/received-headers';
import { endsWithConnection, readPastFailedWrites, resetOf, takesManyWrites } from '../../net/http/resets';
import { holdWrite, pollBefore } from '../../net/http/idle';
import { followsLoneReply } from '../../net/http/pace';
import { upload } from '../../net/http/upload';
import { loadHttp, loadHttps } from '../../runtime/builtins';
import { carryHeaders, type NextOptions } from '../../net/redirect/headers';
import { Redirectable } from './redirectable';
import { onSocketError } from './socket-errors';
import { replaceSocketTimeout } from './socket-timeout';
import { bare } from '../../runtime/properties';
import { shortLived } from '../../runtime/short-lived';

const IS_DENO: boolean = 'deno' in process.versions;

function open(
  request: HopRequest,
  options: RequestOptions,
  respond: (incoming: IncomingMessage) => void,
): ClientRequest {
  const { transport, httpAgent, httpsAgent } = request.config;
  if (transport) {
    // follow-redirects is the usual custom transport. Its own limit is 10 MB, and it picks an agent for each hop.
    const agents = { http: httpAgent, https: httpsAgent, [options.protocol!.slice(0, -1)]: options.agent };
    const beforeRedirect = (next: NextOptions): void =>
      carryHeaders(next.headers, request, new URL(next.href));
    return transport.request(
      Object.assign(options, { maxBodyLength: Infinity, agents, beforeRedirect }),
      respond,
    );
  }
  const protocol = options.protocol === 'https:' ? loadHttps() : loadHttp();
  // Read off the module on each call, because nock and tracing libraries replace it.
  return protocol.request(options, respond);
}

function isWaitingForSocket(outgoing: ClientRequest & { agent?: Agent }): boolean {
  const queues = Object.values(outgoing.agent?.requests ?? {}) as unknown[][];
  return queues.some((queue) => queue.at(-1) === outgoing);
}

/** Reports the phases of a new connection. The listeners fire before its first request is answered. */
function watchConnection(outgoing: ClientRequest, { handle, proxy }: HopRequest): void {
  if (outgoing.reusedSocket) return handle.enter('response');
  const queued = handle.timed && isWaitingForSocket(outgoing);
  if (queued || proxy) handle.enter(queued ? 'queue' : 'proxy');
  outgoing.once('socket', (socket: Socket & { encrypted?: boolean; secureConnecting?: boolean }) => {
    if (queued) handle.enter('connect');
    // Node does not mark a socket that goes straight from one request to the next in the queue.
    if (socket.bytesRead > 0 && (socket.encrypted || !proxy)) outgoing.reusedSocket = true;
    socket.setKeepAlive?.(true, TCP_KEEP_ALIVE);
    const ready = (): void => handle.enter('response');
    const connected = (): void => {
      if (!socket.encrypted || !socket.secureConnecting) return ready();
      handle.enter('tls');
      socket.once('secureConnect', ready);
    };
    if (!socket.connecting) return connected();
    const resolved = (): void => handle.resolved();
    socket.once('lookup', resolved).once('connect', () => {
      socket.off('lookup', resolved);
      connected();
    });
  });
}

function limitInterimReplies(this: ClientRequest): void {
  const error = countInterimReply(this);
  if (error) this.destroy(error);
}

/** If a body has no declared length, a connection reset must not look like its end. */
function watchEnding(incoming: IncomingMessage, outgoing: ClientRequest): void {
  const { socket } = incoming;
  const check = (): void => {
    const reset = !incoming.complete && resetOf(socket);
    if (reset) incoming.destroy(reset);
  };
  socket?.prependListener('end', check);
  outgoing.once('close', () => socket?.off('end', check));
}

/** After `Connection: close`, Node would end the socket with the response, and so cut off an upload that was accepted. */
function keepOpenForUpload(incoming: IncomingMessage, outgoing: ClientRequest): void {
  incoming.prependOnceListener('end', () => {
    if (outgoing.writableEnded) return;
    outgoing.shouldKeepAlive = true;
    outgoing.prependOnceListener('finish', () => {
      outgoing.shouldKeepAlive = false;
      outgoing.socket?.destroySoon();
    });
  });
}

/** A class rather than an object literal, for speed. See `FirstHop`. */
class Reply implements HopResponse {
  readonly status: number;
  readonly statusText: string;
  readonly headers: HopResponse['headers'];
  readonly native: IncomingMessage;
  readonly fromSocket: boolean;
  body: HopResponse['body'];
  readonly #outgoing: ClientRequest;

  constructor(incoming: IncomingMessage, outgoing: ClientRequest, isCustom: boolean) {
    this.status = incoming.statusCode ?? 0;
    this.statusText = incoming.statusMessage ?? '';
    this.headers = incoming.headers;
    this.native = incoming;
    this.fromSocket = !isCustom && incoming instanceof loadHttp().IncomingMessage;
    const reader = (this.body = new StreamReader(incoming));
    // A stand-in may be a bare emitter, which keeps nothing for a reader that comes late.
    if (!this.fromSocket) reader.start();
    this.#outgoing = outgoing;
  }

  /** A reply that has fully arrived is drained, which frees its connection for the next hop. */
  discard(): void | Promise<void> {
    const [incoming, outgoing] = [this.native, this.#outgoing];
    if (!incoming.complete || !outgoing.writableEnded || incoming.destroyed) return void outgoing.destroy();
    return new Promise((resolve) => incoming.once('close', resolve).once('end', resolve).resume());
  }
}

// The optional fields of a reply must not be found on a polluted `Object.prototype`.
bare(Reply.prototype);

function closeIfFree(socket: Socket, agent: Agent): void {
  if (Object.values(agent.freeSockets).some((free) => free?.includes(socket))) socket.destroy();
}

/** The connections of an agent that the program supplied are the program's to close. */
function noteSocket({ socket, agent }: ClientRequest & { agent?: Agent }, request: HopRequest): void {
  const { httpAgent, httpsAgent } = request.config;
  if (socket && agent?.freeSockets && agent !== httpAgent && agent !== httpsAgent)
    noteUse(request, socket, closeIfFree, agent);
}

function toReply(
  incoming: IncomingMessage & { responseUrl?: string; redirects?: unknown[]; req?: ClientRequest },
  outgoing: ClientRequest,
  request: HopRequest,
): HopResponse {
  const status = incoming.statusCode ?? 0;
  const { maxRedirects, transport } = request.config;
  if (maxRedirects !== 0) {
    incoming.responseUrl ??= hrefOf(request) + request.parsedUrl.hash;
    incoming.redirects ??= [];
  }
  // A custom transport may have followed redirects, and the last request is the one to show.
  if (transport && incoming.req) request.handle.request = incoming.req;
  // A server that has refused the request will not read the rest of it.
  if (request.body && status >= 300)
    incoming.once('end', () => outgoing.writableFinished || outgoing.destroy());
  else if (endsWithConnection(incoming.headers)) watchEnding(incoming, outgoing);
  if (request.body && status < 300 && incoming.req?.shouldKeepAlive === false)
    keepOpenForUpload(incoming, incoming.req);
  return new Reply(incoming, outgoing, Boolean(transport));
}

function send(request: HopRequest): Promise<HopResponse> {
  return new Promise((resolve, reject) => {
    const { config, handle } = request;
    const options = connectionOptions(request);
    let answer: IncomingMessage | undefined;
    let isOver = false;
    let isBodyOpen = false;
    /** Moves to a new connection if the server gave up the pooled one before any byte was written to it. */
    const replaceSocket = (): boolean => {
      const isUnsent = outgoing.reusedSocket && outgoing.headersSent === false;
      if (isOver || !isUnsent || (isBodyOpen && request.body?.canResend === false)) return false;
      isOver = true;
      outgoing.destroy();
      handle.enter('connect');
      resolve(send({ ...request, freshConnection: true }));
      return true;
    };
    const respond = (incoming: IncomingMessage): void => {
      // Some servers say 408 as they close an idle connection.
      if (replaceSocket()) return;
      answer = incoming;
      noteSocket(outgoing, request);
      resolve(toReply(incoming, outgoing, request));
    };
    const outgoing = open(request, options, respond);

    // Deno resends by itself when a pooled socket dies: a POST too, a cancelled request too, and often without
    // its bytes, so that it hangs. It has no option for that, but it does so only once.
    if (IS_DENO) Object.assign(outgoing, { _retrying: true });
    handle.request = outgoing;
    const redirectable = config.transport ? undefined : new Redirectable(outgoing, request, options);
    if (redirectable && config.maxRedirects !== 0)
      (outgoing as { _redirectable?: Redirectable })._redirectable = redirectable;
    handle.onAbort = shortLived((reason) => {
      isOver = true;
      if (!answer || answer.headers.location) redirectable?.showOnRequest();
      abandonConnection(outgoing);
      outgoing.destroy();
      reject(reason);
    });
    const fail = (error: NodeJS.ErrnoException): void => {
      // Node would end a body of undeclared length cleanly here, as if it were whole.
      if (answer) return void (answer.complete || answer.destroy(error));
      if (isOver || replaceSocket()) return;
      isOver = true;
      handle.stale = outgoing.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE');
      const failure = explainOverflow(error) ?? error;
      reject(request.proxy ? proxyFailure(failure, request) : failure);
    };
    outgoing.on('error', fail);
    if (config.transport) onSocketError(outgoing, request, fail);
    outgoing.on('information', limitInterimReplies);
    // It is undone ahead of Node's own listener, which may hand the socket to the next request.
    if (takesManyWrites(request.body))
      outgoing.once('socket', (socket) =>
        outgoing.prependOnceListener('finish', readPastFailedWrites(socket)),
      );
    // Without a listener Node closes the connection and reports nothing.
    const takeover = request.method === 'CONNECT' ? 'connect' : 'upgrade';
    outgoing.on(takeover, (incoming: IncomingMessage, socket: Socket) => {
      socket.destroy();
      respond(incoming);
    });
    enforcePins(outgoing, request);
    watchConnection(outgoing, request);
    replaceSocketTimeout(outgoing, request, () => isOver || answer !== undefined);
    const write = (atOnce: boolean): void => {
      isBodyOpen = true;
      // A custom transport's request may never report that it is done.
      if (takesManyWrites(request.body) && !config.transport) handle.sending?.(outgoing);
      upload(outgoing, request, atOnce);
    };
    const poll = outgoing.reusedSocket && pollBefore(request);
    if (!poll) return write(followsLoneReply());
    holdWrite(poll, () => isOver || (outgoing.socket?.readable === false && replaceSocket()) || write(true));
  });
}

export const httpTransport: Transport = { send };
