import { type AdapterFeatures, Attempt } from '../../../core/adapter/attempt';
import { type HopRequest, type HopResponse, hrefOf, type Transport } from '../../../core/adapter/transport';
import { CONTEXT, contextOf, copyConfig, settingsOf } from '../../../core/call/context';
import { CanceledError } from '../../../core/errors/canceled-error';
import { isAxiosError, RezoError } from '../../../core/errors/rezo-error';
import type { RequestConfig } from '../../../core/types/config';
import type { Phase } from '../../../core/types/timing';
import { within } from '../../../runtime/timers';
import { Entry, fieldsToKeep } from '../rules/entry';
import type { Arrival, HttpCache } from '../storage/http-cache';
import type { RequestLookup } from './lookup';
import { copyFields } from './reply';
import { type Recording, SharedBody } from './shared-body';

/** A stream of no stated length may never end, so less of it is held in hope of storing it. */
const LONGEST_OPEN_STREAM: number = 8 * 1024 ** 2;
/** Milliseconds for which the body of a redirect is awaited, in order to store it. */
const DISCARD_PATIENCE = 250;

/** The server's reply, or the stored response that it confirmed. Nothing tells the caller to ask for itself. */
export type Outcome =
  | { reply: HopResponse }
  | { confirmed: Entry; setCookie?: string | string[] }
  | undefined;

export interface Plan {
  request: HopRequest;
  transport: Transport;
  features: AdapterFeatures;
  cache: HttpCache;
  lookup: RequestLookup;
  /** What the cache holds for the request. */
  stored: Entry | undefined;
}

/** A config that no caller's signal or timeout has a hold on. */
export function detach(config: RequestConfig, changes?: Partial<RequestConfig>): RequestConfig {
  const settings = Object.assign(Object.create(null), settingsOf(config), { limits: undefined });
  const context = { ...contextOf(config), ownSignal: undefined, settings };
  return copyConfig(
    config,
    { signal: undefined, cancelToken: undefined, timeout: 0, [CONTEXT]: context },
    changes,
  );
}

/** Each caller gets an error of its own, with its own config to send again. */
function errorFor({ config, request, response }: Attempt, error: unknown): unknown {
  if (!isAxiosError(error)) return error;
  const fields = Object.entries(Object.getOwnPropertyDescriptors(error));
  const kept = fields.filter(([name]) => !/^(stack|config|request|response|status)$/.test(name));
  const copy = new RezoError(error.message, error.code, config, request, response);
  return Object.defineProperties(copy, Object.fromEntries(kept));
}

/** Where only the end of the connection ends the body, a cut one looks whole. */
function hasNoSureEnd({ status, headers, native }: HopResponse): boolean {
  if (status === 204 || headers['content-length'] || headers['transfer-encoding']) return false;
  return (
    /close/i.test(String(headers.connection)) || (native as { httpVersion?: string })?.httpVersion === '1.0'
  );
}

/**
 * One exchange with the server on behalf of any number of callers, whose reply goes into the cache.
 * Each caller keeps its own timers and cancellation, and the flight is given up when the last one leaves.
 */
export class SharedRequest extends Attempt implements Arrival {
  readonly lookup: RequestLookup;
  isOutdated = false;
  readonly #plan: Plan;
  readonly #callers = new Set<Attempt>();
  readonly #onOver: () => void;
  #stage: Phase = 'connect';
  /** A caller has timed out. Were newcomers let in, they could keep a dead connection in use for ever. */
  #isSlow = false;
  #landing: Promise<void> | undefined;
  #reply: HopResponse | undefined;
  #entry: Entry | undefined;
  #body: SharedBody | undefined;
  /** The caller whose reply it is: the first that was still waiting. Only it sees Set-Cookie. */
  #owner: Attempt | undefined;

  constructor(plan: Plan, onOver: () => void) {
    super(detach(plan.request.config), plan.transport, plan.features, () => {});
    this.#plan = plan;
    this.lookup = plan.lookup;
    this.#onOver = onOver;
    // A failure from within, such as a progress listener that threw, ends every call.
    this.onFailure = (error) => this.#callers.forEach((caller) => caller.abort(errorFor(caller, error)));
    plan.cache.expect(this);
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
    for (const caller of this.#callers) {
      caller.request = this.request;
      caller.enter(phase);
    }
  }

  override resolved(): void {
    for (const caller of this.#callers) caller.resolved();
  }

  override close(): void {
    super.close();
    this.#plan.cache.forget(this);
    this.#onOver();
  }

  async join(caller: Attempt, request: HopRequest): Promise<Outcome> {
    this.#callers.add(caller);
    caller.onAbort = (reason) => this.leave(caller, reason);
    caller.enter(this.#stage);
    try {
      await (this.#landing ??= this.#land());
    } catch (error) {
      if (!this.#callers.has(caller)) return undefined;
      caller.request = this.request;
      this.leave(caller);
      // The proxy that failed was the first caller's, and the others may have been given a better one.
      if (request !== this.#plan.request && isAxiosError(error) && error.isProxyError) return undefined;
      throw errorFor(caller, error);
    }
    if (!this.#callers.has(caller)) return undefined;
    const isOwner = (this.#owner ??= caller) === caller;
    caller.request = this.request;
    request.proxy = this.#plan.request.proxy;
    if (!isOwner && !this.#mayShareWith(caller)) return void this.leave(caller);
    if (this.#body) return { reply: this.#replyFor(caller, this.#body, isOwner) };
    this.leave(caller);
    return { confirmed: this.#entry!, setCookie: isOwner ? this.#reply!.headers['set-cookie'] : undefined };
  }

  leave(caller: Attempt, reason?: Error): void {
    if (isAxiosError(reason) && reason.isTimeout) this.#isSlow = true;
    if (!this.#callers.delete(caller)) return;
    caller.onAbort = undefined;
    if (this.#callers.size === 0) this.abort(new CanceledError(undefined, this.config));
  }

  #mayShareWith(caller: Attempt): boolean {
    const [entry, reply] = [this.#entry!, this.#reply!];
    if (entry.isSingleUse || this.#body?.isPastStart) return false;
    // The body may belong to the session that the cookie starts, which is the owner's alone.
    if (reply.headers['set-cookie'] && !(entry.isStorable && entry.lifetime > 0)) return false;
    // A stream may go unread, and what the others pull would pile up for it without bound.
    const hasStream = [caller, this.#owner!].some(({ config }) => config.responseType === 'stream');
    return !this.#body || !hasStream || this.#statedLength <= this.#plan.cache.maxSize;
  }

  /** NaN where the headers do not tell. */
  get #statedLength(): number {
    const reply = this.#reply!;
    return reply.lengthUnknown ? NaN : Number(reply.headers['content-length']);
  }

  async #send(conditions: Record<string, string> | undefined): Promise<Entry> {
    const { request, cache } = this.#plan;
    const hop = {
      ...request,
      headers: { ...request.headers, ...conditions },
      config: this.config,
      handle: this,
    };
    const requestedAt = Date.now();
    const reply = (this.#reply = await this.features.platform.sendOverWire(hop, this));
    this.throwIfAborted();
    request.proxy = hop.proxy;
    const { status, statusText, lengthUnknown } = reply;
    const headers = fieldsToKeep(reply.headers, this.lookup.ownSecrets);
    return new Entry(
      { status, statusText, headers, lengthUnknown, requestedAt, receivedAt: Date.now() },
      cache.ttl,
    );
  }

  async #land(): Promise<void> {
    const { request, cache, stored } = this.#plan;
    const isGet = request.method === 'GET';
    let entry = await this.#send(isGet ? stored?.conditions : undefined);
    if (isGet && stored && entry.head.status === 304) {
      await this.#reply!.discard();
      if (stored.agreesWith(entry.head.headers)) return this.#confirm(stored.freshenedBy(entry.head));
      // The 304 speaks of a version that we do not hold.
      entry = await this.#send(undefined);
    }
    this.#entry = entry;
    const { status } = entry.head;
    // Trouble at the server says nothing about what is stored, which may yet stand in for it.
    const isTrouble = status >= 500 || status === 407 || status === 408 || status === 429;
    const recording = isGet && !(isTrouble && stored) ? this.#recordingOf(entry) : undefined;
    if (stored && !isGet && status === 200) void cache.settle(this, this.#afterHead(stored, entry));
    else if (isGet && !isTrouble && !recording) void cache.settle(this, undefined);
    this.#body = new SharedBody(this.#reply!.body, recording, () => this.close());
  }

  async #confirm(entry: Entry): Promise<void> {
    this.#entry = entry;
    const storing = this.#plan.cache.settle(this, entry.isStorable ? entry : undefined);
    this.close();
    if (storing) this.enter('queue');
    await storing;
  }

  /** RFC 9111, 4.3.5: a reply to HEAD renews the stored response, or shows it to be out of date. */
  #afterHead(stored: Entry, { head }: Entry): Entry | undefined {
    const isSame = ['etag', 'last-modified', 'content-length'].every(
      (name) => !head.headers[name] || head.headers[name] === stored.head.headers[name],
    );
    const hasValidator = head.headers.etag || head.headers['last-modified'];
    const renewed =
      isSame && hasValidator && stored.head.status === 200 ? stored.freshenedBy(head) : undefined;
    return renewed?.isStorable ? renewed : undefined;
  }

  #recordingOf(entry: Entry): Recording | undefined {
    const { request, cache } = this.#plan;
    const reply = this.#reply!;
    const isFromElsewhere = reply.url !== undefined && reply.url !== new URL(hrefOf(request)).href;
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
    const next = async (): Promise<IteratorResult<Uint8Array>> => {
      caller.awaitingBody();
      const value = await body.read(backlog).catch((error: unknown) => {
        leave();
        throw errorFor(caller, error);
      });
      caller.received(this.metadata.wireBytes - counted);
      counted = this.metadata.wireBytes;
      if (value) return { done: false, value };
      await body.kept;
      leave();
      return { done: true, value };
    };
    const drain = async (): Promise<void> => {
      while (body.isRecording && (await body.read(backlog)));
    };
    const discard = async (): Promise<void> => {
      if (body.isRecording) {
        await within(
          DISCARD_PATIENCE,
          drain().catch(() => {}),
        );
      } else if (this.#callers.size === 1) {
        this.close();
        await reply.discard();
      }
      leave();
    };
    // Without `req`, which Node would abort for all when one caller leaves its stream.
    const native = isOwner && reply.native ? Object.create(reply.native, { req: {} }) : undefined;
    return { ...reply, headers, native, discard, body: { [Symbol.asyncIterator]: () => ({ next }) } };
  }
}
