/** A URL to visit, and how many links lead to it from a start. */
export interface FrontierEntry {
  /** The absolute URL. */
  url: string;
  /** How many links led to it from a start URL, which has depth 0. */
  depth: number;
}

/** A page that one worker is working on. */
export interface FrontierClaim extends FrontierEntry {
  /** The page is finished, and the links found on it have been added. */
  done(): void | Promise<void>;
  /**
   * As `done`, but `maxPages` left some of its sitemaps unread, so a run with a higher one needs the page again.
   * @internal
   */
  cutShort?(): Promise<void>;
  /**
   * The entry gives no page of its own, so later runs and other workers must not count it towards `maxPages`.
   * @internal
   */
  skip?(): void;
  /** Gives the page back unfinished. */
  release(): void | Promise<void>;
}

/** The pages that a crawl has seen and has yet to visit. Several workers may share one. */
export interface Frontier {
  /**
   * Adds pages to visit. It ignores a URL that was added before, and all new ones once `limit` have been
   * added.
   */
  add(entries: FrontierEntry[], limit: number): void | Promise<void>;
  /**
   * Waits for a page. Gives nothing once none is waiting and none is claimed by any worker, or when `signal`
   * aborts. It may be called again before an earlier call has answered.
   */
  take(signal: AbortSignal): Promise<FrontierClaim | undefined>;
  /**
   * Called when this worker leaves the crawl, to free timers and connections. The frontier may be used again.
   */
  close?(): void | Promise<void>;
  /**
   * Refuses a crawl if the frontier has one already. `exactDepths` is as for `MemoryFrontier`, and `limit` is
   * `maxPages`.
   * @internal
   */
  beginCrawl?(exactDepths: boolean, limit: number): Promise<void>;
}

interface Level {
  urls: string[];
  /** How many of `urls` have been taken. Shifting a long array would cost its length each time. */
  taken: number;
  claimed: number;
}

/** @internal The frontier of one crawl in one process. It gives the shallowest page first. */
export class MemoryFrontier implements Frontier {
  readonly #depths = new Map<string, number>();
  readonly #waiting = new Set<string>();
  readonly #levels = new Map<number, Level>();
  readonly #exactDepths: boolean;
  readonly #takers: (() => void)[] = [];

  /** With `exactDepths`, a page waits until no slower page can still find a shorter way to it. */
  constructor(signal: AbortSignal, exactDepths: boolean) {
    this.#exactDepths = exactDepths;
    signal.addEventListener('abort', () => this.#wake(), { once: true });
  }

  add(entries: FrontierEntry[], limit: number): void {
    for (const { url, depth } of entries) {
      const known = this.#depths.get(url);
      const isWanted =
        known === undefined ? this.#depths.size < limit : depth < known && this.#waiting.has(url);
      if (isWanted) this.#enqueue(url, depth);
    }
    this.#wake();
  }

  async take(signal: AbortSignal): Promise<FrontierClaim | undefined> {
    while (!signal.aborted) {
      const claim = this.#claim();
      if (claim || this.#levels.size === 0) return claim;
      await new Promise<void>((resolve) => this.#takers.push(resolve));
    }
    return undefined;
  }

  #enqueue(url: string, depth: number): void {
    if (!this.#levels.has(depth)) this.#levels.set(depth, { urls: [], taken: 0, claimed: 0 });
    this.#levels.get(depth)!.urls.push(url);
    this.#depths.set(url, depth);
    this.#waiting.add(url);
  }

  #claim(): FrontierClaim | undefined {
    let deepest = Infinity;
    for (const [depth, level] of [...this.#levels].sort(([a], [b]) => a - b)) {
      if (depth > deepest) break;
      while (level.taken < level.urls.length) {
        const url = level.urls[level.taken++];
        if (!this.#waiting.delete(url)) continue;
        level.claimed++;
        const done = (): void => {
          level.claimed--;
          this.#wake();
        };
        const release = (): void => {
          this.#enqueue(url, depth);
          done();
        };
        return { url, depth, done, release };
      }
      if (level.claimed === 0) this.#levels.delete(depth);
      else if (this.#exactDepths) deepest = Math.min(deepest, depth + 1);
    }
    return undefined;
  }

  #wake(): void {
    for (const wake of this.#takers.splice(0)) wake();
  }
}
