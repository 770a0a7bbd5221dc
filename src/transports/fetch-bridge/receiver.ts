import type { HopResponse } from '../../core/adapter/transport';
import { listOf } from '../../runtime/kinds';
import type { Controller, Handler } from '../dispatcher/protocol';

/** Gives the next chunk of a body, or nothing at its end. */
export type ReadChunk = () => Promise<Uint8Array | undefined>;

/** Gives a response to fetch's handler, which has one of two styles. */
export class Receiver implements Controller {
  rawHeaders: Buffer[] = [];
  readonly #handler: Handler;
  /** Unset once the response is over, because fetch keeps this object until a full collection. */
  #onAbort: ((reason: Error) => void) | undefined;
  #paused = false;
  #wake: (() => void) | undefined;

  constructor(handler: Handler, onAbort: (reason: Error) => void) {
    this.#handler = handler;
    this.#onAbort = onAbort;
  }

  get #isOver(): boolean {
    return !this.#onAbort;
  }

  abort(reason: Error): void {
    this.#onAbort?.(reason);
    this.fail(reason);
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#wake?.();
  }

  start(): void {
    if (this.#handler.onConnect) this.#handler.onConnect((reason) => this.abort(reason));
    else this.#handler.onRequestStart?.(this, {});
  }

  /** Reads the body no faster than fetch wants it. */
  async receive({ status, statusText, headers }: HopResponse, read: ReadChunk): Promise<void> {
    const handler = this.#handler;
    if (this.#isOver) return;
    for (const [name, value] of Object.entries(headers))
      for (const each of listOf(value ?? []))
        this.rawHeaders.push(Buffer.from(name, 'latin1'), Buffer.from(each, 'latin1'));
    if (handler.onHeaders) handler.onHeaders(status, this.rawHeaders, () => this.resume(), statusText);
    else handler.onResponseStart?.(this, status, headers, statusText);
    this.rawHeaders = [];
    for (let chunk; (chunk = await read());) {
      if (this.#isOver) return;
      if (!handler.onData) handler.onResponseData?.(this, chunk);
      else if (handler.onData(chunk) === false) this.pause();
      if (this.#paused && !this.#isOver) await new Promise<void>((resolve) => (this.#wake = resolve));
    }
    if (this.#isOver) return;
    this.#onAbort = undefined;
    if (handler.onComplete) handler.onComplete([]);
    else handler.onResponseEnd?.(this, {});
  }

  fail(error: unknown): void {
    if (this.#isOver) return;
    this.#onAbort = undefined;
    this.resume();
    if (this.#handler.onError) this.#handler.onError(error);
    else this.#handler.onResponseError?.(this, error);
  }
}
