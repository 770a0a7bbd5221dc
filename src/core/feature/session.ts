import { cacheFor, ClientCache } from '../../features/cache/storage/client-cache';
import { ensureContext } from '../call/context';
import type { Middleware } from '../../features/hooks/types';
import type { AxiosDefaults, RequestConfig, RezoDefaultOptions } from '../types/config';
import { ClientJar } from '../../features/cookies/index';
import type { Session } from '../client/pipeline';

let sessionsStarted = 0;

/** The state that one client keeps between its requests, and how its children inherit it. */
export class ClientSession implements Session {
  readonly id: string = `ses_${Date.now()}_${(sessionsStarted++).toString(36)}${Math.random().toString(36).slice(2, 10)}`;
  readonly cookies: ClientJar;
  readonly cache: ClientCache | undefined;
  readonly dnsEntries: Map<string, unknown>;
  /** Replaced and never changed, so that a call in flight keeps the list it began with. */
  middleware: readonly Middleware[];
  fetch: typeof globalThis.fetch | undefined;
  readonly #waits = new Set<() => void>();

  static start(
    defaults: AxiosDefaults,
    given: RezoDefaultOptions | undefined,
    { jarOn }: { jarOn: boolean },
  ): ClientSession {
    return new ClientSession(new ClientJar(defaults, jarOn), cacheFor(given?.cache));
  }

  private constructor(cookies: ClientJar, cache: ClientCache | undefined, parent?: ClientSession) {
    this.cookies = cookies;
    this.cache = cache;
    this.middleware = parent?.middleware ?? [];
    this.dnsEntries = parent?.dnsEntries ?? new Map();
  }

  created(defaults: AxiosDefaults, given: RezoDefaultOptions | undefined): ClientSession {
    const cache = cacheFor(given?.cache, this.cache && new ClientCache(this.cache.options));
    return new ClientSession(this.cookies.created(defaults, given), cache);
  }

  extended(defaults: AxiosDefaults, given: RezoDefaultOptions | undefined): ClientSession {
    return new ClientSession(
      this.cookies.extended(defaults, given),
      cacheFor(given?.cache, this.cache),
      this,
    );
  }

  attach(config: RequestConfig): void {
    this.cookies.attach(config);
    if (this.cache) ensureContext(config).cache = this.cache;
    if (config.dnsCache) ensureContext(config).dnsEntries = this.dnsEntries;
    if (this.middleware.length > 0) ensureContext(config).middleware = this.middleware;
    if (config.retry || config.waitOnStatus || config.queue) ensureContext(config).sleepers = this.#waits;
  }

  destroy(): void {
    for (const cancel of this.#waits) cancel();
  }
}
