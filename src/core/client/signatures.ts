/* oxlint-disable no-explicit-any -- axios's generics default to `any`, and typed programs depend on it */
import type { AxiosRequestConfig, RezoRequestConfig } from '../types/config';
import type { AxiosResponse, RezoResponse } from '../types/response';
import type { StandardSchema } from '../types/schema';

declare const useDefaultResponse: unique symbol;

/** The default `R` of a call. It stands for the usual response type. */
export interface AxiosResponseDefault {
  readonly [useDefaultResponse]: true;
}

export type Usual = AxiosResponseDefault;

// `Own` picks the dialect: `true` for rezo's wider arguments and richer response, `false` for exactly axios's,
// or the options of the features that a client of `rezo/core` lists.
type Url<Own> = Own extends true ? string | URL : string;
/** A `schema` gives `data` its type. */
export type Typed<T> = { schema?: StandardSchema<T> };

/** axios's config with the options of some features. */
export type ListedConfig<Options, D = any, P = any> = Omit<AxiosRequestConfig<D, P>, keyof Options> & Options;
type Config<Own, T, D, P> = Own extends true
  ? RezoRequestConfig<D, P> & Typed<T>
  : Own extends false
    ? AxiosRequestConfig<D, P>
    : ListedConfig<Own, D, P> & ('schema' extends keyof Own ? Typed<T> : unknown);
type Reply<Own, T, D, P> = Own extends true ? RezoResponse<T, D, P> : AxiosResponse<T, D, {}, P>;

export type ByConfig<Own, T, D, P> = [config: Config<Own, T, D, P>];
export type ByUrl<Own, T, D, P> = [url: Url<Own>, config?: Config<Own, T, D, P>];
type ByEither<Own, T, D, P> = Own extends true
  ? [target: Url<Own> | Config<Own, T, D, P>, config?: Config<Own, T, D, P>]
  : ByConfig<Own, T, D, P>;
export type WithBody<Own, T, D, P> = [url: Url<Own>, data?: D, config?: Config<Own, T, D, P>];
/**
 * A promise of the response, or of `R` if the call gives one. `Own` is `true` for rezo's types, `false` for
 * axios's.
 */
export type Result<Own, T, R, D, P> = Promise<R extends Usual ? Reply<Own, T, D, P> : R>;

/**
 * The verbs that axios has, as methods so that a subclass can override them. Each is declared twice. Mocking
 * libraries read the last overload, which takes axios's arguments. And only for overloads does TypeScript ignore
 * type parameters when comparing: without that, no client of ours would pass for an instance of the real axios.
 */
export interface Verbs<Own> {
  /** Sends a request with the method that the config names. */
  request<T = any, R = Usual, D = any, P = any>(...call: ByEither<Own, T, D, P>): Result<Own, T, R, D, P>;
  request<T = any, R = Usual, D = any, P = any>(...call: ByConfig<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a GET request. */
  get<T = any, R = Usual, D = any, P = any>(...call: ByUrl<Own, T, D, P>): Result<Own, T, R, D, P>;
  get<T = any, R = Usual, D = any, P = any>(...call: ByUrl<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a DELETE request. */
  delete<T = any, R = Usual, D = any, P = any>(...call: ByUrl<Own, T, D, P>): Result<Own, T, R, D, P>;
  delete<T = any, R = Usual, D = any, P = any>(...call: ByUrl<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a HEAD request. */
  head<T = any, R = Usual, D = any, P = any>(...call: ByUrl<Own, T, D, P>): Result<Own, T, R, D, P>;
  head<T = any, R = Usual, D = any, P = any>(...call: ByUrl<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends an OPTIONS request. */
  options<T = any, R = Usual, D = any, P = any>(...call: ByUrl<Own, T, D, P>): Result<Own, T, R, D, P>;
  options<T = any, R = Usual, D = any, P = any>(...call: ByUrl<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a POST request with `data` as its body. */
  post<T = any, R = Usual, D = any, P = any>(...call: WithBody<Own, T, D, P>): Result<Own, T, R, D, P>;
  post<T = any, R = Usual, D = any, P = any>(...call: WithBody<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a PUT request with `data` as its body. */
  put<T = any, R = Usual, D = any, P = any>(...call: WithBody<Own, T, D, P>): Result<Own, T, R, D, P>;
  put<T = any, R = Usual, D = any, P = any>(...call: WithBody<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a PATCH request with `data` as its body. */
  patch<T = any, R = Usual, D = any, P = any>(...call: WithBody<Own, T, D, P>): Result<Own, T, R, D, P>;
  patch<T = any, R = Usual, D = any, P = any>(...call: WithBody<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a QUERY request with `data` as its body. */
  query<T = any, R = Usual, D = any, P = any>(...call: WithBody<Own, T, D, P>): Result<Own, T, R, D, P>;
  query<T = any, R = Usual, D = any, P = any>(...call: WithBody<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a POST request with `data` as a multipart form. */
  postForm<T = any, R = Usual, D = any, P = any>(...call: WithBody<Own, T, D, P>): Result<Own, T, R, D, P>;
  postForm<T = any, R = Usual, D = any, P = any>(...call: WithBody<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a PUT request with `data` as a multipart form. */
  putForm<T = any, R = Usual, D = any, P = any>(...call: WithBody<Own, T, D, P>): Result<Own, T, R, D, P>;
  putForm<T = any, R = Usual, D = any, P = any>(...call: WithBody<false, T, D, P>): Result<Own, T, R, D, P>;
  /** Sends a PATCH request with `data` as a multipart form. */
  patchForm<T = any, R = Usual, D = any, P = any>(...call: WithBody<Own, T, D, P>): Result<Own, T, R, D, P>;
  patchForm<T = any, R = Usual, D = any, P = any>(...call: WithBody<false, T, D, P>): Result<Own, T, R, D, P>;
}

/** `client(config)` and `client(url, config)`. */
export interface Callable<Own> {
  <T = any, R = Usual, D = any, P = any>(...call: ByConfig<Own, T, D, P>): Result<Own, T, R, D, P>;
  <T = any, R = Usual, D = any, P = any>(...call: ByUrl<Own, T, D, P>): Result<Own, T, R, D, P>;
}

/** The type of a further verb, such as `postJson`. */
export type CallWithBody<Own> = <T = any, R = Usual, D = any, P = any>(
  ...call: WithBody<Own, T, D, P>
) => Result<Own, T, R, D, P>;
