import { isStream } from '../../../core/body/body';
import type { RezoError } from '../../../core/errors/rezo-error';
import type { Client } from '../../../core/feature/feature';
import type { RezoRequestConfig } from '../../../core/types/config';
import type { RezoResponse } from '../../../core/types/response';
import { isAbsoluteURL } from '../../../core/url/url';
import { isArrayBuffer, isBlob, isFormData, isUrlSearchParams } from '../../../runtime/kinds';
import { openBody } from '../call/open-body';
import { toUrl } from '../call/page-origin';
import { asStreaming, requestResponse } from '../call/request';
import { type FetchCall, type FetchInput, readFetchCall } from './fetch-call';
import { toFetchResponse } from './fetch-response';

const REDIRECT_STATUSES: number[] = [301, 302, 303, 307, 308];

/** The body, and the Content-Type that fetch gives it. `false` prevents a default Content-Type. */
function extractBody(body: unknown): [unknown, string | false] {
  if (body == null) return [undefined, false];
  if (isFormData(body)) return [body, 'multipart/form-data'];
  if (isBlob(body)) return [body, body.type || false];
  if (ArrayBuffer.isView(body) || isArrayBuffer(body) || isStream(body)) return [body, false];
  const type = isUrlSearchParams(body) ? 'application/x-www-form-urlencoded' : 'text/plain';
  return [String(body), `${type};charset=UTF-8`];
}

/** The strongest hash that `integrity` names. */
function toChecksum(integrity: string): RezoRequestConfig['checksum'] {
  const hashes = integrity.match(/sha(256|384|512)-[\w+/=-]+/g);
  const strongest = hashes?.toSorted().at(-1);
  if (!strongest) return undefined;
  return { algorithm: strongest.slice(0, 6), digest: 'base64', expected: strongest.slice(7) };
}

function toConfig({ url, method, headers, body, redirect, options }: FetchCall): RezoRequestConfig {
  const { signal, credentials, integrity, ...fetchOptions } = options;
  const [data, type] = extractBody(body);
  if (data !== undefined && (method === 'GET' || method === 'HEAD'))
    throw new TypeError(`A ${method} request cannot have a body`);
  const hasType = Object.keys(headers).some((name) => name.toLowerCase() === 'content-type');
  const config: RezoRequestConfig = {
    url: url.href,
    allowAbsoluteUrls: true,
    method,
    headers: hasType ? { ...headers } : { ...headers, 'Content-Type': type },
    data,
    encoding: 'utf-8',
    transformRequest: [],
    signal: signal ?? undefined,
    checksum: toChecksum(integrity ?? ''),
    fetchOptions,
  };
  if (redirect !== 'follow') config.maxRedirects = 0;
  if (credentials === 'omit') config.jar = config.withCredentials = false;
  if (credentials === 'include') config.withCredentials = true;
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

function hasBadStatus({ status, config, data }: RezoResponse): boolean {
  return data !== undefined && config?.validateStatus?.(status) === false;
}

export async function clientFetch(
  client: Client,
  input: FetchInput,
  init: RequestInit | undefined,
): Promise<Response> {
  const call = await readCall(client, input, init);
  const { signal } = call.options;
  const toFailure = (cause: unknown): unknown => {
    if (signal?.aborted) return signal.reason ?? new DOMException('This operation was aborted', 'AbortError');
    return new TypeError('fetch failed', { cause });
  };
  const request = asStreaming(client, toConfig(call), '*/*');
  let response: RezoResponse | undefined;
  try {
    // `validateStatus` applies as usual, so that retry and interceptors see a bad status.
    response = await requestResponse(client, request, (original) => (response = original));
  } catch (error) {
    const failed = signal?.aborted || (error as RezoError | undefined)?.isHttpError === false;
    if (failed || !response || !hasBadStatus(response)) {
      openBody(response?.data).close();
      throw toFailure(error);
    }
  }
  // A browser shows a redirect that it did not follow as status 0.
  if (call.redirect === 'error' && (response.status === 0 || REDIRECT_STATUSES.includes(response.status))) {
    openBody(response.data).close();
    throw toFailure(new Error("The server redirected, and redirect is 'error'"));
  }
  return toFetchResponse(response, call, toFailure);
}
