import { causedBy, isCancel, joinChunks, RezoError, sleep, suggest, toBytes } from '../../core/index';
import { steadyNow, timerReached } from '../../runtime/index';
import type { Fetcher } from './fetcher';
import { decodeUndeclared } from './html';
import type { Outages } from './outages';
import { loadRobotsParser, type RobotsFile } from './packages';
import { comparableRules, comparableUrl, namedSitemaps } from './robots-text';
import { toWebUrl } from './scope';

/** RFC 9309 asks that at least 500 KiB be read. */
const MAX_BYTES: number = 512 * 1024;
/** Milliseconds. RFC 9309 lets a copy be used for a day. */
const MAX_AGE = 86_400_000;

interface Site {
  /** Missing until the file has been read, which forbids everything. */
  rules?: RobotsFile;
  sitemaps?: string[];
  failure?: Error;
  reading?: Promise<void>;
  expiresAt: number;
  lastRequestAt: number;
}

export function forbidden(reason: string): RezoError {
  const error = new RezoError(reason, 'ERR_ROBOTS_DISALLOWED');
  return suggest(error, 'If the site is yours to crawl, set robots: false.');
}

/** Reads each origin's robots.txt once a day, and applies it. */
export class Robots {
  readonly #sites = new Map<string, Site>();
  readonly #parse = loadRobotsParser();
  readonly #fetcher: Fetcher;
  readonly #outages: Outages;
  readonly #signal: AbortSignal;

  constructor(fetcher: Fetcher, outages: Outages, signal: AbortSignal) {
    this.#outages = outages;
    this.#fetcher = fetcher;
    this.#signal = signal;
  }

  /** Uses only the files already read, so that a link to another origin costs no request. */
  isKnownToForbid(url: URL): boolean {
    const site = this.#sites.get(url.origin);
    return site !== undefined && steadyNow() < site.expiresAt && this.#forbids(site, url);
  }

  /** Gives nothing when the file could not be read. */
  async sitemapsOf(origin: string): Promise<string[] | undefined> {
    return (await this.#site(origin)).sitemaps;
  }

  /** Rejects when the file could not be read. For a retry, it first tries to read such a file again. */
  async allows(url: URL, isRetry: boolean): Promise<boolean> {
    const known = this.#sites.get(url.origin);
    if (isRetry && known && !known.rules) known.expiresAt = -Infinity;
    const site = await this.#site(url.origin);
    if (site.rules) return !this.#forbids(site, url);
    const failure = site.failure!;
    // The guard's refusal says more than that robots.txt could not be read.
    if ((failure as RezoError).code === 'ERR_ADDRESS_BLOCKED') throw failure;
    const reason = `${url.origin}/robots.txt could not be read, which forbids the whole site: ${failure.message}`;
    throw causedBy(forbidden(reason), failure);
  }

  /** Resolves when the crawl delay lets one more request start. */
  async waitTurn(url: URL): Promise<void> {
    const site = await this.#site(url.origin);
    const delay = (site.rules?.getCrawlDelay(this.#fetcher.agent) ?? 0) * 1000;
    const remaining = (): number => site.lastRequestAt + delay - steadyNow();
    while (remaining() > 0) {
      const due = site.lastRequestAt + delay;
      await sleep(this.#signal, remaining());
      timerReached(due);
    }
    site.lastRequestAt = steadyNow();
  }

  #forbids({ rules }: Site, url: URL): boolean {
    return (
      url.pathname !== '/robots.txt' && rules?.isAllowed(comparableUrl(url), this.#fetcher.agent) === false
    );
  }

  async #site(origin: string): Promise<Site> {
    const site = this.#sites.get(origin) ?? { expiresAt: -Infinity, lastRequestAt: -Infinity };
    this.#sites.set(origin, site);
    if (steadyNow() >= site.expiresAt) await (site.reading ??= this.#load(origin, site));
    return site;
  }

  /** If the file cannot be read again, its old rules stay. */
  async #load(origin: string, site: Site): Promise<void> {
    const url = new URL('/robots.txt', origin);
    try {
      const [text, isWhole] = await this.#outages.waitOut(origin, () => this.#read(url));
      site.rules = this.#parse(url.href, comparableRules(text, isWhole));
      site.sitemaps = namedSitemaps(text, isWhole).flatMap((name) => toWebUrl(name, url.href)?.href ?? []);
    } catch (error) {
      if (isCancel(error)) throw error;
      site.failure = error as Error;
    }
    site.expiresAt = steadyNow() + MAX_AGE;
    site.reading = undefined;
  }

  async #read(url: URL): Promise<[text: string, isWhole: boolean]> {
    const { status, body } = await this.#fetcher.open(this.#fetcher.withDefaultParams(url));
    const chunks: Uint8Array[] = [];
    let size = 0;
    try {
      if (status >= 300) return ['', true];
      for await (const chunk of body) {
        const bytes = toBytes(chunk);
        chunks.push(bytes);
        if ((size += bytes.length) > MAX_BYTES) break;
      }
    } finally {
      body.close();
    }
    const bytes = joinChunks(chunks, size).subarray(0, MAX_BYTES);
    return [decodeUndeclared(bytes), size <= MAX_BYTES];
  }
}
