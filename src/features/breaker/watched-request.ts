import {
  type Call,
  type Ending,
  isFinal,
  type InternalAxiosRequestConfig,
  type RezoError,
} from '../../core/index';
import { steadyNow } from '../../runtime/clock';
import { pageUrl, tryUrl } from '../../runtime/host/page';
import { type Chunks, chunksBy, iteratorOf, nextChunk } from '../../runtime/streams/chunks';
import type { Circuits, Ticket } from './circuits';

/** The name of a URL's circuit. What is not sent over HTTP has none. */
export function circuitOf(
  address: string | undefined,
  { socketPath }: InternalAxiosRequestConfig,
): string | undefined {
  if (socketPath) return `unix:${socketPath}`;
  const url = address === undefined ? undefined : tryUrl(address, pageUrl());
  return url && /^https?:$/.test(url.protocol) ? url.origin : undefined;
}

/** Follows one request to an origin, and tells its circuit what came of it. */
export class WatchedRequest {
  /** When the origin got its turn. It is `undefined` while we are the ones who hold things up. */
  #waitingSince: number | undefined = steadyNow();
  readonly #circuits: Circuits;
  readonly #origin: string;
  readonly #config: InternalAxiosRequestConfig;
  #ticket: Ticket | undefined;
  #isCounted = false;

  /** Throws if the circuit is open. */
  constructor(circuits: Circuits, origin: string, config: InternalAxiosRequestConfig, call: Call) {
    this.#circuits = circuits;
    this.#origin = origin;
    this.#config = config;
    this.#ticket = circuits.admit(origin, config);
    call.onEnd((ending) => this.#end(ending));
    call.onPhase((phase) => {
      if (phase === 'queue') this.#waitingSince = undefined;
      else if (phase !== 'body') this.#waitingSince ??= steadyNow();
    });
  }

  /** The headers have arrived. `finalUrl` is where a browser or an adapter ended up after its own redirects. */
  answered(status: number, finalUrl: string | undefined): void {
    // A mock may report a relative URL, which names no origin.
    const origin = (finalUrl && tryUrl(finalUrl) && circuitOf(finalUrl, this.#config)) || this.#origin;
    if (this.#ticket && origin !== this.#origin) {
      this.#ticket.succeed();
      this.#ticket = this.#circuits.observe(origin);
    }
    if (status >= 500) {
      this.#ticket?.fail();
      this.#ticket = undefined;
    } else if (this.#config.responseType === 'stream') {
      // A stream may never be read, or never end, so it counts as a success now.
      this.#isCounted = true;
      this.#ticket?.succeed();
    }
  }

  /** Stops the origin's clock between reads, since a slow reader is no fault of the origin. */
  timeBody(body: Chunks): Chunks {
    const source = iteratorOf(body);
    const since = this.#waitingSince;
    this.#waitingSince = undefined;
    let pausedAt = steadyNow();
    let paused = 0;
    const read = async (): Promise<Uint8Array | undefined> => {
      paused += steadyNow() - pausedAt;
      this.#waitingSince = (since ?? pausedAt) + paused;
      const chunk = await nextChunk(source);
      this.#waitingSince = undefined;
      pausedAt = steadyNow();
      return chunk;
    };
    return chunksBy(read, () => source.return?.());
  }

  #end({ delivery, error, isProxied }: Ending): void {
    if (error && this.#isFaultOfOrigin(error, isProxied)) this.#ticket?.fail();
    else if (error || delivery !== 'answered') this.#ticket?.release();
    else if (!this.#isCounted) this.#ticket?.succeed();
    this.#ticket = undefined;
  }

  #isFaultOfOrigin(error: RezoError, isProxied: boolean | undefined): boolean {
    if (error.phase === 'total') {
      // A call that spent most of its time in a queue, or on earlier attempts, gave the origin no fair chance.
      const total = this.#config.timeouts?.total ?? 0;
      return this.#waitingSince !== undefined && steadyNow() - this.#waitingSince >= total / 2;
    }
    if (error.isProxyError || (isProxied && (error.phase === 'connect' || error.phase === 'proxy')))
      return false;
    // `AbortSignal.timeout` and the like are cancellations, and our own refusals are final.
    return !isFinal(error) && Boolean(error.isNetworkError || error.isTimeout);
  }
}
