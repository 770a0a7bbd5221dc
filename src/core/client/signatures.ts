/* oxlint-disable no-explicit-any -- axios's generics default to `any`, and typed programs depend on it */
import type { AxiosRequestConfig, TypedConfig } from '../types/config';
import type { BodyType, Data, Filled, Path, ReadAs, Typed } from '../types/inference';
import type { AxiosResponse, RezoResponse } from '../types/response';

declare const useDefaultResponse: unique symbol;

/** The default `R` of a call. It stands for the usual response type. */
export interface AxiosResponseDefault {
  /** Marks the type. No value has it. */
  readonly [useDefaultResponse]: true;
}

export type Usual = AxiosResponseDefault;

// `Own` picks the dialect: `true` for rezo's wider arguments and richer response, `false` for exactly axios's,
// or the options of the features that a client of `rezo/core` lists.
// After axios's four type parameters come three that are only ever inferred: see `Path`, `Filled` and `ReadAs`.
export type Url<Own, Rest extends string> = Own extends true ? Path<Rest> | URL : Path<Rest>;

/** axios's config with the options of some features. */
export type ListedConfig<Options, D = any, P = any> = Omit<AxiosRequestConfig<D, P>, keyof Options> & Options;
type Config<Own, T, D, P> = Own extends true
  ? TypedConfig<T, D, P>
  : Own extends false
    ? AxiosRequestConfig<D, P>
    : ListedConfig<Own, D, P> & ('schema' extends keyof Own ? Typed<T> : unknown);
type Reply<Own, T, D, P> = Own extends true ? RezoResponse<T, D, P> : AxiosResponse<T, D, {}, P>;

/** The check of `pathParams`, in a dialect that has that option. */
export type Checked<Own, Rest extends string, Keys extends PropertyKey> = Own extends true
  ? Filled<Rest, Keys>
  : 'pathParams' extends keyof Own
    ? Filled<Rest, Keys>
    : unknown;

/** Any config. `Rest` captures the end of its `url`. */
export type UrlIn<Rest extends string> = string extends Rest
  ? {}
  : {
      /** The address, or a path under `baseURL`. */
      url?: Path<Rest> | URL;
    };

/** The config of a call, in the dialect `Own`. */
export type OwnConfig<
  Own,
  T,
  D,
  P,
  Rest extends string,
  Keys extends PropertyKey,
  As extends BodyType,
> = Config<Own, T, D, P> & Checked<Own, Rest, Keys> & ReadAs<As>;
/** axios's config. It must not let through the `pathParams` that the first overload refused. */
type PlainConfig<
  Own,
  D,
  P,
  Rest extends string,
  Keys extends PropertyKey,
  As extends BodyType,
> = AxiosRequestConfig<D, P> & Checked<Own, Rest, Keys> & ReadAs<As>;
/** Only rezo's own dialect has `request(url, config)`. */
type IfWide<Own, Type> = Own extends true ? Type : never;

/**
 * A promise of the response, or of `R` if the call gives one. `Own` is `true` for rezo's types, `false` for
 * axios's.
 */
export type Result<Own, T, R, D, P> = Promise<R extends Usual ? Reply<Own, T, D, P> : R>;

/**
 * The verbs that axios has, as methods so that a subclass can override them. Each is declared twice. Mocking
 * libraries read the last overload, which takes axios's arguments. And only for overloads does TypeScript ignore
 * type parameters when comparing: without that, no client of ours would pass for an instance of the real axios.
 * Both have the same type parameters, or a function that is assigned to a verb would get no types for its own.
 * The parameters are spelled out, because shared tuples of them take much longer to check.
 */
export interface Verbs<Own> {
  /** Sends a request with the method that the config names. */
  request<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    target: IfWide<Own, Url<Own, Rest>> | (OwnConfig<Own, T, D, P, Rest, Keys, As> & UrlIn<Rest>),
    config?: IfWide<Own, OwnConfig<Own, T, D, P, Rest, Keys, As>>,
  ): Result<Own, Data<T, As>, R, D, P>;
  request<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    config: PlainConfig<Own, D, P, Rest, Keys, As> & UrlIn<Rest>,
  ): Result<Own, T, R, D, P>;
  /** Sends a GET request. */
  get<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  get<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends a DELETE request. */
  delete<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  delete<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends a HEAD request. */
  head<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  head<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends an OPTIONS request. */
  options<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  options<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends a POST request with `data` as its body. */
  post<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    data?: D,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  post<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    data?: D,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends a PUT request with `data` as its body. */
  put<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    data?: D,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  put<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    data?: D,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends a PATCH request with `data` as its body. */
  patch<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    data?: D,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  patch<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    data?: D,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends a QUERY request with `data` as its body. */
  query<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    data?: D,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  query<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    data?: D,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends a POST request with `data` as a multipart form. */
  postForm<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    data?: D,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  postForm<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    data?: D,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends a PUT request with `data` as a multipart form. */
  putForm<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    data?: D,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  putForm<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    data?: D,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
  /** Sends a PATCH request with `data` as a multipart form. */
  patchForm<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    data?: D,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
  patchForm<
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Path<Rest>,
    data?: D,
    config?: PlainConfig<Own, D, P, Rest, Keys, As>,
  ): Result<Own, T, R, D, P>;
}

/** `client(config)` and `client(url, config)`. */
export interface Callable<Own> {
  <
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    config: OwnConfig<Own, T, D, P, Rest, Keys, As> & UrlIn<Rest>,
  ): Result<Own, Data<T, As>, R, D, P>;
  <
    T = any,
    R = Usual,
    D = any,
    P = any,
    Rest extends string = string,
    Keys extends PropertyKey = string,
    As extends BodyType = BodyType,
  >(
    url: Url<Own, Rest>,
    config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
  ): Result<Own, Data<T, As>, R, D, P>;
}

/** The type of a further verb, such as `postJson`. */
export type CallWithBody<Own> = <
  T = any,
  R = Usual,
  D = any,
  P = any,
  Rest extends string = string,
  Keys extends PropertyKey = string,
  As extends BodyType = BodyType,
>(
  url: Url<Own, Rest>,
  data?: D,
  config?: OwnConfig<Own, T, D, P, Rest, Keys, As>,
) => Result<Own, Data<T, As>, R, D, P>;
