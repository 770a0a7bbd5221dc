import { findHeader, type HopRequest, type HopResponse, hrefOf } from '../../core/adapter/transport';
import { isStream, type RequestBody, toBytes, WholeBody } from '../../core/body/body';
import { PiecedBody } from '../../core/body/pieced-body';
import { copyConfig } from '../../core/call/context';
import { isAxiosError } from '../../core/errors/rezo-error';
import { chooseProxy } from '../../net/connection/choose-proxy';
import { needsNodeTransport } from '../../net/connection/options';
import { pollBefore } from '../../net/http/idle';
import { isBlob } from '../../runtime/kinds';
import { bare } from '../../runtime/properties';
import { abandon, type Chunks, type ChunkSource, chunksBy, iteratorOf } from '../../runtime/streams/chunks';
import { type Check, dispatchChecked } from '../dispatcher/check';
import {
  givenDispatcher,
  globalDispatcher,
  hasFlagDispatcher,
  isBareAgent,
  shouldBypassUndici,
  withBareAgents,
} from '../dispatcher/global';
import { ControlledHandler, DispatchHandler } from '../dispatcher/handler';
import { dispatchOptionsOf } from '../dispatcher/options';
import type { Dispatcher, DispatchOptions, Handler } from '../dispatcher/protocol';
import type { FetchBridge } from '../fetch/fetch';
import { nodeTransport } from '../node/index';
import { InnerHandle } from './inner-handle';
import { Outlet } from './outlet';
import { type ReadChunk, Receiver } from './receiver';

const REDIRECT_STATUSES: number[] = [301, 302, 303, 307, 308];
/** Node's fetch refuses more, and some versions then throw an uncaught error. */
const MOST_CODINGS = 5;

/** The latest global fetch that has used a bridge. A mock or a wrapper may drop the dispatcher. */
let trustedFetch: unknown;

/** Our own copy of a response that fetch is going to decode or to refuse. */
interface Copy {
  reply: HopResponse;
  url: string;
  isRefused: boolean;
  receiver: Receiver;
}

/** A plain request keeps clear of Node's global agents, whose settings do not apply to fetch either. */
export function sendOverNode(given: HopRequest): Promise<HopResponse> {
  const request = needsNodeTransport(given) ? given : withBareAgents(given);
  if (!request.config.transport) return nodeTransport.send(request);
  return nodeTransport.send({ ...request, config: copyConfig(request.config, { transport: undefined }) });
}

/**
 * The dispatcher that we give to Node's fetch. It does each exchange as the `undici` or the `http` adapter would,
 * with their checks, and gives fetch the response as it was sent.
 */
export class Bridge implements Dispatcher, FetchBridge {
  readonly #request: HopRequest;
  readonly #overNode: boolean;
  readonly #outlet: Outlet = new Outlet(this);
  /** A wrapper around fetch may send the request more than once. */
  readonly #exchanges: InnerHandle[] = [];
  readonly #fetch: unknown = globalThis.fetch;
  #stopsAtRedirect = false;
  #abortReason: Error | undefined;
  #copy: Copy | undefined;

  constructor(request: HopRequest, hasGetBody: boolean) {
    this.#request = request;
    const given = givenDispatcher(request.config);
    const needsNode = !given && (hasGetBody || needsNodeTransport(request) || hasFlagDispatcher());
    this.#overNode = needsNode || (!given && shouldBypassUndici(request));
    // What a wrapper sends after the attempt has ended is its own request, and needs none of our checks.
    if (!needsNode) request.handle.onEnd(() => this.#abortReason || (this.#outlet.target = given));
  }

  /** fetch asks this, to give undici's MockAgent the body in a form that it can match. */
  get isMockActive(): boolean {
    return !this.#overNode && this.#dispatcher(false)?.isMockActive === true;
  }

  get isTrusted(): boolean {
    return this.#fetch === trustedFetch;
  }

  get isUsed(): boolean {
    return this.#exchanges.length > 0;
  }

  fetchOptions(body: unknown, redirect: RequestRedirect | undefined): RequestInit {
    // Unless redirects are errors, fetch keeps a copy of the whole upload in case it meets one.
    this.#stopsAtRedirect = redirect === 'manual' && (body instanceof ReadableStream || body instanceof Blob);
    return { dispatcher: this.#outlet, redirect: this.#stopsAtRedirect ? 'error' : redirect } as RequestInit;
  }

  abort(reason: Error): void {
    // A wrapper may be about to call fetch.
    if (!this.isUsed) this.#abortReason = reason;
    for (const exchange of this.#exchanges) exchange.stop(reason);
  }

  afterUpload(callback: () => void): boolean {
    const latest = this.#exchanges.at(-1);
    if (latest?.upload) latest.upload.once('close', callback);
    else callback();
    return this.isUsed;
  }

  /** fetch decodes a body that is cut short without an error, and has no way to leave one encoded. */
  takeReply(response?: Response): HopResponse | undefined {
    const copy = this.#copy;
    const isSame = response ? response.type === 'basic' && response.url === copy?.url : copy?.isRefused;
    if (!isSame) return this.#dropCopy();
    if (!response) copy!.receiver.abort(new Error('fetch has refused the response'));
    return copy!.reply;
  }

  #dropCopy(): undefined {
    if (this.#copy) abandon(iteratorOf(this.#copy.reply.body));
    return (this.#copy = undefined);
  }

  dispatch(options: DispatchOptions, handler: Handler): boolean {
    trustedFetch = this.#fetch;
    void this.#relay(options, handler);
    return true;
  }

  async #relay(options: DispatchOptions, handler: Handler): Promise<void> {
    const outer = this.#request.handle;
    const handle = new InnerHandle(outer);
    this.#exchanges.push(handle);
    let leave = (reason: Error): void => handle.stop(reason);
    const receiver = new Receiver(handler, (reason) => leave(reason));
    try {
      receiver.start();
      if (handle.reason) return;
      if (this.#abortReason) throw this.#abortReason;
      outer.enter('connect');
      const request = this.#requestOf(options, handle);
      // fetch makes a stream of any body, but only bytes can wait for the poll and still leave if the process exits.
      if (this.#streamsOurBytes(request) && pollBefore(request)) request.body = await inMemory(request.body!);
      if (handle.reason) throw handle.reason;
      const reply = await (this.#overNode ? sendOverNode(request) : this.#send(request, !handler.onHeaders));
      let read = wholeBody(reply, handle);
      const { status } = reply;
      const coding = reply.headers['content-encoding'];
      const isOverCoded = coding !== undefined && String(coding).split(',').length > MOST_CODINGS;
      const isRefused =
        isOverCoded || status === 407 || (this.#stopsAtRedirect && REDIRECT_STATUSES.includes(status));
      this.#dropCopy();
      if (isRefused || coding) {
        const [theirs, ours] = split(read, handle);
        ({ read, leave } = theirs);
        reply.body = chunksBy(ours.read, ours.leave);
        this.#copy = { reply, url: hrefOf(request), isRefused, receiver };
      }
      if (isOverCoded) receiver.abort(new Error('The response has too many content codings'));
      else await receiver.receive(reply, read);
    } catch (error) {
      outer.stale = handle.stale;
      receiver.fail(error);
      handle.stop(error as Error);
    }
  }

  #streamsOurBytes({ body }: HopRequest): boolean {
    const ours = this.#request.body;
    return ArrayBuffer.isView(ours?.whole) && body?.length === ours.length && !body!.whole;
  }

  #dispatcher(isNewer: boolean): Dispatcher {
    return givenDispatcher(this.#request.config) ?? globalDispatcher(isNewer)!;
  }

  /** The dispatcher gets a handler of the style that fetch would have given it. */
  #send(request: HopRequest, isNewer: boolean): Promise<HopResponse> {
    const dispatcher = this.#dispatcher(isNewer);
    const isConfigured = givenDispatcher(request.config) !== undefined || !isBareAgent(dispatcher);
    const dispatch = async (check?: Check): Promise<HopResponse> => {
      const handler = new (isNewer ? ControlledHandler : DispatchHandler)(request, check);
      dispatcher.dispatch(dispatchOptionsOf(request, handler, isConfigured, true), handler as Handler);
      try {
        return await handler.response;
      } catch (error) {
        // As in axios, undici's own error becomes the cause. Only the default limit on headers is known to us.
        const isOurs = !isConfigured && (error as NodeJS.ErrnoException).code === 'HPE_HEADER_OVERFLOW';
        throw isOurs ? error : (handler.failure ?? error);
      }
    };
    return dispatchChecked(request, dispatch);
  }

  /** What fetch asks for, since a wrapper may have changed any part of our request. */
  #requestOf(options: DispatchOptions, handle: InnerHandle): HopRequest {
    const original = this.#request;
    const { origin, path, method } = options;
    const headers = bare({ ...options.headers });
    const request = handle.takeOver({ ...original, path, method, headers });
    if (origin !== original.parsedUrl.origin) {
      request.parsedUrl = new URL(origin + path);
      request.proxy = chooseProxy(request);
    }
    // fetch drops the body of a GET.
    if (options.body || method !== original.method) request.body = bodyOf(options, handle);
    if (!this.#overNode) return request;
    // fetch drops these two as well.
    for (const name of ['host', 'content-length']) {
      const spelling = findHeader(original.headers, name);
      const applies = name === 'host' ? request.parsedUrl === original.parsedUrl : request.body;
      if (applies && spelling && !findHeader(headers, name)) headers[spelling] = original.headers[spelling];
    }
    // Node would add these two by itself, but not as fetch spells them.
    if (!findHeader(headers, 'host')) headers.host = request.parsedUrl.host;
    if (!needsNodeTransport(request) && !request.freshConnection && !findHeader(headers, 'connection'))
      headers.connection = 'keep-alive';
    return request;
  }
}

function bodyOf({ body, headers }: DispatchOptions, handle: InnerHandle): RequestBody | undefined {
  if (!body) return undefined;
  if (!isStream(body)) return new WholeBody(isBlob(body) ? body : toBytes(body));
  const declared = findHeader(headers, 'content-length');
  const length = declared ? Number(headers[declared]) : undefined;
  const open = (): Chunks => {
    const source = iteratorOf(body as Chunks);
    // Not a generator, because each new generator function gives its generators a new shape, which is slow.
    const read: ReadChunk = async () => {
      const { done, value } = await source.next();
      // fetch ends the chunks of a source that has failed as if they were whole.
      if (done && handle.reason) throw handle.reason;
      return done ? undefined : value;
    };
    return chunksBy(read, () => source.return?.());
  };
  return { length, whole: undefined, canResend: false, open };
}

async function inMemory(body: RequestBody): Promise<RequestBody> {
  const pieces: Uint8Array[] = [];
  for await (const piece of body.open()) pieces.push(piece);
  return new PiecedBody(pieces);
}

/** The body, which fails if the exchange is stopped. fetch would hide an error of ours, so that is reported at once. */
function wholeBody({ body }: HopResponse, handle: InnerHandle): ReadChunk {
  const source: ChunkSource = iteratorOf(body);
  return async () => {
    try {
      const { done, value } = source.poll?.() ?? (await source.next());
      if (done) handle.received();
      if (!handle.reason) return done ? undefined : value;
    } catch (error) {
      if (isAxiosError(error) && error.code !== 'ERR_BAD_RESPONSE') handle.abort(error);
      throw error;
    }
    throw handle.reason;
  };
}

/** A place in a body that has two readers. The first to reach it reads the chunk. */
interface Place {
  chunk?: ReturnType<ReadChunk>;
  next?: Place;
}

/**
 * Two copies of a body. The exchange is stopped once both have been given up. A web stream's `tee` would cost a
 * quarter of the request.
 */
function split(read: ReadChunk, handle: InnerHandle): { read: ReadChunk; leave(): void }[] {
  let readers = 2;
  return Array<Place | undefined>(readers)
    .fill(bare({}))
    .map((place) => ({
      async read(): ReturnType<ReadChunk> {
        const here = place;
        if (!here) return undefined;
        place = here.next ??= bare({});
        const chunk = await (here.chunk ??= read());
        if (!chunk) place = undefined;
        return chunk;
      },
      leave(): void {
        if (place && --readers === 0) handle.stop(new Error('The response was discarded'));
        place = undefined;
      },
    }));
}
