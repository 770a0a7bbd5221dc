import {
  type AbortHandle,
  findHeader,
  type HopRequest,
  type HopResponse,
  hrefOf,
  type Transport,
} from '../../core/adapter/transport';
import { isStream, type RequestBody, toBytes } from '../../core/body/body';
import { chunksOf } from '../../core/body/streams';
import { settingsOf } from '../../core/call/context';
import { notSupported, unreadableBlob } from '../../core/errors/failures';
import { causedBy, isAxiosError, RezoError } from '../../core/errors/rezo-error';
import { toFields } from '../../core/headers/axios-headers';
import {
  abandon,
  type Chunks,
  chunksBy,
  chunksFrom,
  iteratorOf,
  nextChunk,
} from '../../runtime/streams/chunks';
import { chooseDispatcher, replaceFetch, runtimeFollowsRedirects } from '../fetch-bridge/choose-dispatcher';
import { readAsStub } from './stub';
import { bare } from '../../runtime/properties';

export const fetchTransport: Transport = { webTypes: true, send };

async function send(request: HopRequest): Promise<HopResponse> {
  const { config, handle, method, body } = request;
  const env = bare({ ...config.env }) as { fetch?: typeof fetch; Request?: typeof Request | null };
  const fetcher = env.fetch ?? globalThis.fetch;
  if (typeof fetcher !== 'function') throw notSupported('fetch', 'by this runtime', config);
  if (!runtimeFollowsRedirects) {
    const replaced = replaceFetch(request, fetcher);
    if (replaced) return replaced;
  }
  const dispatcher = chooseDispatcher(request, fetcher);
  const bodiless = method === 'GET' || method === 'HEAD';
  if (body && bodiless && !dispatcher) throw notSupported(`A ${method} body`, 'by this fetch', config);

  const { Request: RequestClass = globalThis.Request } = env;
  const controller = new AbortController();
  const upload = body && !bodiless && !body.whole ? new Upload(body, handle) : undefined;
  const follows = runtimeFollowsRedirects && config.maxRedirects !== 0 && !settingsOf(config).stopsAtRedirect;
  const init: RequestInit & { duplex?: 'half' } = {
    redirect: follows ? 'follow' : 'manual',
    ...config.fetchOptions,
    method,
    headers: headerList(request),
    body: bodiless ? undefined : (upload?.stream ?? (body?.whole as BodyInit | undefined)),
    duplex: 'half',
    signal: controller.signal,
  };
  // Some edge runtimes throw on any `credentials`.
  if (config.withCredentials != null && RequestClass && 'credentials' in RequestClass.prototype) {
    const mode: unknown = config.withCredentials;
    init.credentials = typeof mode === 'string' ? (mode as RequestCredentials) : mode ? 'include' : 'omit';
  }
  const extras = { ...withoutRequestFields(config.fetchOptions), ...dispatcher?.fetchOptions(init) };
  handle.onAbort = (reason) => {
    controller.abort(reason);
    dispatcher?.abort(reason);
    upload?.stop();
  };

  let response: Response;
  try {
    const url = hrefOf(request);
    const options = { ...init, ...extras };
    // `env.Request: null` is for a fetch that takes only a URL and options.
    const outgoing = RequestClass && (handle.request = new RequestClass(url, options));
    handle.enter('response');
    // Frameworks that patch fetch read their own options from the second argument.
    response = await (outgoing ? fetcher(outgoing, extras) : fetcher(url, options));
  } catch (error) {
    upload?.stop();
    throw failureOf(error, request);
  }

  const stop = (): void => upload?.stop();
  // A server may accept an upload before it has all of it.
  const onEnd = !runtimeFollowsRedirects && dispatcher ? (): void => dispatcher.afterUpload(stop) : stop;
  const result = readResponse(response, stop, onEnd);
  if (runtimeFollowsRedirects || response.redirected) result.url = response.url || undefined;
  if (!runtimeFollowsRedirects) readAsStub(result, response, config);
  dispatcher?.restore(result, response);
  return result;
}

/** fetch measures a whole body itself, and would add its Content-Length to ours. */
function headerList({ headers, body }: HopRequest): [string, string][] {
  const measured = !body || body.whole ? findHeader(headers, 'content-length') : undefined;
  return Object.entries(headers).flatMap(([name, value]) =>
    name === measured ? [] : [value].flat().map((each): [string, string] => [name, each]),
  );
}

function withoutRequestFields(options: object | undefined): RequestInit {
  const rest: Record<string, unknown> = { ...options };
  for (const name of ['method', 'headers', 'body', 'signal', 'duplex']) delete rest[name];
  return rest;
}

function readResponse(response: Response, onDiscard: () => void, onEnd: () => void): HopResponse {
  const headers: HopResponse['headers'] = Object.create(null);
  // A stub's headers may be a plain object, or missing.
  for (const [name, value] of Object.entries(toFields(response.headers ?? {})))
    headers[name.toLowerCase()] = value as string;
  if (headers['set-cookie']) headers['set-cookie'] = [headers['set-cookie']].flat();
  return bare({
    status: response.status,
    statusText: response.statusText,
    headers,
    body: readBody(response, onEnd),
    discard() {
      onDiscard();
      response.body?.cancel?.().catch(() => {});
    },
    decoded: true,
    native: response,
  });
}

function readBody(response: Response, onEnd: () => void): Chunks {
  // A field, because webpack's minifier takes a variable here for one that is never set.
  const reading: { source?: AsyncIterator<Uint8Array> } = {};
  const open = (): Chunks => {
    if (isStream(response.body)) return chunksOf(response.body);
    // A polyfill may have no streams at all, and a stub only text.
    return chunksFrom(
      response.body === null
        ? undefined
        : async () => toBytes(await (response.arrayBuffer?.() ?? response.text())),
    );
  };
  const read = async (): Promise<Uint8Array | undefined> => {
    let chunk: Uint8Array | undefined;
    try {
      return (chunk = await nextChunk((reading.source ??= iteratorOf(open()))));
    } finally {
      if (!chunk) onEnd();
    }
  };
  return chunksBy(read, () => (onEnd(), reading.source?.return?.()));
}

/** fetch throws one TypeError for every network failure, and keeps the reason, if it tells any, in `cause`. */
function failureOf(error: unknown, { config, handle }: HopRequest): unknown {
  const { name, message, cause } = (error ?? {}) as Error;
  if (isAxiosError(cause)) return Object.assign(cause, { request: handle.request });
  if ((cause as Error | undefined)?.name === 'NotReadableError') return unreadableBlob(cause);
  if (name !== 'TypeError' || !(cause || /fetch|network|load failed/i.test(message))) return error;
  return causedBy(new RezoError('Network Error', 'ERR_NETWORK', config, handle.request), cause ?? error);
}

/** A request body as a web stream, read no faster than it is sent. */
class Upload {
  readonly stream: ReadableStream<Uint8Array>;
  readonly #chunks: AsyncIterator<Uint8Array>;
  #stopped = false;

  constructor(body: RequestBody, handle: AbortHandle) {
    this.#chunks = iteratorOf(body.open());
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      try {
        const { done, value } = await this.#chunks.next();
        // Closing the stream would pass off part of the body as all of it.
        if (this.#stopped) return controller.error(new Error('The upload was stopped'));
        if (done) return controller.close();
        controller.enqueue(value);
        handle.sent();
      } catch (error) {
        if (!this.#stopped) handle.abort(error);
        controller.error(error);
      }
    };
    this.stream = new ReadableStream({ pull, cancel: () => this.stop() }, { highWaterMark: 0 });
  }

  stop(): void {
    if (this.#stopped) return;
    this.#stopped = true;
    abandon(this.#chunks);
  }
}
