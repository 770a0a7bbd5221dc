import { discardIfStream, isStream } from '../../../core/body/body';
import type { Layer } from '../../../core/call/layer';
import { causedBy, type RezoError } from '../../../core/errors/rezo-error';
import type { Client } from '../../../core/feature/feature';
import { resolveConfig } from '../../../core/feature/session';
import type { RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { isAbsoluteURL } from '../../../core/url/url';
import { isArrayBuffer, isBlob, isFormData, isUrlSearchParams } from '../../../runtime/kinds';
import { toUrl } from '../call/page-origin';
import { asStreaming } from '../call/request';
import { StreamedCall } from '../call/streamed-call';
import { type FetchCall, type FetchInput, readFetchCall, REDIRECT_STATUSES } from './fetch-call';
import { toFetchResponse } from './fetch-response';
import { verifiedBody } from './integrity';
import { addImpliedHeaders, routeAsFetch } from './runtime-options';

const FORBIDDEN_METHOD = /^(connect|trace|track)$/i;

/** Older releases of React Native have no DOMException. */
function abortError(): Error {
  const message = 'This operation was aborted';
  if (typeof DOMException === 'function') return new DOMException(message, 'AbortError');
  return Object.assign(new Error(message), { name: 'AbortError' });
}

/** The body, and the Content-Type that fetch gives it. `false` prevents a default Content-Type. */
function extractBody(body: unknown): [unknown, string | false] {
  if (body == null) return [undefined, false];
  if (isFormData(body)) return [body, 'multipart/form-data'];
  // React Native's Blob and URLSearchParams do not name their kind.
  if (isBlob(body) || body instanceof Blob) return [body, body.type || false];
  if (ArrayBuffer.isView(body) || isArrayBuffer(body) || isStream(body)) return [body, false];
  const type =
    isUrlSearchParams(body) || body instanceof URLSearchParams
      ? 'application/x-www-form-urlencoded'
      : 'text/plain';
  return [String(body), `${type};charset=UTF-8`];
}

function toConfig(client: Client, call: FetchCall): RezoRequestConfig {
  const { url, method, headers, body, redirect, options } = call;
  const { signal, credentials, integrity: _integrity, ...fetchOptions } = options;
  const defaults = resolveConfig(client, {});
  if (FORBIDDEN_METHOD.test(method)) throw new TypeError(`fetch cannot send a ${method} request`);
  const [data, type] = extractBody(body);
  if (data !== undefined && (method === 'GET' || method === 'HEAD'))
    throw new TypeError(`A ${method} request cannot have a body`);
  const ownType = Object.keys(headers).find((name) => name.toLowerCase() === 'content-type');
  const config: RezoRequestConfig = {
    url: url.href,
    allowAbsoluteUrls: true,
    method,
    headers: ownType ? { ...headers } : { ...headers, 'Content-Type': type },
    // The adapters would send a Blob's type in place of the caller's.
    data: ownType && isBlob(data) ? data.slice(0, data.size, headers[ownType]) : data,
    // fetch sends text as UTF-8.
    encoding: null,
    responseEncoding: defaults.responseEncoding ?? defaults.encoding ?? undefined,
    transformRequest: [],
    signal: signal ?? undefined,
    fetchOptions,
  };
  if (redirect !== 'follow') config.maxRedirects = 0;
  if (credentials === 'omit') config.jar = config.withCredentials = false;
  if (credentials === 'include') config.withCredentials = true;
  addImpliedHeaders(config, call, defaults);
  return config;
}

async function readCall(
  client: Client,
  input: FetchInput,
  init: RequestInit | undefined,
): Promise<FetchCall> {
  const { baseURL, allowAbsoluteUrls } = client.defaults;
  const isRelative = typeof input === 'string' && !isAbsoluteURL(input) && !/^(data|blob):/i.test(input);
  const target = isRelative && baseURL ? client.getUri({ url: input, params: null }) : input;
  const call = await readFetchCall(target, init);
  if (allowAbsoluteUrls === false && baseURL && call.url.origin !== toUrl(baseURL).origin) {
    throw new TypeError(`${call.url.origin} is not the origin of baseURL, and allowAbsoluteUrls is false`);
  }
  return call;
}

/** The response of a call that failed only for its status. fetch resolves with it. */
function refusedResponse(streamed: StreamedCall, error: unknown): RezoResponse | undefined {
  const cause = streamed.failure?.error;
  const { response } = streamed;
  const isOtherFailure = [error, cause].some(
    (each) => (each as RezoError | undefined)?.isHttpError === false,
  );
  if (!response || isOtherFailure || response.config?.validateStatus?.(response.status) !== false)
    return undefined;
  // A copy, because the program may have kept the error, and the data in it.
  const { status, statusText, headers, config, finalUrl, redirects, fromCache } = response;
  return {
    status,
    statusText,
    headers,
    config,
    finalUrl,
    redirects,
    fromCache,
    data: streamed.body,
  } as RezoResponse;
}

export async function clientFetch(
  client: Client,
  input: FetchInput,
  init: RequestInit | undefined,
): Promise<Response> {
  const call = await readCall(client, input, init);
  const { signal, integrity } = call.options;
  const toFailure = (cause: unknown, message = 'fetch failed'): unknown => {
    if (signal?.aborted) return signal.reason ?? abortError();
    return causedBy(new TypeError(message), cause);
  };
  const request = asStreaming(client, toConfig(client, call), '*/*');
  const streamed = new StreamedCall(client, request, { keepsErrorBodies: true });
  const receive: Layer = async (config, next) => {
    routeAsFetch(config, call);
    return streamed.receive(config, next);
  };
  let response: RezoResponse | undefined;
  try {
    // `validateStatus` applies as usual, so that retry and interceptors see a bad status.
    response = await streamed.open(request, receive).catch((error: unknown): RezoResponse => {
      const refused = refusedResponse(streamed, error);
      if (!refused || signal?.aborted) throw error;
      return refused;
    });
    // A browser shows a redirect that it did not follow as status 0.
    if (call.redirect === 'error' && (response.status === 0 || REDIRECT_STATUSES.includes(response.status)))
      throw new Error("The server redirected, and redirect is 'error'");
    if (integrity) response.data = await verifiedBody(response, integrity);
    return await toFetchResponse(response, call, toFailure);
  } catch (error) {
    discardIfStream(response?.data);
    discardIfStream(streamed.body);
    throw toFailure(error);
  }
}
