import { contextOf, type RezoError, sleep } from '../../core/index';
import { steadyNow } from '../../runtime/index';

/** Milliseconds. Each further wait of a page is twice as long, so its waits add up to about 13 seconds. */
const FIRST_WAIT = 50;
const MOST_WAITS = 8;
/** Milliseconds. It bounds the longer waits that a breaker or a pool asks for. */
const LONGEST_OUTAGE = 300_000;
/** A pool with no proxy left is one outage for all origins. */
const POOL = 'pool';

/** Holds back the pages that could not be sent, until their site is back or seems to be down for good. */
export class Outages {
  /** The origins that have answered in this crawl. */
  readonly #reached = new Set<string>();
  /** By origin: when the crawl stops waiting for it. */
  readonly #deadlines = new Map<string, number>();
  readonly #signal: AbortSignal;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  /** Settles as `send` does, but calls it again after an outage. */
  async waitOut<T>(origin: string, send: () => Promise<T>): Promise<T> {
    for (let waits = 0; ; waits++) {
      try {
        const result = await send();
        this.#noteAnswer(origin);
        return result;
      } catch (thrown) {
        const error = thrown as RezoError | undefined;
        if (error?.response && error.response.status < 500) this.#noteAnswer(origin);
        if (!error || !this.#isOutage(error, origin)) throw thrown;
        const key = error.code === 'ERR_PROXY_UNAVAILABLE' ? POOL : origin;
        const deadline = waits < MOST_WAITS ? (this.#deadlines.get(key) ?? steadyNow() + LONGEST_OUTAGE) : 0;
        this.#deadlines.set(key, deadline);
        const wait = Math.max(FIRST_WAIT * 2 ** waits, (error.retryAt ?? 0) - Date.now());
        if (steadyNow() + wait > deadline) throw thrown;
        await sleep(this.#signal, wait);
      }
    }
  }

  #noteAnswer(origin: string): void {
    this.#reached.add(origin);
    this.#deadlines.delete(origin);
    this.#deadlines.delete(POOL);
  }

  #isOutage(error: RezoError, origin: string): boolean {
    const { config, code, isProxyError } = error;
    if (error.retryAt) return true;
    // A host that has never answered may be a dead link. A proxy refuses the tunnel to such a host too.
    const isFaultOfPool = isProxyError && config?.proxyManager && code !== 'ERR_PROXY_TUNNEL';
    if (!error.isRetryable || !(this.#reached.has(origin) || isFaultOfPool)) return false;
    return Boolean(isProxyError || (config && contextOf(config)?.attempts.at(-1)?.delivery === 'unsent'));
  }
}
