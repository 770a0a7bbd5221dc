/* oxlint-disable no-unsafe-declaration-merging -- the verbs that the interface declares are put on the prototype */
import { isBuiltIn } from '../call/built-in';
import { mergeRequest } from '../config/merge';
import { JSON_TYPE, MULTIPART, URL_ENCODED } from '../config/transforms';
import type {
  AxiosDefaults,
  AxiosRequestConfig,
  CreateAxiosDefaults,
  RezoRequestConfig,
} from '../types/config';
import { requireUrl } from '../errors/failures';
import { appendCallers } from '../errors/stack';
import { AxiosHeaders, mergeHeaders, type AxiosHeaderValue } from '../headers/merge';
import type { AxiosPromise } from '../types/response';
import { fullUrl } from './send';
import { InterceptorManager, type Interceptors } from './interceptors';
import { sendRequest, type Session } from './pipeline';
import type { Callable, Verbs } from './signatures';

/** Kept off the clients themselves, whose types must stay interchangeable with axios's. */
export const sessions: WeakMap<object, Session> = new WeakMap();

type Target = string | URL | RezoRequestConfig | undefined;

/** Not a spread: adding keys to one costs Node 20 a new hidden class each time. */
function amend(config: RezoRequestConfig | undefined, changes: RezoRequestConfig): RezoRequestConfig {
  return Object.assign({}, config, changes);
}

/** What `create()` gives in axios, and no more, so that a mock written for axios is a whole one. */
export interface AxiosInstance extends Axios, Callable<false> {
  defaults: AxiosDefaults & { headers: Record<string, AxiosHeaderValue> };
  create(config?: CreateAxiosDefaults): AxiosInstance;
}

export interface Axios extends Verbs<false> {}

/** The base of `Rezo`: defaults, interceptors and verbs. On its own it has no defaults, as in axios. */
export class Axios {
  defaults: AxiosDefaults;
  interceptors: Interceptors = { request: new InterceptorManager(), response: new InterceptorManager() };

  constructor(defaults?: AxiosRequestConfig) {
    this.defaults = (defaults ?? {}) as AxiosDefaults;
  }

  /** The URL that a request with this config would ask for. */
  getUri(config?: RezoRequestConfig): string;
  getUri(config?: AxiosRequestConfig): string;
  getUri(config?: RezoRequestConfig): string {
    const merged = mergeRequest(this.defaults, config ?? {});
    // A user's own adapter may need no URL.
    if (typeof merged.adapter !== 'function' || isBuiltIn(merged.adapter)) requireUrl(merged);
    return fullUrl(merged);
  }

  /** @internal Instrumentation wraps this name. */
  _request(target: Target, config?: RezoRequestConfig): AxiosPromise {
    const isUrl = typeof target === 'string' || target instanceof URL;
    return sendRequest(this, isUrl ? amend(config, { url: target }) : (target ?? {}), sessions.get(this));
  }
}

/** An `Axios` as it really behaves: its verbs take all that rezo's do. */
export type Client = Verbs<true> & Omit<Axios, keyof Verbs<true>>;

export function defineMethod(
  owner: { prototype: object },
  name: string,
  value: (this: Client, ...args: never[]) => unknown,
): void {
  Object.defineProperty(owner.prototype, name, { value, writable: true, configurable: true });
}

type Shorthand = (config: RezoRequestConfig | undefined, client: Axios) => RezoRequestConfig;

function withContentType(config: RezoRequestConfig | undefined, type: string): RezoRequestConfig {
  return amend(config, { headers: mergeHeaders(config?.headers, { 'Content-Type': type }) as AxiosHeaders });
}

export const asMultipart: Shorthand = (config) => withContentType(config, MULTIPART);

export const asJson: Shorthand = (config) =>
  AxiosHeaders.from(config?.headers as AxiosHeaders).hasContentType()
    ? config!
    : withContentType(config, JSON_TYPE);

const asForm: Shorthand = (config, { defaults }) => {
  const serializer: unknown = config?.formSerializer ?? defaults.formSerializer;
  return withContentType(config, serializer === 'urlencoded' ? URL_ENCODED : MULTIPART);
};

export function defineBodyVerb(
  owner: { prototype: object },
  name: string,
  method: string,
  shorthand?: Shorthand,
): void {
  defineMethod(owner, name, function (url: string, data: unknown, config?: RezoRequestConfig) {
    const options = shorthand ? shorthand(config, this) : config;
    return this.request(amend(options, { method, url, data }));
  });
}

defineMethod(Axios, 'request', async function request(target: Target, config?: RezoRequestConfig) {
  try {
    return await this._request(target, config);
  } catch (error) {
    appendCallers(error);
    throw error;
  }
});
for (const method of ['get', 'delete', 'head', 'options']) {
  defineMethod(Axios, method, function (url: string, config?: RezoRequestConfig) {
    return this.request(amend(config, { method, url }));
  });
}
for (const method of ['post', 'put', 'patch', 'query']) defineBodyVerb(Axios, method, method);
for (const method of ['post', 'put', 'patch']) defineBodyVerb(Axios, `${method}Form`, method, asForm);
