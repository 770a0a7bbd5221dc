import type { Socket } from 'node:net';
import type { AbortHandle, HopResponse } from '../../core/adapter/transport';
import { addHeader, countInterimReply, type RawValue } from '../../net/http/received-headers';
import { endsWithConnection, resetOf } from '../../net/http/resets';
import { ChunkQueue } from '../../runtime/streams/chunk-queue';
import { abandon } from '../../runtime/streams/chunks';
import { nextTurn } from '../../runtime/turns';
import type { Controller, HeaderRecord } from '../fetch-bridge/handler';
import {
  cutShort,
  isDisconnected,
  type SocketWatcher,
  stopWatching,
  watchNextSocket,
} from '../fetch-bridge/socket';
import { translateError, unaskedUpgrade } from './errors';
import { loadUndici } from './package';

type Fields = HopResponse['headers'];

/** For the versions that do not export their own, quicker way. */
function lowerName(raw: Buffer): string {
  return raw.toString().toLowerCase();
}

/** One exchange: the handler that undici 7 calls, and the iterator of the response's body. */
export class UndiciHandler extends ChunkQueue implements SocketWatcher {
  readonly handle: AbortHandle;
  readonly response: Promise<HopResponse>;
  /** Gives the connection back to our pool. While it is set, no other request can be using the socket. */
  release: (() => void) | undefined = undefined;
  /** Set if our connector opens a new connection for this request. */
  opening: AbortController | undefined = undefined;
  /** The request's body, while that is being streamed. */
  upload: AsyncIterator<Uint8Array> | undefined = undefined;
  /** As undici gave it. */
  failure: Error | undefined = undefined;

  #resolve!: (response: HopResponse) => void;
  #reject!: (error: unknown) => void;
  #headers: Fields | undefined;
  #abort: ((reason: Error) => void) | undefined;
  #resume: (() => void) | undefined;
  #socket: Socket | undefined;
  #bytesBefore = 0;

  constructor(handle: AbortHandle) {
    super();
    this.handle = handle;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    handle.onAbort = this.cancel.bind(this);
  }

  onConnect(abort: (reason: Error) => void): void {
    // The request was cancelled before undici gave us this `abort` function.
    if (this.failure) return abort(this.failure);
    this.#abort = abort;
    this.handle.enter('response');
    watchNextSocket(this);
  }

  onSocket(socket: Socket): void {
    this.#socket = socket;
    // What a new socket has read is a proxy's handshake, not an earlier response.
    this.#bytesBefore = this.opening ? 0 : socket.bytesRead;
  }

  onHeaders(status: number, raw: RawValue[], resume: () => void, statusText: string): boolean {
    const toName = loadUndici().util?.headerNameToString ?? lowerName;
    const headers: Fields = {};
    for (let index = 0; index < raw.length; index += 2)
      addHeader(headers, toName(raw[index] as Buffer), raw[index + 1]);
    this.respond(status, statusText, headers, resume);
    return true;
  }

  protected respond(status: number, statusText: string, headers: Fields, resume: () => void): void {
    stopWatching(this);
    if (status < 200) {
      const refusal = status === 101 ? unaskedUpgrade() : countInterimReply(this);
      if (refusal) this.cancel(refusal);
      return;
    }
    this.#headers = headers;
    this.#resume = resume;
    const discard = this.#discard.bind(this);
    this.#resolve({ status, statusText: statusText ?? '', headers, body: this, discard, fromSocket: true });
  }

  /** Returns whether there is room for more. */
  onData(chunk: Uint8Array): boolean {
    return chunk.length === 0 || this.ended || this.push(chunk);
  }

  onComplete(): void {
    this.#settle(isDisconnected(this.#socket) ? this.#truncation(this.#socket!) : undefined);
  }

  onError(error: Error): void {
    if (this.ended) return;
    stopWatching(this);
    if (this.#bytesBefore > 0 && this.#socket!.bytesRead === this.#bytesBefore) this.handle.stale = true;
    this.#settle(error);
  }

  /** Ends the exchange from our side. */
  cancel(reason: Error): void {
    if (this.ended) return;
    stopWatching(this);
    this.#settle(reason);
    // We close the socket ourselves, because after `abort` undici opens a needless new connection.
    if (this.release && this.#socket) this.#socket.destroy(new Error('The request was given up'));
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

  /** After `Connection: close`, undici treats any end of the connection as the end of the body. */
  #truncation(socket: Socket): Error | undefined {
    const headers = this.#headers!;
    if (endsWithConnection(headers)) return resetOf(socket);
    return /chunked$/i.test(String(headers['transfer-encoding'])) ? cutShort() : undefined;
  }

  #settle(failure: Error | undefined): void {
    if (this.ended) return;
    this.failure = failure;
    const error = failure && translateError(failure, this.#headers !== undefined);
    this.end(error);
    abandon(this.upload);
    this.upload = undefined;
    if (!this.#headers) this.#reject(error);
    else if (!failure) this.release?.();
  }
}

/** For undici 8, which has only this style of handler. Version 7 knows it too, but at a cost. */
export class ControlledHandler extends UndiciHandler {
  onRequestStart(controller: Controller): void {
    this.onConnect((reason) => controller.abort(reason));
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
