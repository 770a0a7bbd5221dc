/* oxlint-disable no-unsafe-declaration-merging -- the verbs that the interface declares are put on the prototype */
import { amend, defineValue } from '../../runtime/properties';
import { builtInTransports } from '../adapter/built-in';
import { MULTIPART, URL_ENCODED } from '../config/transforms';
import { requireUrl, restoreHeaders } from '../errors/failures';
import { appendCallers } from '../errors/stack';
import { defineMembersOf, firstRegistration } from '../feature/feature-set';
import { resolveConfig, type Session, sessionOf, setSession, startSession } from '../feature/session';
import type { AxiosHeaders, AxiosHeaderValue } from '../headers/axios-headers';
import { mergeHeaders } from '../headers/merge';
import type {
  AxiosDefaults,
  AxiosRequestConfig,
  CreateAxiosDefaults,
  RezoRequestConfig,
} from '../types/config';
import type { AxiosPromise } from '../types/response';
import { fullUrl } from '../url/url';
import { countCall, turnOwed } from './fair-turns';
import { InterceptorManager, type Interceptors } from './interceptors';
import { sendRequest } from './pipeline';
import type { Callable, Verbs } from './signatures';

type Target = string | URL | RezoRequestConfig | undefined;

/** The presets extend this with their `Axios`, so that what a program adds to that class reaches its instances. */
export interface AxiosMembers {}

// It has no more members than in axios, so that a mock written for axios satisfies this type.
/** The type of what `create()` returns in axios. */
export interface AxiosInstance extends AxiosMembers, Axios, Callable<false> {
  /** The options that every request starts from. You can change them. */
  defaults: AxiosDefaults & {
    /** The default headers: by name, or grouped under `common` or the name of a method. */
    headers: Record<string, AxiosHeaderValue>;
  };
  /** Makes a separate client that starts from a copy of these defaults. */
  create(config?: CreateAxiosDefaults): AxiosInstance;
}

export interface Axios extends Verbs<false> {}

/** Defaults, interceptors and verbs. Each preset has a subclass of this name, which gives it features. */
export class Axios {
  /** The options that every request starts from. You can change them. */
  defaults: AxiosDefaults;
  /** Functions that see each request before it is sent, and each response or error. */
  interceptors: Interceptors = { request: new InterceptorManager(), response: new InterceptorManager() };

  constructor(defaults?: AxiosRequestConfig) {
    this.defaults = (defaults ?? {}) as AxiosDefaults;
    setSession(this, {
      features: sessionOf(this).features,
      states: new Map(),
      interceptors: this.interceptors,
    });
    if (firstRegistration(defaults?.features))
      adopt(this, ...startSession(sessionOf(this), {} as AxiosDefaults, defaults, 'new'));
  }

  /** Returns the URL that a request with this config would use. */
  getUri(config?: RezoRequestConfig): string;
  getUri(config?: AxiosRequestConfig): string;
  getUri(config?: RezoRequestConfig): string {
    const merged = resolveConfig(this, config ?? {});
    // A user's own adapter may need no URL.
    if (typeof merged.adapter !== 'function' || builtInTransports.has(merged.adapter)) requireUrl(merged);
    return fullUrl(merged);
  }

  /** @internal Instrumentation wraps this name. */
  _request(target: Target, config?: RezoRequestConfig): AxiosPromise {
    const isUrl = typeof target === 'string' || target instanceof URL;
    return sendRequest(this, isUrl ? amend(config, { url: target }) : (target ?? {}), sessionOf(this));
  }
}

/** Gives a new client its defaults and its session, and the members of the features that it lists. */
export function adopt(client: Axios, defaults: AxiosDefaults, session: Session): void {
  client.defaults = defaults;
  session.interceptors = client.interceptors;
  setSession(client, session);
  const { preset } = session.features;
  const inherited = Object.prototype.isPrototypeOf.call(preset.Instance.prototype, client)
    ? preset
    : undefined;
  defineMembersOf(session.features, client, inherited, session.states);
}

/** An `Axios` whose verbs are typed with rezo's wider arguments, which they accept at run time. */
export type WideClient<Base = Axios> = Verbs<true> & Omit<Base, keyof Verbs<true>>;

function defineMethod(name: string, method: (this: WideClient, ...args: never[]) => unknown): void {
  defineValue(Axios.prototype, name, method);
}

export type Shorthand = (
  config: RezoRequestConfig | undefined,
  client: Axios,
  data: unknown,
) => RezoRequestConfig;

export function withContentType(config: RezoRequestConfig | undefined, type: string): RezoRequestConfig {
  return amend(config, { headers: mergeHeaders(config?.headers, { 'Content-Type': type }) as AxiosHeaders });
}

const asForm: Shorthand = (config, client) => {
  // The `bodyOptions` feature takes this value.
  const isUrlEncoded =
    ((config?.formSerializer ?? client.defaults.formSerializer) as unknown) === 'urlencoded';
  return withContentType(config, isUrlEncoded ? URL_ENCODED : MULTIPART);
};

/** A method of the form `(url, data, config)`. */
export function bodyVerb(
  method: string,
  shorthand?: Shorthand,
): (this: WideClient, ...args: never[]) => unknown {
  return function (url: string, data: unknown, config?: RezoRequestConfig) {
    const request = amend(shorthand ? shorthand(config, this, data) : config, { method, url, data });
    // With these verbs, axios keeps the default headers even under `headers: false`.
    if (!request.headers) delete request.headers;
    return this.request(request);
  };
}

defineMethod('request', async function request(target: Target, config?: RezoRequestConfig) {
  const counted = countCall();
  try {
    return await this._request(target, config);
  } catch (error) {
    restoreHeaders(error);
    sessionOf(this).features.finishError(error);
    appendCallers(error);
    throw error;
  } finally {
    const turn = turnOwed(counted);
    if (turn) await turn;
  }
});
for (const method of ['get', 'delete', 'head', 'options']) {
  defineMethod(method, function (url: string, config?: RezoRequestConfig) {
    return this.request(amend(config, { method, url }));
  });
}
for (const method of ['post', 'put', 'patch', 'query']) defineMethod(method, bodyVerb(method));
for (const method of ['post', 'put', 'patch']) defineMethod(`${method}Form`, bodyVerb(method, asForm));
