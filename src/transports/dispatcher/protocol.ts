import type { WireHeaders } from '../../core/adapter/transport';

// The part of undici's Dispatcher interface that we use. Node's fetch speaks it too, without the undici package.

export type HeaderRecord = Record<string, string | string[] | undefined>;

export interface DispatchOptions {
  origin: string;
  path: string;
  method: string;
  headers: WireHeaders;
  body?: AsyncIterable<Uint8Array> | Uint8Array | null;
  reset?: boolean;
  maxRedirections?: number;
  allowH2?: boolean;
  headersTimeout?: number;
  bodyTimeout?: number;
  query?: undefined;
  upgrade?: undefined;
  throwOnError?: undefined;
}

export interface Controller {
  abort(reason: Error): void;
  pause(): void;
  resume(): void;
}

/** A handler has the first five methods up to undici 7, and the other five in undici 8. */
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
