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
  /** Hands over what ends the exchange. */
  started(abort: (reason: Error) => void): void;
  connected(): void;
  /** Returns the status for fetch to see. */
  responded(status: number, encoding: string | undefined): number;
  completed(): void;
  failed(error: unknown): void;
  isDisconnected(): boolean;
}

/** Reports a handler's events, and keeps Content-Encoding from it. */
export function observe(handler: Handler, observer: Observer): void {
  const { onHeaders, onResponseStart, onComplete, onResponseEnd } = handler;
  let isChunked = false;
  const isCut = (): boolean => isChunked && observer.isDisconnected();
  const { onConnect, onRequestStart } = handler;
  if (onConnect) {
    handler.onConnect = function (abort) {
      observer.started(abort);
      observer.connected();
      return onConnect.call(this, abort);
    };
  }
  if (onRequestStart) {
    handler.onRequestStart = function (controller, context) {
      observer.started((reason) => controller.abort(reason));
      observer.connected();
      return onRequestStart.call(this, controller, context);
    };
  }
  precede(handler, 'onError', observer.failed);
  precede(handler, 'onResponseError', observer.failed);
  if (onHeaders) {
    handler.onHeaders = function (status, raw, resume, statusText) {
      const [rest, encoding] = takeEncoding(raw);
      isChunked = raw.some(
        (name, at) =>
          at % 2 === 0 &&
          name.length === 17 &&
          /^transfer-encoding:.*chunked\s*$/i.test(`${name}:${raw[at + 1]}`),
      );
      return onHeaders.call(this, observer.responded(status, encoding), rest, resume, statusText);
    };
  }
  if (onResponseStart) {
    handler.onResponseStart = function (controller, status, headers, statusText) {
      const { 'content-encoding': encoding, ...rest } = headers;
      isChunked = /chunked\s*$/i.test(String(headers['transfer-encoding']));
      const raw = controller?.rawHeaders;
      if (raw) controller.rawHeaders = Array.isArray(raw) ? takeEncoding(raw)[0] : rest;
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

function precede(handler: Handler, name: keyof Handler, listener: (last: unknown) => void): void {
  const method = handler[name];
  if (!method) return;
  handler[name] = function (this: Handler, ...values: unknown[]): unknown {
    listener(values.at(-1));
    return Reflect.apply(method, this, values);
  };
}

function takeEncoding(raw: Buffer[]): [rest: Buffer[], encoding: string | undefined] {
  const rest: Buffer[] = [];
  const encodings: Buffer[] = [];
  for (let index = 0; index < raw.length; index += 2) {
    const name = raw[index];
    if (name.length === 16 && String(name).toLowerCase() === 'content-encoding')
      encodings.push(raw[index + 1]);
    else rest.push(name, raw[index + 1]);
  }
  return [rest, encodings.join(', ') || undefined];
}
