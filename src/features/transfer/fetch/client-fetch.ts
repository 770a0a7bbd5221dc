import {
  type Client,
  discardIfStream,
  isAbsoluteURL,
  isStream,
  type Layer,
  lifetimeOf,
  metadataOf,
  type RezoError,
  type RezoRequestConfig,
  type RezoResponse,
  sessionOf,
} from '../../../core/index';
import { isArrayBuffer, isBlob, isFormData, isUrlSearchParams } from '../../../runtime/kinds';
import { amend, memberOf } from '../../../runtime/properties';
import { toUrl, asWholeUrl } from '../call/page-origin';
import { StreamedCall } from '../call/streamed-call';
import { FetchAbort } from './fetch-abort';
import { type FetchCall, type FetchInput, readFetchCall, REDIRECT_STATUSES } from './fetch-call';
import { toFetchResponse } from './fetch-response';
import { verifiedBody } from './integrity';
import { addImpliedHeaders, routeAsFetch } from './runtime-options';

const FORBIDDEN_METHOD = /^(connect|trace|track)$/i;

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
  const { signal: _signal, credentials, integrity: _integrity, ...fetchOptions } = options;
  const { defaults } = client;
  if (FORBIDDEN_METHOD.test(method)) throw new TypeError(`fetch cannot send a ${method} request`);
  const [data, type] = extractBody(body);
  if (data !== undefined && (method === 'GET' || method === 'HEAD'))
    throw new TypeError(`A ${method} request cannot have a body`);
  const hasType = Object.keys(headers).some((name) => name.toLowerCase() === 'content-type');
  const config: RezoRequestConfig = {
    url: url.href,
    method,
    headers: hasType ? { ...headers } : amend(headers, { 'Content-Type': type }),
    data,
    // fetch sends text as UTF-8.
    encoding: null,
    responseEncoding: memberOf(defaults, 'responseEncoding') ?? memberOf(defaults, 'encoding') ?? undefined,
    transformRequest: [],
    fetchOptions,
  };
  if (redirect !== 'follow') config.maxRedirects = 0;
  if (credentials === 'omit') config.jar = config.withCredentials = false;
  if (credentials === 'include') config.withCredentials = true;
  addImpliedHeaders(config, call, client);
  return asWholeUrl(client, config);
}

function withBaseUrl(client: Client, input: FetchInput): FetchInput {
  const isRelative = typeof input === 'string' && !isAbsoluteURL(input) && !/^(data|blob):/i.test(input);
  return isRelative && client.defaults.baseURL ? client.getUri({ url: input, params: null }) : input;
}

function checkOrigin({ defaults: { baseURL, allowAbsoluteUrls } }: Client, url: URL): void {
  if (allowAbsoluteUrls === false && baseURL && url.origin !== toUrl(baseURL).origin)
    throw new TypeError(`${url.origin} is not the origin of baseURL, and allowAbsoluteUrls is false`);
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
  const lifetime = lifetimeOf(sessionOf(client));
  const isAccepted = !lifetime?.isClosed;
  // The call starts only once a Request's body has been read.
  const release = lifetime?.hold({});
  try {
    const call = await readFetchCall(withBaseUrl(client, input), init);
    checkOrigin(client, call.url);
    return await sendCall(client, call, isAccepted);
  } finally {
    release?.();
  }
}

async function sendCall(client: Client, call: FetchCall, isAccepted: boolean): Promise<Response> {
  const { integrity } = call.options;
  const request = toConfig(client, call);
  const streamed = new StreamedCall(client, request, { accept: '*/*', keepsErrorBodies: true });
  const abort = new FetchAbort(client, call);
  const settings = {
    writtenUrl: call.writtenUrl,
    followedStatuses: REDIRECT_STATUSES,
    keepsContentType: true,
  };
  const attempt: Layer = async (config, next) => {
    routeAsFetch(config, call);
    return streamed.receive(config, next);
  };
  let response: RezoResponse | undefined;
  try {
    // `validateStatus` applies as usual, so that retry and interceptors see a bad status.
    response = await streamed
      .open(amend(request, { signal: abort.signal }), { attempt, settings, isAccepted })
      .catch((error: unknown): RezoResponse => {
        const refused = refusedResponse(streamed, error);
        if (!refused || abort.fired) throw error;
        return refused;
      });
    // The caller may never read the body.
    metadataOf(streamed.response)?.onClose?.push(abort.release);
    // A browser shows a redirect that it did not follow as status 0.
    if (call.redirect === 'error' && (response.status === 0 || REDIRECT_STATUSES.includes(response.status)))
      throw new Error("The server redirected, and redirect is 'error'");
    if (integrity) response.data = await verifiedBody(response, integrity);
    return await toFetchResponse(response, call, abort);
  } catch (error) {
    discardIfStream(response?.data);
    discardIfStream(streamed.body);
    abort.release();
    throw abort.toFailure(error, 'fetch failed');
  }
}
