import type { Socket } from 'node:net';
import type { AbortHandle, HopResponse } from '../../core/adapter/transport';
import { addHeader, type RawValue } from '../../net/http/received-headers';
import { countInterimReply } from '../../net/http/reply-limits';
import { endsWithConnection, resetOf } from '../../net/http/resets';
import { abandon } from '../../runtime/streams/chunks';
import { READ_AHEAD } from '../../runtime/streams/web-streams';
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

type Result = IteratorResult<Uint8Array>;

const MOST_QUEUED_CHUNKS = 64;
const DONE: Promise<Result> = Promise.resolve({ done: true, value: undefined });

/** One exchange: the handler that undici 7 calls, and the iterator of the response's body. */
export class UndiciHandler implements AsyncIterableIterator<Uint8Array>, SocketWatcher {
  readonly handle: AbortHandle;
  readonly response: Promise<HopResponse>;
  /** Set where no other request can be using the same socket. */
  ownsSocket = false;
  /** The request's body, while that is being streamed. */
  upload: AsyncIterator<Uint8Array> | undefined = undefined;
  /** As undici gave it. */
  failure: Error | undefined = undefined;

  #resolve!: (response: HopResponse) => void;
  #reject!: (error: unknown) => void;
  #headers: HopResponse['headers'] | undefined;
  #abort: ((reason: Error) => void) | undefined;
  #resume: (() => void) | undefined;
  #socket: Socket | undefined;
  #bytesBefore = 0;
  readonly #queue: Uint8Array[] = [];
  #queuedBytes = 0;
  #waiting: ((result: Result | Promise<Result>) => void) | undefined;
  #paused = false;
  #ended = false;

  constructor(handle: AbortHandle) {
    this.handle = handle;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    handle.onAbort = this.cancel.bind(this);
  }

  onConnect(abort: (reason: Error) => void): void {
    // Until now there was no way to tell undici.
    if (this.failure) return abort(this.failure);
    this.#abort = abort;
    this.handle.enter('response');
    watchNextSocket(this);
  }

  /** Also hears of a socket that is still being opened, so that giving up can close it. */
  onSocket(socket: Socket): void {
    this.#socket = socket;
    this.#bytesBefore = socket.bytesRead;
  }

  onHeaders(status: number, raw: RawValue[], resume: () => void, statusText: string): boolean {
    const { headerNameToString } = loadUndici().util;
    const headers: HopResponse['headers'] = {};
    for (let index = 0; index < raw.length; index += 2)
      addHeader(headers, headerNameToString(raw[index] as Buffer), raw[index + 1]);
    this.respond(status, statusText, headers, resume);
    return true;
  }

  protected respond(
    status: number,
    statusText: string,
    headers: HopResponse['headers'],
    resume: () => void,
  ): void {
    stopWatching(this);
    if (status < 200) {
      const refusal = status === 101 ? unaskedUpgrade() : countInterimReply(this);
      if (refusal) this.cancel(refusal);
      return;
    }
    this.#headers = headers;
    this.#resume = resume;
    this.#resolve({
      status,
      statusText: statusText ?? '',
      headers,
      body: this,
      discard: this.#discard.bind(this),
    });
  }

  /** Returns whether there is room for more. */
  onData(chunk: Uint8Array): boolean {
    if (chunk.length === 0 || this.#ended) return true;
    if (this.#waiting) {
      this.#wake({ done: false, value: chunk });
      return true;
    }
    this.#queuedBytes += chunk.length;
    this.#paused = this.#queue.push(chunk) >= MOST_QUEUED_CHUNKS || this.#queuedBytes > READ_AHEAD;
    return !this.#paused;
  }

  onComplete(): void {
    this.#settle(isDisconnected(this.#socket) ? this.#truncation(this.#socket!) : undefined);
  }

  onError(error: Error): void {
    if (this.#ended) return;
    stopWatching(this);
    if (this.#bytesBefore > 0 && this.#socket!.bytesRead === this.#bytesBefore) this.handle.stale = true;
    this.#settle(error);
  }

  /** Ends the exchange from our side. */
  cancel(reason: Error): void {
    if (this.#ended) return;
    stopWatching(this);
    this.#settle(reason);
    // Told to abort, undici opens another connection for the request that it is about to drop.
    if (this.ownsSocket && this.#socket) this.#socket.destroy(new Error('The request was given up'));
    else this.#abort?.(reason);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Result> {
    const value = this.#queue.shift();
    if (value !== undefined) {
      this.#queuedBytes -= value.length;
      return Promise.resolve({ done: false, value });
    }
    if (this.#ended) return this.failure ? Promise.reject(this.#error()) : DONE;
    return new Promise((resolve) => {
      this.#waiting = resolve;
      if (!this.#paused) return;
      this.#paused = false;
      this.#resume!();
    });
  }

  /** Gives up the rest of the body. */
  #discard(): void | Promise<void> {
    if (!this.#ended) return this.cancel(new Error('The response was discarded'));
    // undici frees a connection only in the next turn of the event loop, and the next hop should find it.
    return new Promise((resolve) => setImmediate(resolve));
  }

  /** undici takes any end of a connection that was going to close for the end of the body. */
  #truncation(socket: Socket): Error | undefined {
    const headers = this.#headers!;
    if (endsWithConnection(headers)) return resetOf(socket);
    return /chunked$/i.test(String(headers['transfer-encoding'])) ? cutShort() : undefined;
  }

  #settle(failure: Error | undefined): void {
    if (this.#ended) return;
    this.#ended = true;
    this.failure = failure;
    abandon(this.upload);
    this.upload = undefined;
    if (!this.#headers) this.#reject(this.#error());
    else if (this.#waiting)
      this.#wake(failure ? Promise.reject(this.#error()) : { done: true, value: undefined });
  }

  #error(): Error {
    return translateError(this.failure!, this.#headers !== undefined);
  }

  #wake(result: Result | Promise<Result>): void {
    const waiting = this.#waiting!;
    this.#waiting = undefined;
    waiting(result);
  }
}

/** For undici 8, which has only this style of handler. Version 7 knows it too, but at a cost. */
export class ControlledHandler extends UndiciHandler {
  onRequestStart(controller: Controller): void {
    this.onConnect((reason) => controller.abort(reason));
  }

  onResponseStart(controller: Controller, status: number, given: HeaderRecord, statusText: string): void {
    const headers: HopResponse['headers'] = {};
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
