import {
  closedError,
  type Lifetime,
  lifetimeOf,
  onCancel,
  sessionOf,
  throwIfCancelled,
} from '../../core/index';
import { type Frontier, MemoryFrontier } from './frontier';
import { loadLinkedom } from './packages';
import { type CrawlSettings, readSettings, type Start } from './settings';
import type { CrawlOptions, Page } from './types';
import { Visitor } from './visitor';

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
    const { concurrency, maxDepth } = this.#settings;
    const frontier: Frontier = this.#settings.frontier ?? new MemoryFrontier(signal, maxDepth < Infinity);
    const fail = (error: unknown): void => this.#fail(error);
    try {
      await frontier.beginCrawl?.(maxDepth < Infinity);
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
      let isDone = false;
      try {
        const page = signal.aborted ? undefined : await visitor.visit(claim);
        // The close may be why it failed, so the page goes back to the frontier.
        if (this.#lifetime?.isClosed && (!page || page.error)) throw closedError();
        isDone = !signal.aborted && (!page || (await this.#handOver(page as Page)));
      } catch (error) {
        if (this.#lifetime?.isClosed) this.#failure ??= { error: closedError() };
        else this.#fail(error);
      }
      await (isDone ? claim.done() : claim.release());
      if (this.#failure) return;
    }
  }

  #handOver(page: Page): Promise<boolean> {
    this.#ready.push(page);
    this.#wakeConsumer?.();
    return new Promise((resolve) => this.#holders.push(resolve));
  }
}

/** Visits `start` and the pages that it leads to. Nothing is sent until the first page is asked for. */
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
