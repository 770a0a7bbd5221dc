import { settingsOf } from '../../core/call/context';
import type { RequestConfig } from '../../core/types/config';
import { steadyNow } from '../../runtime/clock';
import { tryUrl } from '../../runtime/host/page';
import { isFinal, toRezoError } from '../resend/index';
import type { Circuits, Ticket } from './circuits';

/** The name of a URL's circuit. What is not sent over HTTP has none. */
export function originOf(url: URL | undefined, { socketPath }: RequestConfig): string | undefined {
  if (socketPath) return `unix:${socketPath}`;
  return url && /^https?:$/.test(url.protocol) ? url.origin : undefined;
}

/** Follows one request to an origin, and tells its circuit what came of it. */
export class Exchange {
  /** When the origin got its turn. It is `undefined` while we are the ones who hold things up. */
  waitingSince: number | undefined = steadyNow();
  readonly #circuits: Circuits;
  readonly #origin: string;
  readonly #config: RequestConfig;
  #ticket: Ticket | undefined;
  #isAnswered = false;
  #isCounted = false;

  /** Throws if the circuit is open. */
  constructor(circuits: Circuits, origin: string, config: RequestConfig) {
    this.#circuits = circuits;
    this.#origin = origin;
    this.#config = config;
    this.#ticket = circuits.admit(origin, config);
  }

  /** The headers have arrived. `finalUrl` is where a browser or an adapter ended up after its own redirects. */
  answered(status: number, finalUrl: unknown): void {
    // A mock may report a relative URL, which names no origin.
    const url = finalUrl ? tryUrl(String(finalUrl)) : undefined;
    const origin = originOf(url, this.#config) ?? this.#origin;
    if (this.#ticket && origin !== this.#origin) {
      this.#ticket.succeed();
      this.#ticket = this.#circuits.observe(origin);
    }
    this.#isAnswered = true;
    if (status >= 500) return this.#take()?.fail();
    // A stream may never be read, or never end, so nothing waits for it.
    if (this.#config.responseType !== 'stream') return;
    this.#isCounted = true;
    this.#ticket?.succeed();
  }

  /** Only the first call counts. */
  end(error?: unknown, isProxied?: boolean): void {
    const ticket = this.#take();
    if (!ticket) return;
    if (error && this.#isFaultOfOrigin(error, isProxied)) ticket.fail();
    else if (error || !this.#isAnswered) ticket.release();
    else if (!this.#isCounted) ticket.succeed();
  }

  #take(): Ticket | undefined {
    const ticket = this.#ticket;
    this.#ticket = undefined;
    return ticket;
  }

  #isFaultOfOrigin(thrown: unknown, isProxied: boolean | undefined): boolean {
    const error = toRezoError(thrown, this.#config);
    if (error.phase === 'total') {
      // A call that spent most of its time in a queue, or on earlier attempts, gave the origin no fair chance.
      const total = settingsOf(this.#config).limits?.total ?? 0;
      return this.waitingSince !== undefined && steadyNow() - this.waitingSince >= total / 2;
    }
    if (error.isProxyError || (isProxied && (error.phase === 'connect' || error.phase === 'proxy')))
      return false;
    // `AbortSignal.timeout` and the like are cancellations, and our own refusals are final.
    return !isFinal(error) && Boolean(error.isNetworkError || error.isTimeout);
  }
}
