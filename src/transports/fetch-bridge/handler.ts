import { cutShort } from './socket';

// The part of undici's dispatcher protocol that Node's fetch speaks. It has two styles of handler.

export type HeaderRecord = Record<string, string | string[] | undefined>;

export interface DispatchOptions {
  origin: string;
  headers: Record<string, string> | string[];
  body: AsyncIterable<Uint8Array> | null;
  reset?: boolean;
  headersTimeout?: number;
  bodyTimeout?: number;
}

export interface Controller {
  rawHeaders?: unknown;
  abort(reason: Error): void;
  pause(): void;
  resume(): void;
}

export interface Handler {
  onConnect?(abort: (reason: Error) => void): void;
  onHeaders?(status: number, raw: Buffer[], resume: () => void, statusText: string): unknown;
  onData?(chunk: Uint8Array): unknown;
  onComplete?(trailers: Buffer[]): void;
  onError?(error: unknown): void;

  onRequestStart?(controller: Controller, context: object): void;
  onResponseStart?(
    controller: Controller,
    status: number,
    headers: HeaderRecord,
    statusText: string,
  ): unknown;
  onResponseData?(controller: Controller, chunk: Uint8Array): void;
  onResponseEnd?(controller: Controller, trailers: HeaderRecord): void;
  onResponseError?(controller: Controller, error: unknown): void;
}

export interface Dispatcher {
  dispatch(options: DispatchOptions, handler: Handler): boolean;
  readonly isMockActive?: boolean;
}

/** Drives a handler of either style. */
export class HandlerDriver implements Controller {
  rawHeaders: Buffer[] = [];
  readonly abort: (reason: Error) => void;
  readonly #handler: Handler;
  #paused = false;
  #wake: (() => void) | undefined;

  constructor(handler: Handler, abort: (reason: Error) => void) {
    this.#handler = handler;
    this.abort = (reason) => {
      abort(reason);
      this.resume();
    };
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#wake?.();
  }

  start(): void {
    if (this.#handler.onConnect) this.#handler.onConnect(this.abort);
    else this.#handler.onRequestStart?.(this, {});
  }

  respond(status: number, headers: HeaderRecord, statusText: string): void {
    const handler = this.#handler;
    this.rawHeaders = Object.entries(headers)
      .flatMap(([name, value]) => [value ?? []].flat().flatMap((each) => [name, each]))
      .map((text) => Buffer.from(text, 'latin1'));
    if (handler.onHeaders) handler.onHeaders(status, this.rawHeaders, () => this.resume(), statusText);
    else handler.onResponseStart?.(this, status, headers, statusText);
  }

  /** Resolves when the handler wants more. */
  async write(chunk: Uint8Array): Promise<void> {
    if (!this.#handler.onData) this.#handler.onResponseData?.(this, chunk);
    else if (this.#handler.onData(chunk) === false) this.pause();
    if (this.#paused) await new Promise<void>((resolve) => (this.#wake = resolve));
  }

  end(): void {
    if (this.#handler.onComplete) this.#handler.onComplete([]);
    else this.#handler.onResponseEnd?.(this, {});
  }

  fail(error: unknown): void {
    if (this.#handler.onError) this.#handler.onError(error);
    else this.#handler.onResponseError?.(this, error);
  }
}

export interface Observer {
  /** `abort` ends the exchange. */
  connected(abort: (reason: Error) => void): void;
  /** Returns the status for fetch to see. */
  responded(status: number, encoding: string | undefined): number;
  completed(): void;
  failed(error: unknown): void;
  isDisconnected(): boolean;
}

const CHUNKED = /chunked\s*$/i;

/** Reports a handler's events, and keeps Content-Encoding from it. */
export function observe(handler: Handler, observer: Observer): void {
  const { onHeaders, onResponseStart, onComplete, onResponseEnd } = handler;
  let isChunked = false;
  const isCut = (): boolean => isChunked && observer.isDisconnected();
  precede(handler, 'onConnect', observer.connected);
  precede(handler, 'onRequestStart', (controller: Controller) =>
    observer.connected((reason) => controller.abort(reason)),
  );
  precede(handler, 'onError', observer.failed);
  precede(handler, 'onResponseError', (_controller, error) => observer.failed(error));
  if (onHeaders) {
    handler.onHeaders = function (status, raw, resume, statusText) {
      const [rest, encoding] = takeHeader(raw, 'content-encoding');
      isChunked = CHUNKED.test(takeHeader(raw, 'transfer-encoding')[1] ?? '');
      return onHeaders.call(this, observer.responded(status, encoding), rest, resume, statusText);
    };
  }
  if (onResponseStart) {
    handler.onResponseStart = function (controller, status, headers, statusText) {
      const { 'content-encoding': encoding, ...rest } = headers;
      isChunked = CHUNKED.test(String(headers['transfer-encoding']));
      const raw = controller?.rawHeaders;
      if (raw) controller.rawHeaders = Array.isArray(raw) ? takeHeader(raw, 'content-encoding')[0] : rest;
      const shown = observer.responded(status, encoding && [encoding].flat().join(', '));
      return onResponseStart.call(this, controller, shown, rest, statusText);
    };
  }
  if (onComplete) {
    handler.onComplete = function (trailers) {
      if (isCut()) return this.onError?.(cutShort());
      observer.completed();
      return onComplete.call(this, trailers);
    };
  }
  if (onResponseEnd) {
    handler.onResponseEnd = function (controller, trailers) {
      if (isCut()) return this.onResponseError?.(controller, cutShort());
      observer.completed();
      return onResponseEnd.call(this, controller, trailers);
    };
  }
}

function precede(handler: Handler, name: keyof Handler, listener: (...values: never[]) => void): void {
  const method = handler[name];
  if (!method) return;
  handler[name] = function (this: Handler, ...values: unknown[]): unknown {
    listener(...(values as never[]));
    return Reflect.apply(method, this, values);
  };
}

function takeHeader(raw: Buffer[], wanted: string): [rest: Buffer[], value: string | undefined] {
  const rest: Buffer[] = [];
  const values: Buffer[] = [];
  for (let index = 0; index < raw.length; index += 2) {
    const name = raw[index];
    if (name.length === wanted.length && String(name).toLowerCase() === wanted) values.push(raw[index + 1]);
    else rest.push(name, raw[index + 1]);
  }
  return [rest, values.join(', ') || undefined];
}
