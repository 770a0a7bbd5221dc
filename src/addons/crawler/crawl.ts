import {
  CanceledError,
  closedError,
  type Lifetime,
  lifetimeOf,
  maskUrl,
  onCancel,
  RezoError,
  sessionOf,
  suggest,
  throwIfCancelled,
} from '../../core/index';
import { type Frontier, MemoryFrontier } from './frontier';
import { loadLinkedom } from './packages';
import type { CrawledPage } from './page';
import { type CrawlSettings, readSettings, type Start } from './settings';
import type { CrawlOptions, Page } from './types';
import { Visitor } from './visitor';

const MAX_RETRIES = 10;

function tooLate(method: string): RezoError {
  const error = new RezoError(
    `page.${method} was called after the crawl had left that page`,
    'ERR_NOT_SUPPORT',
  );
  return suggest(error, 'Call it inside the loop, before the next page is asked for.');
}

/** One run of a crawl. For backpressure, each worker waits until the consumer has finished with its page. */
class Crawl {
  readonly #settings: CrawlSettings;
  readonly #lifetime: Lifetime | undefined;
  readonly #controller = new AbortController();
  readonly #ready: Page[] = [];
  /** One callback for each waiting worker, oldest first. */
  readonly #holders: ((wasConsumed: boolean) => void)[] = [];
  #wakeConsumer: (() => void) | undefined;
  #failure: { error: unknown } | undefined;
  #isOver = false;

  constructor(settings: CrawlSettings) {
    this.#settings = settings;
    this.#lifetime = lifetimeOf(sessionOf(settings.client));
  }

  async *pages(): AsyncGenerator<Page, void> {
    const signal = this.#settings.signal ?? this.#settings.client.defaults.signal;
    throwIfCancelled(signal);
    if (this.#lifetime?.isClosed) throw closedError();
    const unfollow = onCancel(signal, (reason) => this.#fail(reason));
    const release = this.#lifetime?.hold({ onClosed: () => this.#onClientClosed() });
    const finished = this.#run().then(() => {
      this.#isOver = true;
      this.#wakeConsumer?.();
    });
    try {
      while (!this.#isOver) {
        const page = this.#ready.shift();
        if (page) {
          yield page;
          this.#holders.shift()?.(true);
        } else await new Promise<void>((resolve) => (this.#wakeConsumer = resolve));
      }
    } finally {
      unfollow?.();
      release?.();
      this.stop();
      await finished;
    }
    if (this.#failure) throw this.#failure.error;
  }

  stop(): void {
    this.#controller.abort();
    this.#ready.length = 0;
    for (const resume of this.#holders.splice(0)) resume(false);
  }

  /** Ends the waits of the workers. The pages that have arrived are still handed over. */
  #onClientClosed(): void {
    this.#failure ??= { error: closedError() };
    this.#controller.abort();
  }

  /** Errors after the crawl has stopped are caused by stopping it, so they are ignored. */
  #fail(error: unknown): void {
    if (this.#controller.signal.aborted) return;
    this.#failure = { error };
    this.stop();
  }

  async #run(): Promise<void> {
    const { signal } = this.#controller;
    const { concurrency, maxDepth, maxPages } = this.#settings;
    const frontier: Frontier = this.#settings.frontier ?? new MemoryFrontier(signal, maxDepth < Infinity);
    const fail = (error: unknown): void => this.#fail(error);
    try {
      await frontier.beginCrawl?.(maxDepth < Infinity, maxPages);
    } catch (error) {
      // The frontier may be another crawl's, so it is not closed.
      return fail(error);
    }
    try {
      // It is loaded now, so that a missing package fails the crawl and not each page.
      loadLinkedom();
      const visitor = new Visitor(this.#settings, frontier, signal);
      await visitor.addStarts();
      await Promise.all(Array.from({ length: concurrency }, () => this.#work(frontier, visitor).catch(fail)));
    } catch (error) {
      fail(error);
    }
    try {
      await frontier.close?.();
    } catch (error) {
      fail(error);
    }
  }

  async #work(frontier: Frontier, visitor: Visitor): Promise<void> {
    const { signal } = this.#controller;
    while (!signal.aborted) {
      const claim = await frontier.take(signal);
      if (!claim) return;
      let end = claim.release;
      try {
        let hasPage = false;
        if (!signal.aborted) {
          const isWhole = await visitor.visit(claim, (page, retries) => {
            hasPage = true;
            return this.#handOver(page, retries, visitor);
          });
          // The close may be why there was no page or no sitemap, so the entry goes back to the frontier.
          if (this.#lifetime?.isClosed && (!hasPage || (claim.depth === 0 && this.#settings.sitemaps)))
            throw closedError();
          end = isWhole ? claim.done : (claim.cutShort ?? claim.done);
        }
      } catch (error) {
        if (this.#lifetime?.isClosed) this.#failure ??= { error: closedError() };
        else this.#fail(error);
      }
      await end.call(claim);
      if (this.#failure) return;
    }
  }

  /** A page to retry stays claimed by its worker, so any frontier keeps it through a restart. */
  async #handOver(page: CrawledPage, retries: number, visitor: Visitor): Promise<boolean> {
    const { signal } = this.#controller;
    throwIfCancelled(signal);
    // The close may be why it failed, so the page goes back to the frontier.
    if (this.#lifetime?.isClosed && page.error) throw closedError();
    const follows: Promise<unknown>[] = [];
    let isHeld = true;
    let isWantedAgain = false;
    const requireHeld = (method: string): void => {
      if (!isHeld) throw this.#failure?.error ?? tooLate(method);
    };
    page.connect({
      async follow(url) {
        requireHeld('follow');
        follows.push(visitor.follow(page, url));
        return follows.at(-1) as Promise<boolean>;
      },
      async retry() {
        requireHeld('retry');
        if (retries >= MAX_RETRIES) {
          const message = `page.retry was called again after ${MAX_RETRIES} retries of ${maskUrl(page.url)}`;
          throw new RezoError(message, 'ERR_TOO_MANY_RETRIES');
        }
        isWantedAgain = true;
      },
    });
    this.#ready.push(page as Page);
    this.#wakeConsumer?.();
    const wasConsumed = await new Promise<boolean>((resolve) => this.#holders.push(resolve));
    isHeld = false;
    // The page is not finished until its URLs are in the frontier, even if the loop did not wait for that.
    await Promise.allSettled(follows);
    if (!wasConsumed) throw new CanceledError();
    return isWantedAgain;
  }
}

/**
 * Visits `start` and the pages that it leads to, for a `for await` loop. Nothing is sent until the first page is
 * asked for, and leaving the loop cancels the requests in flight. A bad or unknown option throws at once.
 *
 * It needs linkedom 0.5 or later, and robots-parser 2.1 or later. Older versions give `ERR_NOT_SUPPORT`.
 *
 * @param start A URL or an array of URLs, which may be relative to the client's `baseURL`.
 */
export function crawl(start: Start, options: CrawlOptions = {}): AsyncGenerator<Page, void> {
  const run = new Crawl(readSettings(start, options));
  const pages = run.pages();
  const leave = pages.return.bind(pages);
  // A generator's own `return` waits for a pending `next`, so the crawl is stopped first.
  pages.return = (value) => {
    run.stop();
    return leave(value);
  };
  return pages;
}
