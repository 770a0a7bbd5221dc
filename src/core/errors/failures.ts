import { isObject, isPlainObject } from '../../runtime/kinds';
import { define, defineValue, hasOwn } from '../../runtime/properties';
import { AxiosHeaders } from '../headers/axios-headers';
import { maskUrl } from '../secrets/mask';
import type { RequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import type { Phase } from '../types/timing';
import { withReason } from './reasons';
import { causedBy, isAxiosError, RezoError } from './rezo-error';

// The failures that more than one module reports. Programs match on axios's wording, so it is kept.

export function suggest<E extends Error>(error: E, suggestion: string): E {
  return defineValue(error, 'suggestion', suggestion);
}

export { TRANSIENT_STATUSES } from './flags';

/** The response of a failed call, if it got one. Anything may have been thrown. */
export function responseOf(error: unknown): AxiosResponse | undefined {
  return (error as RezoError | undefined)?.response;
}

/** An interceptor may make an error with plain headers, but the caller's types promise `headers.get`. */
export function restoreHeaders(error: unknown): void {
  const response = isAxiosError(error) && error.response;
  if (isObject(response) && isPlainObject(response.headers))
    Reflect.set(response, 'headers', AxiosHeaders.from(response.headers as AxiosHeaders));
}

export function statusError(response: AxiosResponse): RezoError {
  const { status } = response;
  const code = status >= 400 && status < 500 ? 'ERR_BAD_REQUEST' : 'ERR_BAD_RESPONSE';
  return responseError(`Request failed with status code ${status}`, code, response);
}

/** An error about a response that has arrived. */
export function responseError(message: string, code: string, response: AxiosResponse): RezoError {
  return new RezoError(message, code, response.config, response.request, response);
}

/** Gives our error the response, for a step that fails once that has arrived. Other errors pass unchanged. */
export function failureAfter(response: AxiosResponse, error: unknown): unknown {
  if (!(error instanceof RezoError) || error.response || error.code === 'ERR_CANCELED') return error;
  return copyError(error, response.config, response.request, response);
}

export function timeoutError(
  config: RequestConfig,
  limit: number | string,
  phase: Phase | 'total',
): RezoError {
  const message = config.timeoutErrorMessage || `timeout ${limit ? `of ${limit}ms ` : ''}exceeded`;
  const error = new RezoError(
    message,
    config.transitional?.clarifyTimeoutError ? 'ETIMEDOUT' : 'ECONNABORTED',
    config,
  );
  error.phase = phase;
  return error;
}

/** Names the type and not the value of an option, which may be a credential. Numbers are safe to show. */
export function badOption(name: string, takes: string, value: unknown, config?: RequestConfig): RezoError {
  const kind = Array.isArray(value) ? 'array' : typeof value;
  const given = kind === 'number' || kind === 'boolean' || value == null ? value : `this ${kind}`;
  return new RezoError(`${name} must be ${takes}, not ${given}`, 'ERR_BAD_OPTION_VALUE', config);
}

export function unknownOption(name: string, config?: RequestConfig): RezoError {
  return new RezoError(`Unknown option ${name}`, 'ERR_BAD_OPTION', config);
}

/** For an option that the transport or runtime cannot honour, and that must not be ignored. */
export function notSupported(what: string, where: string, config?: RequestConfig): RezoError {
  return new RezoError(`${what} is not supported ${where}`, 'ERR_NOT_SUPPORT', config);
}

/**
 * For an optional peer that cannot be loaded. Keep the `require` itself inside a `try`, since only there do
 * bundlers accept one that they cannot resolve.
 */
export function missingPeer(user: string, name: string, cause: unknown, install: string = name): RezoError {
  const message = `${user} could not load the ${name} package. Install it with: npm install ${install}`;
  return causedBy(new RezoError(message, 'ERR_NOT_SUPPORT'), cause);
}

/** For an optional peer that loads, but lacks something that `user` needs. */
export function unfitPeer(user: string, name: string, install: string = `${name}@latest`): RezoError {
  const message = `${user} cannot use this version of ${name}. Install another with: npm install ${install}`;
  return new RezoError(message, 'ERR_NOT_SUPPORT');
}

/** When several calls share one failure, each needs an error of its own, which holds its own config. */
export function copyError(
  error: RezoError,
  config?: RequestConfig,
  request?: unknown,
  response?: AxiosResponse,
): RezoError {
  const fields = Object.entries(Object.getOwnPropertyDescriptors(error));
  const copy = new RezoError(error.message, error.code, config, request, response);
  for (const [name, field] of fields)
    if (!/^(stack|config|request|response|_members|status)$/.test(name)) define(copy, name, field);
  return copy;
}

/** The TypeError that Node's URL parser throws, which axios lets through. */
export function unparsableUrl(input: string): TypeError {
  return Object.assign(new TypeError('Invalid URL'), { code: 'ERR_INVALID_URL', input });
}

/** Masks the URL in such an error, and adds it to the stack and the suggestion. Programs match on the message. */
export function explainInvalidUrl(error: TypeError & { input?: unknown }): TypeError {
  const input = maskUrl(error.input);
  const suggestion = `Cannot request "${input}": give a full URL, such as https://example.com/path, or set baseURL.`;
  error.stack = error.stack?.replace('Invalid URL', () => `Invalid URL "${input}"`);
  return Object.assign(error, { input, suggestion });
}

export function invalidUrl(url: unknown): TypeError {
  return explainInvalidUrl(unparsableUrl(String(url)));
}

export function requireUrl(config: RequestConfig): void {
  if (config.url != null || config.baseURL || config.socketPath) return;
  const message = `Invalid URL: url cannot be ${config.url} when baseURL is not set`;
  throw new RezoError(message, 'ERR_INVALID_URL', config);
}

export function requestTooLarge(config: RequestConfig): RezoError {
  const error = new RezoError('Request body larger than maxBodyLength limit', 'ERR_BAD_REQUEST', config);
  return withReason(error, 'requestTooLarge');
}

export function uploadCutOff(): RezoError {
  return new RezoError(
    'The server answered before it had all of the upload, which was then cut off',
    'ERR_NETWORK',
  );
}

export function unsendable(message: string): RezoError {
  return new RezoError(message, 'ERR_BAD_REQUEST');
}

export function unusableStream(message: string): RezoError {
  return withReason(unsendable(message), 'unusableStream');
}

export function alreadyRead(): RezoError {
  return unusableStream('The stream has already been read');
}

export function unreadableBlob(cause: unknown): RezoError {
  const error = RezoError.from(cause, 'ERR_BAD_REQUEST');
  return suggest(error, "A Blob's file must not be changed or deleted until it has been sent.");
}

export function blobLongerThanSize(): RezoError {
  const error = new RezoError('The Blob holds more bytes than its size says', 'ERR_BAD_REQUEST');
  return suggest(error, 'fs.openAsBlob() can get the size wrong from 4 GiB. Send fs.createReadStream().');
}

export const LONGEST_STRING = 0x1fffffe8;

export function responseTooLarge(config: RequestConfig, limit: number): RezoError {
  const error = new RezoError(`maxContentLength size of ${limit} exceeded`, 'ERR_BAD_RESPONSE', config);
  return withReason(error, limit === LONGEST_STRING ? 'textTooLarge' : 'responseTooLarge');
}

/** `purpose` completes "The request body cannot be replayed…". */
export function notReplayable(
  purpose: string,
  config?: RequestConfig,
  response?: AxiosResponse,
  cause?: unknown,
): RezoError {
  const message = `The request body cannot be replayed ${purpose}: it is a stream that has already been read or closed`;
  const error = new RezoError(message, 'ERR_BODY_NOT_REPLAYABLE', config, response?.request, response);
  error.isRetryable = false;
  return causedBy(withReason(error, 'notReplayable'), cause);
}

/** A custom adapter may throw anything, but policies and callbacks need the flags of a `RezoError`. */
export function toRezoError(thrown: unknown, config: RequestConfig): RezoError {
  if (thrown instanceof RezoError) return thrown;
  const own: Partial<RezoError> = isObject(thrown) ? thrown : {};
  // fetch keeps the code of a failure in its cause.
  const code = own.code ?? (own.cause as RezoError | undefined)?.code;
  return RezoError.from(thrown, code, config, own.request, own.response, own);
}

/** Failures that are never resent. `isRetryable` counts only if it was set on the error, not computed. */
export function isFinal(error: RezoError): boolean {
  if (error.code === 'ERR_CANCELED' || '__CANCEL__' in error || error.name === 'AbortError') return true;
  if (error.phase === 'total') return true;
  // A refusal that is raised while connecting may come wrapped by the runtime, and then by the transport.
  const cause = error.cause as RezoError | undefined;
  const stated = [error, cause, cause?.cause].find((each) => isObject(each) && hasOwn(each, 'isRetryable'));
  return stated !== undefined && !(stated as RezoError).isRetryable && !error.isHttpError;
}
