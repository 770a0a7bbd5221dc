import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { causedBy, reasonOf, RezoError, toBytes } from '../../core/index';
import type { Fetcher } from './fetcher';
import type { Outages } from './outages';
import { loadXmlParser } from './packages';
import { forbidden, type Robots } from './robots';
import { MAX_BYTES, MAX_ENTRIES, parseSitemap, type Sitemap } from './sitemap-text';

/** The protocol lets no index name another, but real ones do. */
const MAX_NESTING = 5;

/** A sitemap that is yet to be read. */
export interface SitemapFile {
  url: URL;
  /** How many indexes led to it. */
  nesting: number;
  /** Nothing names it, so it need not exist. */
  isGuess?: boolean;
}

function badSitemap(url: URL, fault: string): RezoError {
  return new RezoError(`The sitemap ${url.origin}${url.pathname} ${fault}`, 'ERR_BAD_RESPONSE');
}

/** A `.gz` file is still packed after the client has undone any Content-Encoding. Some are packed twice. */
async function unpack(data: Uint8Array): Promise<Uint8Array> {
  let bytes = data;
  for (let layers = 0; layers < 2 && bytes[0] === 0x1f && bytes[1] === 0x8b; layers++)
    bytes = await promisify(gunzip)(bytes, { maxOutputLength: MAX_BYTES });
  return bytes;
}

/** Finds and reads the sitemaps of a crawl, each once. */
export class Sitemaps {
  readonly #seen = new Set<string>();
  readonly #fetcher: Fetcher;
  readonly #outages: Outages;
  readonly #robots: Robots;
  readonly #obeysRobots: boolean;
  /** Files are read one at a time, so that many sites cost no more memory than one. */
  #lastRead: Promise<unknown> = Promise.resolve();

  constructor(fetcher: Fetcher, outages: Outages, robots: Robots, obeysRobots: boolean) {
    loadXmlParser();
    this.#fetcher = fetcher;
    this.#outages = outages;
    this.#robots = robots;
    this.#obeysRobots = obeysRobots;
  }

  /** Those that the origin's robots.txt names, or else the usual one. */
  async find(origin: string): Promise<SitemapFile[]> {
    const named = await this.#robots.sitemapsOf(origin);
    if (named?.length) return this.#unseen(named, 0);
    const usual = new URL('/sitemap.xml', origin);
    // A robots.txt that cannot be read forbids the site, which the start page has already said.
    if (this.#obeysRobots && (!named || this.#robots.isKnownToForbid(usual))) return [];
    return this.#unseen([usual.href], 0).map((file) => ({ ...file, isGuess: true }));
  }

  /** Gives `addPages` the file's pages, or adds an index's sitemaps to `files`. Returns any failure. */
  async read(
    { url, nesting, isGuess }: SitemapFile,
    files: SitemapFile[],
    addPages: (urls: string[]) => Promise<void>,
    isRetry: boolean,
  ): Promise<unknown> {
    const reading = this.#lastRead.then(() => this.#load(url, isRetry));
    this.#lastRead = reading.then(
      () => {},
      () => {},
    );
    let sitemap: Sitemap;
    try {
      sitemap = await reading;
    } catch (error) {
      const status = (error as RezoError | undefined)?.response?.status ?? 0;
      return isGuess && status >= 400 && status < 500 && status !== 429 ? undefined : error;
    }
    const { kind, urls, fault } = sitemap;
    if (kind === 'pages') await addPages(urls);
    if (kind === 'index') {
      if (nesting >= MAX_NESTING) return badSitemap(url, `is an index inside ${MAX_NESTING} others`);
      if (files.length > MAX_ENTRIES)
        return badSitemap(url, 'is an index of a site that has 50,000 sitemaps');
      for (const file of this.#unseen(urls, nesting + 1)) files.push(file);
    }
    // Many sites answer any path with their home page.
    return fault && !(isGuess && kind === 'other') ? badSitemap(url, fault) : undefined;
  }

  #unseen(addresses: string[], nesting: number): SitemapFile[] {
    return addresses
      .map((address) => ({ url: this.#fetcher.identify(new URL(address)), nesting }))
      .filter(({ url }) => !this.#seen.has(url.href) && this.#seen.add(url.href));
  }

  async #load(url: URL, isRetry: boolean): Promise<Sitemap> {
    if (this.#obeysRobots && !(await this.#robots.allows(url, isRetry)))
      throw forbidden(`robots.txt forbids ${url.href}`);
    let bytes: Uint8Array;
    let response;
    try {
      response = await this.#outages.waitOut(url.origin, async () => {
        if (this.#obeysRobots) await this.#robots.waitTurn(url);
        return this.#fetcher.getFile(this.#fetcher.withDefaultParams(url), MAX_BYTES, isRetry);
      });
      bytes = await unpack(toBytes(response.data ?? ''));
    } catch (thrown) {
      const error = thrown as RezoError;
      if (error.code === 'ERR_BUFFER_TOO_LARGE' || reasonOf(error) === 'responseTooLarge')
        throw badSitemap(url, 'is larger than 50 MiB, the limit of the protocol');
      throw response ? causedBy(badSitemap(url, `is a damaged gzip file: ${error.message}`), error) : error;
    }
    return parseSitemap(bytes, response.headers['content-type'], response.finalUrl ?? url.href);
  }
}
