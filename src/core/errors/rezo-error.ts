/* oxlint-disable no-unsafe-declaration-merging -- features add the fields of `ErrorExtras` */
/* oxlint-disable no-explicit-any -- the signatures of axios's error class */
import { addExtrasOfCall } from './links';
import type { ErrorCode } from './codes';
import type { ErrorsIn, Failure, FailureWith, IfMixed } from './narrowed';
import { FLAGS } from './flags';
import { hasSockets } from '../../runtime/host/sockets';
import { defineComputed, defineValue } from '../../runtime/properties';
import type { InternalAxiosRequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import type { Phase } from '../types/timing';
import { describeError, INSPECT, maskMembers, messageOf, serialiseError } from './report';

/** The fields that features add to an error. */
export interface ErrorExtras {}

// oxlint-disable-next-line no-unused-vars -- it repeats the parameters of the class
export interface AxiosError<T = unknown, D = any, P = any> extends ErrorExtras {}

/** The error of a failed request. `AxiosError` and `RezoError` are the same class. */
export class AxiosError<T = unknown, D = any, P = any> extends Error {
  /** The code of a timeout. */
  static readonly ECONNABORTED = 'ECONNABORTED';
  /** The server refused the connection. */
  static readonly ECONNREFUSED = 'ECONNREFUSED';
  /** The code of a timeout under `transitional.clarifyTimeoutError`, or of one from the system. */
  static readonly ETIMEDOUT = 'ETIMEDOUT';
  /** An option has an unknown key. */
  static readonly ERR_BAD_OPTION = 'ERR_BAD_OPTION';
  /** An option has a bad value. */
  static readonly ERR_BAD_OPTION_VALUE = 'ERR_BAD_OPTION_VALUE';
  /** A 4xx status, or a request that cannot be sent. */
  static readonly ERR_BAD_REQUEST = 'ERR_BAD_REQUEST';
  /** Any other refused status, or a body that cannot be read. */
  static readonly ERR_BAD_RESPONSE = 'ERR_BAD_RESPONSE';
  /** The call was cancelled. */
  static readonly ERR_CANCELED = 'ERR_CANCELED';
  /** axios has this code. rezo never raises it. */
  static readonly ERR_DEPRECATED = 'ERR_DEPRECATED';
  /** A form is nested deeper than `maxDepth`. */
  static readonly ERR_FORM_DATA_DEPTH_EXCEEDED = 'ERR_FORM_DATA_DEPTH_EXCEEDED';
  /** There were more redirects than `maxRedirects`. */
  static readonly ERR_FR_TOO_MANY_REDIRECTS = 'ERR_FR_TOO_MANY_REDIRECTS';
  /** The URL is missing or malformed. */
  static readonly ERR_INVALID_URL = 'ERR_INVALID_URL';
  /** A network or TLS failure on the `fetch` or `xhr` adapter. */
  static readonly ERR_NETWORK = 'ERR_NETWORK';
  /** The adapter or the runtime cannot do what was asked, or an optional package is missing. */
  static readonly ERR_NOT_SUPPORT = 'ERR_NOT_SUPPORT';

  /** Always `true`. It is how `isAxiosError` and `isRezoError` recognise the error. */
  declare isAxiosError: boolean;
  /** What went wrong, such as `ERR_BAD_REQUEST` or `ECONNRESET`. */
  declare code?: string;
  /** The config of the request. */
  declare config?: InternalAxiosRequestConfig<D, P>;
  /** The adapter's own request object. */
  declare request?: any;
  /** The response, if the server sent one. */
  declare response?: AxiosResponse<T, D, {}, P>;
  /** The status of the response. */
  declare status?: number;
  /** The error that led to this one. */
  declare cause?: Error;
  /** In a browser, the event that reported the failure. */
  declare event?: any;
  /** For a timeout: where the request was, or `total` when the whole call ran out of time. */
  declare phase?: Phase | 'total';

  /** Advice on how to fix the failure. With the `errorDetails` feature, every error of a call has it. */
  declare suggestion?: string;
  /** The request timed out. */
  declare isTimeout?: boolean;
  /** The lookup or the connection failed, or the body was cut short. */
  declare isNetworkError?: boolean;
  /** `validateStatus` refused the status. */
  declare isHttpError?: boolean;
  /** The failure was at the proxy. */
  declare isProxyError?: boolean;
  /** The certificate or the handshake failed. */
  declare isTlsError?: boolean;
  /** Another attempt may succeed. The method is not considered. */
  declare isRetryable?: boolean;

  /** Makes an error. `status` is taken from `response`. */
  constructor(
    message?: string,
    code?: string,
    config?: InternalAxiosRequestConfig<D, P>,
    request?: any,
    response?: AxiosResponse<T, D, {}, P>,
  ) {
    super(message);
    defineValue(this, 'message', message, true);
    this.name = 'AxiosError';
    this.isAxiosError = true;
    if (code) this.code = code;
    if (config) this.config = config;
    if (request) this.request = request;
    if (response) {
      this.response = response;
      this.status = response.status;
    }
    // Interceptors and hooks log an error before the caller gets it.
    maskMembers(this);
    if (config) addExtrasOfCall(this, config);
  }

  /** Wraps another error, keeping its name, message and code. */
  static from<T = unknown, D = any, P = any>(
    error: unknown,
    code?: string,
    config?: InternalAxiosRequestConfig<D, P>,
    request?: any,
    response?: AxiosResponse<T, D, {}, P>,
    properties?: object,
  ): AxiosError<T, D, P> {
    const source = (typeof error === 'object' && error ? error : { message: String(error) }) as AxiosError;
    const wrapped = new AxiosError(messageOf(source), code || source.code, config, request, response);
    wrapped.name = source.name ?? wrapped.name;
    if (source.status != null) wrapped.status ??= source.status;
    return Object.assign(causedBy(wrapped, error), properties);
  }

  /** Tells whether a value is the error of a request, and has the code if you give one. */
  static isRezoError: typeof isRezoError = isRezoError;

  /** Returns a short copy that is fit for JSON, with its secrets masked. */
  toJSON(): object {
    return serialiseError(this);
  }

  /** @internal */
  [INSPECT](): unknown {
    // Edge runtimes and Jest run the browser build, and their consoles call this too.
    return hasSockets ? describeError(this) : this.toJSON();
  }
}

for (const [name, compute] of Object.entries(FLAGS)) defineComputed(AxiosError.prototype, name, compute);

export { AxiosError as RezoError };

/** Tells whether a value is the error of a request. */
export function isAxiosError<T = any, D = any, P = any>(value: any): value is AxiosError<T, D, P> {
  return typeof value === 'object' && value?.isAxiosError === true;
}

/**
 * Tells whether a value is the error of a request, and has this code. The code's own fields, such as `retryAt` and
 * `issues`, are then typed. A malformed URL fails with a `TypeError`, as in axios, so this is false for it.
 */
export function isRezoError<T = any, D = any, P = any, Code extends ErrorCode = ErrorCode>(
  value: any,
  code: Code,
): value is FailureWith<Code, T, D, P>;
/** Tells the errors in a union, such as `User | RezoError`, from its other members. */
export function isRezoError<_T = any, _D = any, _P = any, Value = never>(
  value: Value & IfMixed<Value>,
): value is ErrorsIn<Value> & IfMixed<Value>;
/** Tells whether a value is the error of a request. If `isHttpError` is then true, it has `response` and `status`. */
export function isRezoError<T = any, D = any, P = any>(value: AxiosError<T, D, P>): value is Failure<T, D, P>;
/** Tells whether a value is the error of a request. If `isHttpError` is then true, it has `response` and `status`. */
export function isRezoError<T = any, D = any, P = any>(value: any): value is Failure<T, D, P>;
export function isRezoError(value: unknown, code?: unknown): boolean {
  // As the callback of `filter`, it gets an index in place of a code.
  return isAxiosError(value) && (typeof code !== 'string' || value.code === code);
}

/** Sets `cause` as the language does: not enumerable. */
export function causedBy<E extends Error>(error: E, cause: unknown): E {
  return cause === undefined ? error : defineValue(error, 'cause', cause);
}
