import type { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import type { Timeouts } from '../types/timing';

/** How one call is carried out, where axios has no option for it. Features derive these from their own options. */
export interface Settings {
  /** Changes the address that `baseURL` and `url` make. */
  address?(address: string): string;
  /** Takes the place of the config's. */
  paramsSerializer?: RequestConfig['paramsSerializer'];
  /** Takes the place of `JSON` in the default transforms. */
  json?: Pick<JSON, 'parse'> & { stringify(data: unknown): string | undefined };
  /** Whether a response is parsed as JSON, for a `responseType` that axios lacks. */
  isJson?(headers: AxiosHeaders | undefined): boolean;
  /** The time allowed for each phase, beside `timeout`. */
  limits?: Timeouts;
}

/**
 * What the client, the layers and the adapter share during one call. It rides on the config, the only
 * argument of an adapter, under a symbol that survives spreading. Most calls never need one.
 * Other folders add their own fields to this and to `Settings`.
 */
export interface CallContext {
  settings?: Settings;
  /** Takes the place of the config's `signal`. Its reason is the very error to reject with. */
  ownSignal?: AbortSignal;
  /** Calls of the adapter so far. */
  attempts?: number;
  /** The latest streamed body is not the bytes that Content-Length counts, as it was decompressed. */
  lengthUnknown?: boolean;
  /** The Content-Encoding that was taken off the latest reply. */
  removedCoding?: string;
  /** Hears of each time that a layer holds the call back. */
  onWait?(reason: string, delay: number, cause: string): void;
  /** Hears of a hop that the adapter's own transport leaves to Node's. */
  onFallback?(reason: string): void;
}

export const CONTEXT: unique symbol = /* @__PURE__ */ Symbol('rezo.context');
/** Also the prototype of contexts and settings, so that a polluted `Object.prototype` cannot add to them. */
const EMPTY: Settings = /* @__PURE__ */ Object.create(null);

type WithContext = RequestConfig & { [CONTEXT]?: CallContext };

export function contextOf(config: RequestConfig): CallContext | undefined {
  return (config as WithContext)[CONTEXT];
}

export function ensureContext(config: RequestConfig): CallContext {
  return ((config as WithContext)[CONTEXT] ??= Object.create(EMPTY));
}

export function settingsOf(config: RequestConfig): Readonly<Settings> {
  return contextOf(config)?.settings ?? EMPTY;
}

/** The settings of a call, to be changed. */
export function ensureSettings(config: RequestConfig): Settings {
  return (ensureContext(config).settings ??= Object.create(EMPTY));
}

/** A copy with some changes, which shares the call's context. */
export function copyConfig(config: RequestConfig, ...changes: (object | undefined)[]): RequestConfig {
  return Object.assign(Object.create(null), config, ...changes);
}
