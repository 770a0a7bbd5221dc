import { builtInDefaults } from '../../core/config/defaults';
import { mergeRequest } from '../../core/config/merge';
import type { CacheStats } from '../../features/cache/rules/types';
import type { CookieJarLike } from '../../features/cookies/rules/options';
import type {
  AxiosAdapter,
  AxiosDefaults,
  AxiosRequestConfig,
  CreateAxiosDefaults,
  RezoDefaultOptions,
  RezoRequestConfig,
} from '../../core/types/config';
import type { Middleware } from '../../features/hooks/types';
import { badOption } from '../../core/errors/failures';
import { type ProxyManager, proxyManagerOf } from '../../features/proxy-pool/index';
import { queueOf, type RezoQueue } from '../../features/queue/queue-of';
import type { ClientJar } from '../../features/cookies/index';
import { download, stream, upload } from '../../features/transfer/index';
import type {
  EventsConfig,
  JsonLinesConfig,
  PaginateConfig,
  ServerSentEvent,
} from '../../features/transfer/iterate/types';
import { events, fetchThrough, jsonLines, paginate } from '../../features/transfer/iterate/lazy-iterator';
import type {
  DownloadConfig,
  RezoDownloadResponse,
  RezoStreamResponse,
  RezoUploadResponse,
} from '../../features/transfer/call/types';
import {
  asJson,
  asMultipart,
  Axios,
  defineBodyVerb,
  sessions,
  type AxiosInstance,
  type Client,
} from '../../core/client/axios';
import { clientBehind, toCallable } from '../../core/client/callable';
import { mergeDefaults } from '../../core/feature/defaults';
import { getAdapter } from '../../core/client/get-adapter';
import { copyInterceptors } from '../../core/client/interceptors';
import { ClientSession } from '../../core/feature/session';
import type { Callable, CallWithBody, Typed, Verbs } from '../../core/client/signatures';

type IfSame<A, B, Yes, No> = (<G>() => G extends A ? 1 : 0) extends <G>() => G extends B ? 1 : 0 ? Yes : No;

/** Where a program redeclares a verb by augmenting `AxiosInstance`, its declaration wins. */
type Members = {
  [Name in keyof Rezo]: Name extends keyof Verbs<true>
    ? IfSame<AxiosInstance[Name], Axios[Name], Rezo[Name], AxiosInstance[Name]>
    : Rezo[Name];
};

/** A client that can also be called as a function. */
export interface RezoInstance extends Members, Omit<AxiosInstance, keyof Rezo>, Callable<true> {}

/** An HTTP client: merged defaults, interceptors, a cookie jar and an adapter. */
export class Rezo extends (Axios as new (defaults: AxiosRequestConfig) => Client) {
  declare defaults: AxiosInstance['defaults'];
  declare postJson: CallWithBody;
  declare putJson: CallWithBody;
  declare patchJson: CallWithBody;
  declare postMultipart: CallWithBody;
  declare putMultipart: CallWithBody;
  declare patchMultipart: CallWithBody;

  constructor(config?: RezoDefaultOptions, adapter?: AxiosAdapter) {
    super(mergeDefaults(builtInDefaults(), config) as AxiosRequestConfig);
    if (adapter) this.defaults.adapter = adapter;
    sessions.set(this, ClientSession.start(this.defaults, config, { jarOn: true }));
  }

  /** `create()` and `extend()` give functions, which count as clients too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Object.prototype.isPrototypeOf.call(this.prototype, clientBehind(value) ?? (value as object));
  }

  /** Unique to this client, and on the config of each of its requests. */
  get sessionId(): string {
    return sessionOf(this).id;
  }

  get adapter(): AxiosAdapter {
    return getAdapter(this.defaults.adapter);
  }

  set adapter(adapter: AxiosAdapter) {
    this.defaults.adapter = adapter;
  }

  get jar(): ClientJar['jar'] {
    return sessionOf(this).cookies.jar;
  }

  set jar(jar: CookieJarLike) {
    sessionOf(this).cookies.jar = jar;
  }

  setCookies(...args: Parameters<ClientJar['setCookies']>): ReturnType<ClientJar['setCookies']> {
    return sessionOf(this).cookies.setCookies(...args);
  }

  getCookies(url?: string | URL): ReturnType<ClientJar['getCookies']> {
    return sessionOf(this).cookies.getCookies(url);
  }

  clearCookies(): ReturnType<ClientJar['clearCookies']> {
    return sessionOf(this).cookies.clearCookies();
  }

  /** Saves the jar to `path`, or without one to the client's `cookieFile`. */
  saveCookies(path?: string | URL): Promise<void> {
    return sessionOf(this).cookies.saveCookies(path);
  }

  /** Forgets every cached response and name lookup. Only an outside store needs awaiting. */
  async clearCache(): Promise<void> {
    const { cache, dnsEntries } = sessionOf(this);
    dnsEntries.clear();
    await cache?.use((loaded) => loaded.clear());
  }

  /** Forgets every cached response of one URL, which may be relative to `baseURL`. */
  async invalidateCache(url: string | URL): Promise<void> {
    const config = mergeRequest(this.defaults, { url: String(url) });
    await sessionOf(this).cache?.use((loaded) => loaded.invalidateAddress(config));
  }

  getCacheStats(): CacheStats {
    const { cache, dnsEntries } = sessionOf(this);
    const stats: CacheStats = {};
    if (cache) stats.response = { size: cache.loaded?.shelf.size ?? 0, ...cache.counts };
    if (this.defaults.dnsCache || dnsEntries.size > 0) stats.dns = { size: dnsEntries.size };
    return stats;
  }

  /** The queue that the `queue` option made or named. */
  get queue(): RezoQueue | undefined {
    return queueOf(this.defaults.queue);
  }

  /** The pool that the `proxyManager` option made or named. */
  get proxyManager(): ProxyManager | undefined {
    return proxyManagerOf(this.defaults.proxyManager);
  }

  /** Adds middleware around the layers, inside any added before. Returns a function that removes it. */
  use(middleware: Middleware): () => void {
    if (typeof middleware !== 'function') throw badOption('Middleware', 'a function', middleware);
    const session = sessionOf(this);
    session.middleware = [...session.middleware, middleware];
    return () => void (session.middleware = session.middleware.filter((each) => each !== middleware));
  }

  /** The body as it arrives: an emitter that can be awaited, iterated or piped. */
  stream(url: string | URL, config?: RezoRequestConfig): RezoStreamResponse {
    return stream(this, url, config);
  }

  /** Saves the body to a file, which appears only when it is whole. */
  download(url: string | URL, path: string | URL, config?: DownloadConfig): RezoDownloadResponse {
    return download(this, url, path, config);
  }

  upload(url: string | URL, data: unknown, config?: RezoRequestConfig): RezoUploadResponse {
    return upload(this, url, data, config);
  }

  /** Server-sent events, across reconnections. */
  events(url: string | URL, config?: EventsConfig): AsyncGenerator<ServerSentEvent, void> {
    return events(this, url, config);
  }

  jsonLines<Line = unknown>(
    url: string | URL,
    config?: JsonLinesConfig & Typed<Line>,
  ): AsyncGenerator<Line, void> {
    return jsonLines(this, url, config);
  }

  /** The items of every page, fetching each page when it is reached. */
  paginate<Item = unknown>(url: string | URL, config?: PaginateConfig<Item>): AsyncGenerator<Item, void> {
    return paginate(this, url, config);
  }

  /** A standard `fetch` through this client. It is bound, because SDKs take it as a bare function. */
  get fetch(): typeof globalThis.fetch {
    return (sessionOf(this).fetch ??= (input, init) => fetchThrough(this, input, init));
  }

  set fetch(fetch: typeof globalThis.fetch) {
    sessionOf(this).fetch = fetch;
  }

  /** A separate client that starts from a copy of these defaults. */
  create(config?: RezoDefaultOptions): RezoInstance;
  /** Mocking libraries read the last overload, and their stand-ins have only axios's members. */
  create(config?: CreateAxiosDefaults): AxiosInstance;
  create(config?: RezoDefaultOptions): RezoInstance {
    const defaults = mergeDefaults(this.defaults, config);
    return instanceWith(defaults, sessionOf(this).created(defaults, config));
  }

  /** A child that also has these interceptors, and shares this client's services unless given its own. */
  extend(config?: RezoDefaultOptions): RezoInstance {
    const defaults = mergeDefaults(this.defaults, config, true);
    const child = instanceWith(defaults, sessionOf(this).extended(defaults, config));
    copyInterceptors(this.interceptors.request, child.interceptors.request);
    copyInterceptors(this.interceptors.response, child.interceptors.response);
    return child;
  }

  /** Cancels the requests of this client that are queued, or waiting to be sent again. It can still be used afterwards. */
  destroy(): void {
    sessionOf(this).destroy();
  }
}

for (const method of ['post', 'put', 'patch']) {
  defineBodyVerb(Rezo, `${method}Json`, method, asJson);
  defineBodyVerb(Rezo, `${method}Multipart`, method, asMultipart);
}

function sessionOf(client: Rezo): ClientSession {
  return sessions.get(client) as ClientSession;
}

/** Skips the constructor's merge, which would bring back a built-in default that the parent deleted. */
function instanceWith(defaults: AxiosDefaults, session: ClientSession): RezoInstance {
  const client: Rezo = Reflect.construct(Axios, [defaults], Rezo);
  sessions.set(client, session);
  return toCallable(client) as RezoInstance;
}

/** A client whose jar starts off, because a server shares it between its users. */
export function createSharedInstance(config?: RezoDefaultOptions, adapter?: AxiosAdapter): RezoInstance {
  const defaults = mergeDefaults(builtInDefaults(), config);
  if (adapter) defaults.adapter = adapter;
  return instanceWith(defaults, ClientSession.start(defaults, config, { jarOn: false }));
}
