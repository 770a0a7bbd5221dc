import { type InternalAxiosRequestConfig, RezoError } from '../../core/index';
import { BoundedMap } from '../../runtime/bounded-map';
import { steadyNow } from '../../runtime/clock';
import { defineValue } from '../../runtime/properties';
import { RollingCounts, type Slice } from '../../runtime/rolling-counts';
import type { BreakerOptions, CircuitState } from './types';

/** The limit of each of the two maps. */
const MOST_ORIGINS = 5000;
/** A probe without a timeout may never end, so another takes its place after this long, or a longer cooldown. */
const LONGEST_PROBE = 30_000;

/** One request's right to report on its origin. After a change of the circuit, its reports are ignored. */
export interface Ticket {
  /** A streamed body may still `fail` afterwards. */
  succeed(): void;
  fail(): void;
  /** The request says nothing about the origin. */
  release(): void;
}

interface Outage {
  state: 'open' | 'half-open';
  /** No request is sent before this time. */
  until: number;
  /** The probe that is under way. */
  probe?: Ticket;
}

const NO_TICKET: Ticket = { succeed(): void {}, fail(): void {}, release(): void {} };

/** The circuit of each origin. It sets no timer: a circuit changes only when a request starts or ends. */
export class Circuits {
  readonly #options: BreakerOptions;
  readonly #cooldown: number;
  readonly #closed = new BoundedMap<string, RollingCounts>(MOST_ORIGINS);
  /** Kept apart, so that no number of healthy origins pushes out an open circuit. */
  readonly #outages = new BoundedMap<string, Outage>(MOST_ORIGINS);

  constructor(options: BreakerOptions) {
    this.#options = options;
    this.#cooldown = options.cooldown ?? 10_000;
  }

  /** Throws `ERR_CIRCUIT_OPEN` if no request may go to the origin now. */
  check(origin: string, config: InternalAxiosRequestConfig): void {
    const outage = this.#outages.get(origin);
    const left = outage ? outage.until - steadyNow() : 0;
    if (!outage || left <= 0) return;
    this.#outages.set(origin, outage);
    const why = outage.probe ? 'a probe is under way' : 'too many requests have failed';
    const error = new RezoError(`The circuit for ${origin} is open: ${why}`, 'ERR_CIRCUIT_OPEN', config);
    error.retryAt = Date.now() + Math.ceil(outage.probe ? Math.min(left, this.#cooldown) : left);
    // It stands for an origin that cannot be reached, so `stale-if-error` applies and `events` reconnects.
    error.isNetworkError = true;
    error.isRetryable = false;
    throw defineValue(error, 'suggestion', 'The request was not sent. Try again at error.retryAt.');
  }

  /** Lets one request through, perhaps as the probe, or throws as `check` does. */
  admit(origin: string, config: InternalAxiosRequestConfig): Ticket {
    this.check(origin, config);
    const outage = this.#outages.get(origin);
    return outage ? this.#startProbe(origin, outage) : this.observe(origin);
  }

  /** For a request that is already sent. It counts only while the circuit is closed. */
  observe(origin: string): Ticket {
    if (this.#outages.has(origin)) return NO_TICKET;
    const counts = this.#closed.get(origin) ?? new RollingCounts(this.#options.window ?? 30_000);
    this.#closed.set(origin, counts);
    let counted: Slice | undefined;
    const report = (failures: number): void => {
      if (this.#closed.get(origin) !== counts) return;
      // A body that fails after its headers were counted is still one request.
      if (counted) counted.calls -= 1;
      counted = counts.add(1, failures);
      const calls = counts.total('calls');
      const { minRequests, failureRatio } = this.#options;
      if (calls >= (minRequests ?? 10) && counts.total('marks') / calls >= (failureRatio ?? 0.5))
        this.#open(origin, 'closed');
    };
    return { succeed: () => report(0), fail: () => report(1), release(): void {} };
  }

  #startProbe(origin: string, outage: Outage): Ticket {
    const isCurrent = (): boolean => this.#outages.get(origin)?.probe === probe;
    let afterClosing: Ticket | undefined;
    const probe: Ticket = {
      succeed: () => {
        if (!isCurrent()) return;
        this.#outages.delete(origin);
        afterClosing = this.observe(origin);
        this.#announce(origin, 'closed', 'half-open');
      },
      fail: () => (isCurrent() ? this.#open(origin, 'half-open') : afterClosing?.fail()),
      release: () => {
        if (isCurrent()) this.#outages.set(origin, { state: 'half-open', until: 0 });
      },
    };
    const until = steadyNow() + Math.max(this.#cooldown, LONGEST_PROBE);
    this.#outages.set(origin, { state: 'half-open', until, probe });
    if (outage.state === 'open') this.#announce(origin, 'half-open', 'open');
    return probe;
  }

  #open(origin: string, previous: CircuitState): void {
    this.#closed.delete(origin);
    this.#outages.set(origin, { state: 'open', until: steadyNow() + this.#cooldown });
    this.#announce(origin, 'open', previous);
  }

  #announce(origin: string, state: CircuitState, previous: CircuitState): void {
    const { onChange } = this.#options;
    // The call that happened to cause the change must not pay for a listener that throws or rejects.
    if (onChange) new Promise((resolve) => resolve(onChange({ origin, state, previous }))).catch(() => {});
  }
}
