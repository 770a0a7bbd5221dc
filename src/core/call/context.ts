import { bare } from '../../runtime/properties';
import { shortLived } from '../../runtime/short-lived';
import { CONTEXT } from '../errors/links';
import type { AxiosHeaders } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import type { Phase, Timeouts } from '../types/timing';
import type { AttemptLog } from './delivery';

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
  /** Takes the place of running the config's transforms, for a body that is not read whole. */
  transformResponse?(config: RequestConfig, response: AxiosResponse): void;
  /** The URL as the program wrote it, if the config has only the parsed one. A signer may need it. */
  writtenUrl?: string;
  /** A Blob's type does not replace the Content-Type header. */
  keepsContentType?: boolean;
  /** The time allowed for each phase, beside `timeout`. */
  limits?: Timeouts;
}

/** What a call passes on to a later call that is made from its config, as when an interceptor sends it again. */
export interface Inherited {}

/**
 * The core's own record of one call. Steps see it through their `call` argument. It is stored on the config, the only
 * argument of an adapter, under a symbol that survives spreading. Most calls never need one.
 */
export interface CallContext {
  settings?: Settings;
  readonly attempts: AttemptLog[];
  /** Each feature's state for this call. */
  readonly states: Map<string, object>;
  /** The same for the call whose config this one sends again. */
  readonly earlierStates?: Map<string, object>;
  readonly inherited: Inherited;
  /** How often the call has been held back, by a queue or before a resend. */
  waits: number;
  /** Takes the place of the config's `signal`. Its reason is the error to reject with. */
  ownSignal?: AbortSignal;
  phaseListeners?: ((phase: Phase) => void)[];
  idempotencyHeader?: string;
  advice?: string;
  /** The error that a `beforeError` hook has chosen for the call. It may be that of another request. */
  chosenError?: unknown;
  /** An earlier answer was not good enough, so a stored one will not do. */
  isResent?: boolean;
  /** The latest stream that a hook has opened as the body. It can open another for the next attempt. */
  reopenedBody?: object;
  /** The latest streamed body is not the bytes that Content-Length counts, as it was decompressed. */
  lengthUnknown?: boolean;
  /** The Content-Encoding that was taken off the latest reply. */
  removedCoding?: string;
  /** Hears of each time that a step holds the call back. */
  onWait?(reason: string, delay: number, cause: string): void;
  /** Hears of a hop that the adapter's own transport leaves to Node's. */
  onFallback?(reason: string): void;
}

export { CONTEXT };

/** Also the prototype of contexts and settings, so that a polluted `Object.prototype` cannot add to them. */
const EMPTY: Settings = /* @__PURE__ */ Object.create(null);

/** Leads from a config to its call. Copies of the config share it, and a new call gets a new one. */
export interface CallLink {
  (): CallContext;
}

type WithContext = RequestConfig & { [CONTEXT]?: CallLink };

export function linkOf(config: RequestConfig): CallLink | undefined {
  return (config as WithContext)[CONTEXT];
}

export function contextOf(config: RequestConfig): CallContext | undefined {
  return (config as WithContext)[CONTEXT]?.();
}

export function setContext(config: RequestConfig, context: CallContext): CallContext {
  // Behind a function, so that tools which print or deeply copy a config leave it alone.
  (config as WithContext)[CONTEXT] = shortLived(() => context);
  return context;
}

/** Begins the record of a call. `earlier` is that of the call whose config this one is. */
export function startContext(config: RequestConfig, earlier?: CallContext): CallContext {
  const context = Object.create(EMPTY);
  // After a burst of calls, V8 would make a literal in its old generation, which keeps finished calls in memory.
  context.attempts = Array.of();
  context.states = new Map();
  context.earlierStates = earlier?.states;
  context.inherited = Object.assign(Object.create(EMPTY), earlier?.inherited);
  context.waits = 0;
  return setContext(config, context);
}

export function ensureContext(config: RequestConfig): CallContext {
  return contextOf(config) ?? startContext(config);
}

/** Whether two configs belong to one call. Without a context, our own copies are known by their shared headers. */
export function isSameCall(one: RequestConfig, other: RequestConfig): boolean {
  return (contextOf(one)?.states ?? one.headers) === (contextOf(other)?.states ?? other.headers);
}

export function settingsOf(config: RequestConfig): Readonly<Settings> {
  return contextOf(config)?.settings ?? EMPTY;
}

/** The settings of a call, to be changed. */
export function ensureSettings(config: RequestConfig): Settings {
  return (ensureContext(config).settings ??= Object.create(EMPTY));
}

/**
 * V8 lets an instance have more fields than `{}` before it becomes a slow dictionary. With this base class,
 * `console.log` still calls it an Object.
 */
class ManyFields extends Object {}

/**
 * Without a prototype, nothing added to `Object.prototype` can be read as an option. V8 would make a slow
 * dictionary of `Object.create(null)`, and of an object that is filled key by key rather than assigned to.
 */
export function emptyConfig(): Record<PropertyKey, unknown> {
  return bare(new ManyFields() as Record<PropertyKey, unknown>);
}

/** A copy with some changes, which shares the call's context. */
export function copyConfig(config: RequestConfig, ...changes: (object | undefined)[]): RequestConfig {
  return Object.assign(emptyConfig(), config, ...changes);
}
