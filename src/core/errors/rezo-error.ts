/* oxlint-disable no-explicit-any -- the signatures of axios's error class */
import type { SchemaIssue } from '../../features/checksum/types';
import type { Phase } from '../types/timing';
import type { InternalAxiosRequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import { diagnoses } from '../../features/error-details/diagnosis';
import { describeError, messageOf, serialiseError } from '../../features/error-details/report';

/** Every failure of a request. `RezoError` is this same class. */
export class AxiosError<T = unknown, D = any, P = any> extends Error {
  static readonly ECONNABORTED = 'ECONNABORTED';
  static readonly ECONNREFUSED = 'ECONNREFUSED';
  static readonly ETIMEDOUT = 'ETIMEDOUT';
  static readonly ERR_BAD_OPTION = 'ERR_BAD_OPTION';
  static readonly ERR_BAD_OPTION_VALUE = 'ERR_BAD_OPTION_VALUE';
  static readonly ERR_BAD_REQUEST = 'ERR_BAD_REQUEST';
  static readonly ERR_BAD_RESPONSE = 'ERR_BAD_RESPONSE';
  static readonly ERR_CANCELED = 'ERR_CANCELED';
  static readonly ERR_DEPRECATED = 'ERR_DEPRECATED';
  static readonly ERR_FORM_DATA_DEPTH_EXCEEDED = 'ERR_FORM_DATA_DEPTH_EXCEEDED';
  static readonly ERR_FR_TOO_MANY_REDIRECTS = 'ERR_FR_TOO_MANY_REDIRECTS';
  static readonly ERR_INVALID_URL = 'ERR_INVALID_URL';
  static readonly ERR_NETWORK = 'ERR_NETWORK';
  static readonly ERR_NOT_SUPPORT = 'ERR_NOT_SUPPORT';

  declare isAxiosError: boolean;
  declare code?: string;
  declare config?: InternalAxiosRequestConfig<D, P>;
  declare request?: any;
  declare response?: AxiosResponse<T, D, {}, P>;
  declare status?: number;
  declare cause?: Error;
  /** In a browser, the event that reported the failure. */
  declare event?: any;
  /** Of a timeout: where the request was, or `total` when the whole call ran out of time. */
  declare phase?: Phase | 'total';
  /** Of `ERR_SCHEMA_MISMATCH`: what the schema found. */
  declare issues?: readonly SchemaIssue[];

  // Optional only so that programs can still write an error as an object literal.
  declare suggestion?: string;
  declare isTimeout?: boolean;
  declare isNetworkError?: boolean;
  declare isHttpError?: boolean;
  declare isProxyError?: boolean;
  declare isTlsError?: boolean;
  declare isRetryable?: boolean;

  constructor(
    message?: string,
    code?: string,
    config?: InternalAxiosRequestConfig<D, P>,
    request?: any,
    response?: AxiosResponse<T, D, {}, P>,
  ) {
    super(message);
    Object.defineProperty(this, 'message', { ...HIDDEN, value: message, enumerable: true });
    this.name = 'AxiosError';
    this.isAxiosError = true;
    if (code) this.code = code;
    if (config) this.config = config;
    if (request) this.request = request;
    if (response) {
      this.response = response;
      this.status = response.status;
    }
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

  static isRezoError: typeof isAxiosError = isAxiosError;

  /** Safe to log: it holds no cycle and no credential. */
  toJSON(): object {
    return serialiseError(this);
  }
}

export { AxiosError as RezoError };

const HIDDEN: PropertyDescriptor = { writable: true, configurable: true };

export function isAxiosError<T = any, D = any, P = any>(value: any): value is AxiosError<T, D, P> {
  return typeof value === 'object' && value?.isAxiosError === true;
}

/** Sets `cause` as the language does: not enumerable. */
export function causedBy<E extends Error>(error: E, cause: unknown): E {
  return cause === undefined ? error : Object.defineProperty(error, 'cause', { ...HIDDEN, value: cause });
}

// Computed on access, yet assignable: programs and plugins put flags of these names on errors.
for (const [name, diagnose] of Object.entries(diagnoses)) {
  Object.defineProperty(AxiosError.prototype, name, {
    configurable: true,
    get(this: AxiosError): unknown {
      return diagnose(this);
    },
    set(this: AxiosError, value: unknown): void {
      Object.defineProperty(this, name, { ...HIDDEN, value, enumerable: true });
    },
  });
}

Object.defineProperty(AxiosError.prototype, Symbol.for('nodejs.util.inspect.custom'), {
  ...HIDDEN,
  value(this: AxiosError): string {
    return describeError(this);
  },
});
