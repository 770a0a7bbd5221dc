import {
  findHeader,
  type HopRequest,
  type HopResponse,
  hrefOf,
  type Transport,
} from '../../core/adapter/transport';
import { isStream, toBytes } from '../../core/body/body';
import { chunksOf } from '../../core/body/streams';
import { signalOf } from '../../core/call/cancellation';
import { settingsOf } from '../../core/call/context';
import { ownError } from '../../core/call/own-error';
import { notSupported, unreadableBlob, uploadCutOff } from '../../core/errors/failures';
import { causedBy, isAxiosError, RezoError } from '../../core/errors/rezo-error';
import { toFields } from '../../core/headers/axios-headers';
import { listOf } from '../../runtime/kinds';
import { shortLived } from '../../runtime/short-lived';
import {
  ASYNC_ITERATOR,
  type ChunkResult,
  type Chunks,
  chunksFrom,
  FINISHED,
  iteratorOf,
} from '../../runtime/streams/chunks';
import { hasSockets } from '../../runtime/host/sockets';
import { isEdgeRuntime } from '../web/edge';
import { readAsStub } from './stub';
import { Upload } from './upload';
import { bare } from '../../runtime/properties';

/** Stands between Node's fetch and the network for one hop. */
export interface FetchBridge {
  /** Whether fetch is known to use the bridge, which can then end the exchange by itself. */
  readonly isTrusted: boolean;
  fetchOptions(body: unknown, redirect: RequestRedirect | undefined): RequestInit;
  abort(reason: Error): void;
  /**
   * Calls back once no more of the request's body will be sent, which may be after the response has ended. Returns
   * `false` if fetch did not use the bridge.
   */
  afterUpload(callback: () => void): boolean;
  /** The reply as it was sent, if fetch has decoded it or, where there is no `response`, refused it. */
  takeReply(response?: Response): HopResponse | undefined;
}

/** These come from the request, whatever `fetchOptions` says. */
const REQUEST_FIELDS: string[] = ['method', 'headers', 'body', 'signal', 'duplex'];
/** Without a reason for cancelling a body, fetch makes an error each time, which is slow. */
const UNWANTED: Error = /* @__PURE__ */ new Error('The response was discarded');

export const fetchTransport: Transport = { webTypes: true, send: sendByFetch };

export async function sendByFetch(request: HopRequest, given?: FetchBridge): Promise<HopResponse> {
  // This leaves the bridge's code out of the browser builds.
  const bridge = hasSockets ? given : undefined;
  const { config, handle, method, body } = request;
  const env = bare({ ...config.env }) as { fetch?: typeof fetch; Request?: typeof Request | null };
  const fetcher = env.fetch ?? globalThis.fetch;
  if (typeof fetcher !== 'function') throw notSupported('fetch', 'by this runtime', config);
  const bodiless = method === 'GET' || method === 'HEAD';
  if (body && bodiless && !bridge) throw notSupported(`A ${method} body`, 'by this fetch', config);

  const { Request: RequestClass = globalThis.Request } = env;
  // Following a signal is a sixth of what a fetch costs on Node. A wrapper still gets one that can fire.
  const needsSignal = !bridge?.isTrusted || handle.timed || signalOf(config);
  const controller = needsSignal ? new AbortController() : undefined;
  const upload = body && !bodiless && !body.whole ? new Upload(body, handle) : undefined;
  // A browser hides a redirect from scripts, so it has to follow by itself. Server runtimes show it.
  const isServer = hasSockets || isEdgeRuntime();
  const follows = !isServer && config.maxRedirects !== 0 && !settingsOf(config).stopsAtRedirect;
  const extras: RequestInit = bare({ ...config.fetchOptions });
  for (const name of REQUEST_FIELDS) delete extras[name as 'body'];
  // On a server we follow, so that the rules for credentials and cookies apply to each hop.
  if (!extras.redirect || (isServer && extras.redirect === 'follow')) delete extras.redirect;
  const init: RequestInit & { duplex?: 'half' } = bare({
    redirect: follows ? 'follow' : 'manual',
    method,
    headers: headerList(request),
    body: bodiless ? undefined : (upload?.stream ?? (body?.whole as BodyInit | undefined)),
    duplex: 'half',
    signal: controller?.signal,
  });
  // Some edge runtimes throw on any `credentials`.
  if (config.withCredentials != null && RequestClass && 'credentials' in RequestClass.prototype) {
    const mode: unknown = config.withCredentials;
    init.credentials = typeof mode === 'string' ? (mode as RequestCredentials) : mode ? 'include' : 'omit';
  }
  Object.assign(extras, bridge?.fetchOptions(init.body, extras.redirect ?? init.redirect));
  Object.assign(init, extras);
  // Node's fetch copies its options to a plain object, which has whatever was added to `Object.prototype`.
  if (hasSockets && ('method' in {} || 'headers' in {}))
    Object.assign(extras, { method, headers: init.headers });
  handle.onAbort = shortLived((reason) => {
    controller?.abort(reason);
    // fetch holds its signal by a weak reference, so garbage collection can disconnect it during the body.
    bridge?.abort(reason);
    upload?.stop();
  });

  const stop = (): void => upload?.stop();
  let response: Response;
  try {
    const url = hrefOf(request);
    // `env.Request: null` is for a fetch that takes only a URL and options.
    const outgoing = RequestClass && (handle.request = new RequestClass(url, init));
    handle.enter('response');
    // Frameworks that patch fetch read their own options from the second argument.
    response = await (outgoing ? fetcher(outgoing, extras) : fetcher(url, init));
  } catch (error) {
    stop();
    const refused = bridge?.takeReply();
    if (refused) return refused;
    throw failureOf(error, request);
  }

  // A server may accept an upload before it has all of it. Only the bridge can then send the rest.
  const finishUpload = (): void => {
    if (bridge?.afterUpload(stop)) return;
    // A mock may leave the body unread. Only a response from the network has this type.
    if (upload?.isPartlySent && response.ok && response.type === 'basic') handle.abort(uploadCutOff());
    stop();
  };
  const sent = bridge?.takeReply(response);
  if (sent) {
    response.body?.cancel(UNWANTED).catch(() => {});
    const source = iteratorOf(sent.body);
    sent.body = readBody(() => source, finishUpload);
    return sent;
  }
  const result = readResponse(response, stop, finishUpload);
  if (!hasSockets || response.redirected) result.url = response.url || undefined;
  if (hasSockets) readAsStub(result, response, config);
  return result;
}

/** fetch measures a whole body itself, and would add its Content-Length to ours. */
function headerList({ headers, body }: HopRequest): [string, string][] {
  const measured = !body || body.whole ? findHeader(headers, 'content-length') : undefined;
  const list: [string, string][] = [];
  for (const [name, value] of Object.entries(headers))
    if (name !== measured) for (const each of listOf(value)) list.push([name, each]);
  return list;
}

function readResponse(response: Response, onDiscard: () => void, onEnd: () => void): HopResponse {
  const headers: HopResponse['headers'] = Object.create(null);
  // A stub's headers may be a plain object, or missing.
  const fields = toFields(response.headers ?? {});
  for (const name of Object.keys(fields)) headers[name.toLowerCase()] = fields[name] as string;
  if (headers['set-cookie']) headers['set-cookie'] = [headers['set-cookie']].flat();
  return bare({
    status: response.status,
    statusText: response.statusText,
    headers,
    body: readBody(() => iteratorOf(openBody(response)), onEnd),
    discard() {
      onDiscard();
      response.body?.cancel?.(UNWANTED).catch(() => {});
    },
    decoded: true,
    fromSocket: response.type === 'basic',
    native: response,
  });
}

function openBody(response: Response): Chunks {
  if (isStream(response.body)) return chunksOf(response.body);
  // A polyfill may have no streams at all, and a stub only text.
  return chunksFrom(
    response.body === null
      ? undefined
      : async () => toBytes(await (response.arrayBuffer?.() ?? response.text())),
  );
}

function readBody(open: () => AsyncIterator<Uint8Array>, onEnd: () => void): Chunks {
  // A field, because webpack's minifier takes a variable here for one that is never set.
  const reading: { source?: AsyncIterator<Uint8Array> } = {};
  const next = async (): Promise<ChunkResult> => {
    let result: ChunkResult | undefined;
    try {
      return (result = await (reading.source ??= open()).next());
    } finally {
      if (!result || result.done) onEnd();
    }
  };
  const stop = async (): Promise<ChunkResult> => (onEnd(), await reading.source?.return?.(), FINISHED);
  return { [ASYNC_ITERATOR]: () => ({ next, return: stop }) };
}

/** fetch throws one TypeError for every network failure, and keeps the reason, if it tells any, in `cause`. */
function failureOf(error: unknown, request: HopRequest): unknown {
  const { name, message, cause } = (error ?? {}) as Error;
  if (isAxiosError(cause))
    return Object.assign(ownError(cause, request.config) as Error, { request: request.handle.request });
  if ((cause as Error | undefined)?.name === 'NotReadableError') return unreadableBlob(cause);
  if (name !== 'TypeError' || !(cause || /fetch|network|load failed/i.test(message))) return error;
  return networkError(cause ?? error, request);
}

export function networkError(cause: unknown, { config, handle }: HopRequest): Error {
  return causedBy(new RezoError('Network Error', 'ERR_NETWORK', config, handle.request), cause);
}
