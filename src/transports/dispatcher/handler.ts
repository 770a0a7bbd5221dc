import type { ClientHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import type { HopRequest, HopResponse } from '../../core/adapter/transport';
import { hasBody } from '../../core/adapter/exchange';
import { notSupported, uploadCutOff } from '../../core/errors/failures';
import { holdWrite } from '../../net/http/idle';
import { addHeader, countInterimReply, type RawValue } from '../../net/http/received-headers';
import {
  endsWithConnection,
  hungUp,
  readPastFailedWrites,
  resetOf,
  takesManyWrites,
} from '../../net/http/resets';
import { ChunkQueue } from '../../runtime/streams/chunk-queue';
import { nextTurn } from '../../runtime/turns';
import { onEndStream } from '../http2/stream';
import { type Check, noteSocket } from './check';
import { cutShort, hiddenEnding, TIMEOUTS, translateError, unaskedUpgrade } from './errors';
import { asksForHttp1 } from './global';
import type { Controller, HeaderRecord } from './protocol';
import { type SocketWatcher, stopWatching, watchNextSocket } from './socket';
import type { Upload } from './upload';

type Fields = HopResponse['headers'];
/** What undici's redirect interceptor tells a handler. */
type Context = { history?: unknown[] } | null | undefined;

function lowerName(raw: Buffer): string {
  return raw.toString().toLowerCase();
}

/**
 * One exchange through a dispatcher: the handler that undici 6 and 7 call, and the iterator of the response's body.
 * It fails where undici would report a success for a part of the request or of the response.
 */
export class DispatchHandler extends ChunkQueue implements SocketWatcher {
  readonly path: string;
  readonly response: Promise<HopResponse>;
  /** Gives the connection back to our pool. While it is set, no other request can be using the socket. */
  returnToPool: (() => void) | undefined = undefined;
  /** Set if our connector opens a new connection for this request. */
  opening: AbortController | undefined = undefined;
  /** The request's body, while that is being streamed. */
  upload: Upload | undefined = undefined;
  /** undici's own error, before its code is translated. */
  failure: Error | undefined = undefined;

  readonly #request: HopRequest;
  readonly #toName: (raw: Buffer) => string;
  #resolve!: (response: HopResponse | Promise<HopResponse>) => void;
  #reject!: (error: unknown) => void;
  #status = 0;
  #headers: Fields | undefined;
  /** A response with no body, held back until it is known that the upload was whole. */
  #held: HopResponse | undefined;
  /** Bytes of the declared length that have yet to arrive. It stays NaN for a mock, whose Content-Length may be wrong. */
  #missing = NaN;
  #abort: ((reason: Error) => void) | undefined;
  #resume: (() => void) | undefined;
  #socket: Socket | undefined;
  #bytesBefore = 0;
  #isHttp2 = false;
  #stream: ClientHttp2Stream | undefined;
  #isStreamWhole = false;
  #restoreWrites: (() => void) | undefined;
  /** Set until the poll has shown which idle connections are closed. */
  #check: Check | undefined;
  /** The reused socket in which the request waits for that. */
  #corked: Socket | undefined;

  /** `toName` may be a quicker way to read a header's name. */
  constructor(request: HopRequest, check?: Check, toName: (raw: Buffer) => string = lowerName) {
    super();
    this.#request = request;
    this.#toName = toName;
    this.path = request.path;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    request.handle.onAbort = this.cancel.bind(this);
    this.#check = check;
    if (check) holdWrite(check.poll, this.#release.bind(this));
  }

  onConnect(abort: (reason: Error) => void, context?: Context): void {
    // The request was cancelled before undici gave us this `abort` function.
    if (this.failure) return abort(this.failure);
    this.#abort = abort;
    // An interceptor has overruled `maxRedirections`, and is about to send the next hop.
    if (context?.history?.length) return this.cancel(notSupported('A redirect', 'inside a dispatcher'));
    this.#request.handle.enter('response');
    watchNextSocket(this);
  }

  onSocket(socket: Socket, isHttp2: boolean): void {
    if (isHttp2 && asksForHttp1(this.#request))
      this.cancel(notSupported('HTTP/1.1', 'by a dispatcher that insists on HTTP/2'));
    this.#restoreWrites?.();
    this.#isHttp2 = isHttp2;
    this.#socket = isHttp2 ? undefined : socket;
    if (isHttp2) return;
    if (takesManyWrites(this.#request.body)) this.#restoreWrites = readPastFailedWrites(socket);
    // What a new socket has read is a proxy's handshake, not an earlier response.
    this.#bytesBefore = this.opening ? 0 : socket.bytesRead;
    if (this.#check && this.#bytesBefore > 0) (this.#corked = socket).cork();
  }

  #release(): void {
    if (this.#corked?.readable === false) return this.#resend();
    this.#corked?.uncork();
    this.#check = this.#corked = undefined;
  }

  /** Moves to another connection, because the server gave this one up before any byte was written to it. */
  #resend(): void {
    if (this.ended) return;
    this.end(undefined);
    this.#restoreWrites?.();
    this.#stop(hungUp());
    this.#request.handle.enter('connect');
    this.#resolve(this.#check!.resend());
  }

  onStream(stream: ClientHttp2Stream): void {
    if (this.ended) return void stream.on('error', () => {}).destroy();
    this.#stream = stream;
    this.#isStreamWhole = false;
    onEndStream(stream, () => (this.#isStreamWhole = true));
  }

  onHeaders(status: number, raw: RawValue[], resume: () => void, statusText: string): boolean {
    const headers: Fields = {};
    for (let index = 0; index < raw.length; index += 2)
      addHeader(headers, this.#toName(raw[index] as Buffer), raw[index + 1]);
    this.respond(status, statusText, headers, resume);
    return true;
  }

  protected respond(status: number, statusText: string, headers: Fields, resume: () => unknown): void {
    stopWatching(this);
    // Some servers say 408 as they close an idle connection.
    if (this.#corked) return this.#resend();
    if (status < 200) {
      const refusal = status === 101 ? unaskedUpgrade() : countInterimReply(this);
      if (refusal) this.cancel(refusal);
      return;
    }
    const { method, body } = this.#request;
    const length = hasBody(method, status) ? Number(headers['content-length']) : 0;
    // HTTP/2 has no status text.
    if (this.#socket || statusText === '') this.#missing = length;
    if (Number.isNaN(length) && statusText === '' && !this.#socket && !this.#stream) {
      // Node 20 does not announce streams, but undici gives us the stream's own `resume`, which returns it.
      const stream = resume() as ClientHttp2Stream | undefined;
      if (stream?.session) this.onStream(stream);
      else if (this.#isHttp2) return this.cancel(hiddenEnding());
    }
    noteSocket(this.#request, this.#socket !== undefined);
    // A retry interceptor has moved to another connection without telling us.
    if (this.#socket?.destroyed) this.#socket = undefined;
    this.#status = status;
    this.#headers = headers;
    this.#resume = resume;
    const discard = this.#discard.bind(this);
    const reply = { status, statusText: statusText ?? '', headers, body: this, discard, fromSocket: true };
    // Nobody reads a body that is known to be empty, so a failure would go unseen.
    if (body && length === 0) this.#held = reply;
    else this.#resolve(reply);
  }

  /** Returns whether there is room for more. */
  onData(chunk: Uint8Array): boolean {
    this.#missing -= chunk.length;
    return chunk.length === 0 || this.ended || this.push(chunk);
  }

  onComplete(): void {
    if (this.ended) return;
    const failure = this.#truncation();
    const { body } = this.#request;
    if (failure || !body || this.#status >= 300) return this.#settle(failure);
    // The server has accepted the request. If it has not read all of it, undici gives the rest up.
    if (this.upload?.isPartlySent || this.#stream?.writableLength) return this.#settle(uploadCutOff());
    const socket = this.#socket;
    if (!socket?.writableLength || !takesManyWrites(body)) return this.#settle(undefined);
    // The rest is waiting in the socket, and goes out unless the connection closes. An empty write shows which.
    socket.write('', (error) => this.#settle(error || socket.destroyed ? uploadCutOff() : undefined));
  }

  onError(error: NodeJS.ErrnoException): void {
    if (this.ended) return;
    stopWatching(this);
    // When an idle connection is reset, undici also fails the request that it had yet to start on it.
    if (this.#corked || (this.#check && !this.#abort && error.syscall === 'read')) return this.#resend();
    const isSilent = this.#bytesBefore > 0 && this.#socket?.bytesRead === this.#bytesBefore;
    if (isSilent && !TIMEOUTS.includes(error.code)) this.#request.handle.stale = true;
    this.#settle(error);
  }

  /** Ends the exchange from our side. */
  cancel(reason: Error): void {
    if (this.ended) return;
    stopWatching(this);
    this.#settle(reason);
    this.#stop(reason);
  }

  #stop(reason: Error): void {
    // We close the socket ourselves, because after `abort` undici opens a needless new connection.
    if (this.returnToPool && this.#socket) this.#socket.destroy(new Error('The request was given up'));
    else if (this.#abort) this.#abort(reason);
    else this.opening?.abort(reason);
  }

  protected resumeSource(): void {
    this.#resume!();
  }

  /** Gives up the rest of the body. */
  #discard(): void | Promise<void> {
    if (!this.ended) return this.cancel(new Error('The response was discarded'));
    // undici frees a connection only in the next turn of the event loop, and the next hop should find it.
    return nextTurn();
  }

  /** undici takes a reset stream, or any end of the connection after `Connection: close`, for the end of the body. */
  #truncation(): Error | undefined {
    const [headers, socket, stream] = [this.#headers!, this.#socket, this.#stream];
    if (this.#missing === 0) return undefined;
    // A stream that ended with its headers did so before we had it, and is still open.
    const isReset = stream && !this.#isStreamWhole && (stream.closed || stream.destroyed);
    if (isReset || !Number.isNaN(this.#missing)) return cutShort();
    if (!socket || !(socket.readableEnded || socket.destroyed)) return undefined;
    if (endsWithConnection(headers)) return resetOf(socket);
    return /chunked$/i.test(String(headers['transfer-encoding'])) ? cutShort() : undefined;
  }

  #settle(failure: Error | undefined): void {
    if (this.ended) return;
    this.failure = failure;
    const error = failure && translateError(failure, this.#headers !== undefined);
    this.end(error);
    this.upload?.stop();
    this.#restoreWrites?.();
    if (!this.#headers || (this.#held && failure)) return this.#reject(error);
    if (this.#held) this.#resolve(this.#held);
    if (!failure) this.returnToPool?.();
  }
}

/** For undici 8, which has only this style of handler. Version 7 knows it too, but at a cost. */
export class ControlledHandler extends DispatchHandler {
  onRequestStart(controller: Controller, context?: Context): void {
    this.onConnect((reason) => controller.abort(reason), context);
  }

  onResponseStart(controller: Controller, status: number, given: HeaderRecord, statusText: string): void {
    const headers: Fields = {};
    for (const name of Object.keys(given)) addHeader(headers, name.toLowerCase(), given[name] ?? []);
    this.respond(status, statusText, headers, () => controller.resume());
  }

  onResponseData(controller: Controller, chunk: Uint8Array): void {
    if (!this.onData(chunk)) controller.pause();
  }

  onResponseEnd(): void {
    this.onComplete();
  }

  onResponseError(_controller: Controller, error: Error): void {
    this.onError(error);
  }
}
