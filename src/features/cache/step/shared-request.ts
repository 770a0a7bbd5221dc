import {
  Attempt,
  CanceledError,
  contextOf,
  copyConfig,
  copyError,
  type HopRequest,
  type HopResponse,
  hrefOf,
  isAxiosError,
  ownError,
  type Phase,
  type RequestConfig,
  type SendHop,
  setContext,
  settingsOf,
} from '../../../core/index';
import { resolveUrl } from '../../../runtime/host/page';
import { chunksBy } from '../../../runtime/streams/chunks';
import { within } from '../../../runtime/timers';
import { shortLived } from '../../../runtime/short-lived';
import { CacheEntry, copyFields, fieldsToKeep, NO_STAMPS, type Stamps } from '../rules/entry';
import type { CacheKey } from '../storage/cache-key';
import type { HttpCache, PendingResponse } from '../storage/http-cache';
import { type Recording, SharedBody } from './shared-body';

/** A stream without Content-Length may never end, so at most this much of it is recorded. */
const LONGEST_OPEN_STREAM: number = 8 * 1024 ** 2;
/** Milliseconds for which the body of a redirect is awaited, in order to store it. */
const DISCARD_TIMEOUT = 250;

/** The server's reply, the stored response that it confirmed, or `undefined` if the caller cannot use it. */
export type SharedResult = { reply: HopResponse } | { confirmed: CacheEntry; by?: HopResponse } | undefined;

/** A class, because after a burst V8 would make such a literal in its old generation, which keeps requests in memory. */
export class RequestPlan {
  readonly request: HopRequest;
  /** Sends a request past the cache. */
  readonly wire: SendHop;
  readonly cache: HttpCache;
  readonly cacheKey: CacheKey;
  /** What the cache holds for the request. */
  readonly stored: CacheEntry | undefined;
  /** For the response, if it is stored. */
  stamps: Stamps = NO_STAMPS;

  constructor(request: HopRequest, wire: SendHop, cache: HttpCache, cacheKey: CacheKey, stored?: CacheEntry) {
    this.request = request;
    this.wire = wire;
    this.cache = cache;
    this.cacheKey = cacheKey;
    this.stored = stored;
  }
}

/** Any other answer to a POST, such as 201 or 303, says that it was a write, or that it failed. */
export const answersRead = (status: number): boolean => /^(200|203|307|308)$/.test(String(status));

/** A copy of the config without the caller's signals and timeouts. */
export function detach(config: RequestConfig, changes?: Partial<RequestConfig>): RequestConfig {
  const copy = copyConfig(config, { signal: undefined, cancelToken: undefined, timeout: 0 }, changes);
  const settings = Object.assign(Object.create(null), settingsOf(config), { limits: undefined });
  setContext(copy, Object.assign(Object.create(null), contextOf(config), { ownSignal: undefined, settings }));
  return copy;
}

/** Each caller gets an error of its own, with its own config to send again. */
export function errorFor({ config, request, response }: Attempt, error: unknown): unknown {
  return isAxiosError(error) ? copyError(error, config, request, response) : error;
}

/** If the body ends only when the connection closes, a truncated body looks complete. */
function hasNoSureEnd({ status, headers, native }: HopResponse): boolean {
  if (status === 204 || headers['content-length'] || headers['transfer-encoding']) return false;
  const version = (native as { httpVersion?: string } | undefined)?.httpVersion;
  return version === '1.0' || /close/i.test(String(headers.connection));
}

/**
 * One request to the server for any number of callers. Its reply goes into the cache.
 * Each caller keeps its own timers and cancellation. The request is aborted when the last caller leaves.
 */
export class SharedRequest extends Attempt implements PendingResponse {
  readonly cacheKey: CacheKey;
  readonly stamps: Stamps;
  isOutdated = false;
  readonly #plan: RequestPlan;
  readonly #callers = new Set<Attempt>();
  /** Takes it out of the cache's joinable responses. One that serves one caller only is not among them. */
  readonly #endJoining: (() => void) | undefined;
  #isClosed = false;
  #stage: Phase = 'connect';
  /** A caller has timed out. Nobody may join now, or new callers could keep a dead connection in use for ever. */
  #isSlow = false;
  #fetching: Promise<void> | undefined;
  #reply: HopResponse | undefined;
  #entry: CacheEntry | undefined;
  #body: SharedBody | undefined;
  /** The first caller that was still waiting when the reply came. Only it sees Set-Cookie. */
  #owner: Attempt | undefined;

  constructor(plan: RequestPlan, joinKey?: string) {
    const { config, handle: first } = plan.request;
    super(detach(config), first.transport, first.session, () => {}, first.log);
    this.#plan = plan;
    this.cacheKey = plan.cacheKey;
    this.stamps = plan.stamps;
    if (joinKey) this.#endJoining = plan.cache.joinable.set(joinKey, this);
    // A failure of this request itself, such as a progress listener that threw, fails every caller.
    this.onFailure = shortLived((error) =>
      this.#callers.forEach((caller) => caller.abort(errorFor(caller, error))),
    );
    plan.cache.track(this);
  }

  get isJoinable(): boolean {
    if (this.isOutdated || this.#isSlow) return false;
    const entry = this.#entry;
    return !entry || (Boolean(this.#body?.isRecording) && entry.age < entry.lifetime);
  }

  override get timed(): boolean {
    return true;
  }

  override enter(phase: Phase): void {
    // Each caller starts its own wait for the body, when it reads.
    if (phase === 'body') return;
    this.#stage = phase;
    this.exchange?.enter(phase);
    for (const caller of this.#callers) {
      caller.request = this.request;
      caller.enter(phase);
    }
  }

  override resolved(): void {
    for (const caller of this.#callers) caller.resolved();
  }

  override sent(): void {
    for (const caller of this.#callers) caller.sent();
  }

  override close(): void {
    super.close();
    this.#isClosed = true;
    this.#plan.cache.untrack(this);
    this.#endJoining?.();
  }

  async join(caller: Attempt, request: HopRequest, cacheKey: CacheKey): Promise<SharedResult> {
    this.#callers.add(caller);
    caller.onAbort = shortLived((reason) => this.leave(caller, reason));
    caller.enter(this.#stage);
    try {
      await (this.#fetching ??= this.#fetch());
    } catch (error) {
      if (!this.#callers.has(caller)) return undefined;
      caller.request = this.request;
      this.leave(caller);
      // The proxy that failed was the first caller's, and the others may have been given a better one.
      if (request !== this.#plan.request && isAxiosError(error) && error.isProxyError) return undefined;
      throw errorFor(caller, ownError(error, this.config));
    }
    if (!this.#callers.has(caller)) return undefined;
    const isOwner = (this.#owner ??= caller) === caller;
    caller.request = this.request;
    request.proxy = this.#plan.request.proxy;
    // The callers' request ids differ, and a server may vary on those. Its reply is then for the one that was sent.
    const { vary } = this.#entry!;
    if (cacheKey.select(vary) !== this.cacheKey.select(vary)) return void this.leave(caller);
    if (!isOwner && !this.#mayShareWith(caller)) return void this.leave(caller);
    if (this.#body) return { reply: this.#replyFor(caller, this.#body, isOwner) };
    this.leave(caller);
    const by = isOwner ? this.#reply : undefined;
    return { confirmed: this.#entry!, by };
  }

  leave(caller: Attempt, reason?: Error): void {
    if (isAxiosError(reason) && reason.isTimeout) this.#isSlow = true;
    if (!this.#callers.delete(caller)) return;
    caller.onAbort = undefined;
    if (this.#callers.size > 0 || this.#isClosed) return;
    // The steps below the cache must learn why the request ended, such as by its last caller's timeout.
    if (reason) this.exchange?.end(reason);
    this.abort(new CanceledError(undefined, this.config));
  }

  #mayShareWith(caller: Attempt): boolean {
    const [entry, reply] = [this.#entry!, this.#reply!];
    if (this.cacheKey.body && !answersRead(reply.status)) return false;
    if (entry.isSingleUse || this.#body?.isPastStart) return false;
    // The body may be private to the session that the cookie starts, so only the owner may see it.
    if (entry.head.hadCookie && !(entry.isStorable && entry.lifetime > 0)) return false;
    // A caller may never read its stream, and the chunks that the others read would pile up without limit.
    const hasStream = [caller, this.#owner!].some(({ config }) => config.responseType === 'stream');
    return !this.#body || !hasStream || this.#statedLength <= this.#plan.cache.maxSize;
  }

  /** The length of the body, or NaN if the headers do not give it. */
  get #statedLength(): number {
    const reply = this.#reply!;
    return reply.lengthUnknown ? NaN : Number(reply.headers['content-length']);
  }

  async #send(conditions: Record<string, string> | undefined): Promise<CacheEntry> {
    const { request } = this.#plan;
    const sent = Object.assign({}, request.headers, conditions);
    const hop = { ...request, headers: sent, config: this.config, handle: this };
    const requestedAt = Date.now();
    const reply = (this.#reply = await this.#plan.wire(hop));
    this.throwIfAborted();
    request.proxy = hop.proxy;
    const { status, statusText, lengthUnknown } = reply;
    const headers = fieldsToKeep(reply.headers, this.cacheKey.ownSecrets);
    const hadCookie = reply.headers['set-cookie'] ? (true as const) : undefined;
    const head = {
      status,
      statusText,
      headers,
      lengthUnknown,
      hadCookie,
      requestedAt,
      receivedAt: Date.now(),
    };
    return new CacheEntry(head, this.cacheKey.policy);
  }

  async #fetch(): Promise<void> {
    const { request, cache, stored } = this.#plan;
    const [isGet, isHead] = [request.method === 'GET', request.method === 'HEAD'];
    let entry = await this.#send(isGet ? stored?.conditions : undefined);
    if (isGet && stored && entry.head.status === 304) {
      await this.#reply!.discard();
      if (stored.agreesWith(entry.head.headers)) return this.#confirm(stored.freshenedBy(entry.head));
      // The 304 is about a version that the cache does not hold.
      entry = await this.#send(undefined);
    }
    this.#entry = entry;
    const { status } = entry.head;
    // A server failure does not invalidate the stored response, which `stale-if-error` may still use.
    const isServerFailure = status >= 500 || status === 407 || status === 408 || status === 429;
    const mayStore = isGet || (!isHead && answersRead(status));
    const recording = mayStore && !(isServerFailure && stored) ? this.#recordingOf(entry) : undefined;
    if (stored && isHead && status === 200) void cache.settle(this, this.#afterHead(stored, entry));
    else if (!isHead && !isServerFailure && !recording) void cache.settle(this, undefined);
    this.#body = new SharedBody(this.#reply!.body, recording, () => this.close());
  }

  async #confirm(entry: CacheEntry): Promise<void> {
    this.#entry = entry;
    const storing = this.#plan.cache.settle(this, entry.isStorable ? entry : undefined);
    this.close();
    if (storing) this.enter('queue');
    await storing;
  }

  /** RFC 9111, 4.3.5: a reply to HEAD renews the stored response, or shows it to be out of date. */
  #afterHead(stored: CacheEntry, { head }: CacheEntry): CacheEntry | undefined {
    const isSame = ['etag', 'last-modified', 'content-length'].every(
      (name) => !head.headers[name] || head.headers[name] === stored.head.headers[name],
    );
    if (!isSame || stored.head.status !== 200) return undefined;
    const renewed = stored.freshenedBy(head);
    if (!renewed.isStorable) return undefined;
    if (head.headers.etag || head.headers['last-modified']) return renewed;
    // Without a validator it shows neither. A stale response stays as it is, for use in an outage.
    return stored.age >= stored.lifetime ? stored : undefined;
  }

  #recordingOf(entry: CacheEntry): Recording | undefined {
    const { request, cache } = this.#plan;
    const reply = this.#reply!;
    const isFromElsewhere =
      reply.url !== undefined && !reply.movedWithout && reply.url !== resolveUrl(hrefOf(request)).href;
    if (!entry.isStorable || isFromElsewhere || hasNoSureEnd(reply) || this.#statedLength > cache.maxSize)
      return undefined;
    const mayBeEndless = this.config.responseType === 'stream' && !reply.headers['content-length'];
    return {
      limit: Math.min(cache.maxSize, mayBeEndless ? LONGEST_OPEN_STREAM : Infinity),
      keep: (body) => {
        if (body.byteLength < this.#statedLength) return undefined;
        entry.body = body;
        return cache.settle(this, entry);
      },
    };
  }

  #replyFor(caller: Attempt, body: SharedBody, isOwner: boolean): HopResponse {
    const reply = this.#reply!;
    const headers = copyFields(reply.headers);
    if (!isOwner) delete headers['set-cookie'];
    const backlog = body.open();
    const leave = (reason?: Error): void => {
      body.close(backlog);
      this.leave(caller, reason);
    };
    caller.onAbort = leave;
    let counted = 0;
    const read = async (): Promise<Uint8Array | undefined> => {
      caller.awaitingBody();
      const value = await body.read(backlog).catch((error: unknown) => {
        leave(this.errorFor(error));
        throw errorFor(caller, error);
      });
      caller.received(this.metadata.wireBytes - counted);
      counted = this.metadata.wireBytes;
      if (value) return value;
      await body.kept;
      return void leave();
    };
    const drain = async (): Promise<void> => {
      while (body.isRecording && (await body.read(backlog).catch(() => {})));
    };
    const discard = async (): Promise<void> => {
      if (body.isRecording) await within(DISCARD_TIMEOUT, drain());
      else if (this.#callers.size === 1) {
        this.close();
        await reply.discard();
      }
      leave();
    };
    // `req` is hidden, or Node would abort it for everyone when one caller destroys its stream. Only a stream
    // needs this, and V8 keeps an object that has been a prototype in memory for long.
    const showsNative = isOwner && reply.native && caller.config.responseType === 'stream';
    const native = showsNative ? Object.create(reply.native!, { req: {} }) : undefined;
    return { ...reply, headers, native, discard, body: chunksBy(read) };
  }
}
