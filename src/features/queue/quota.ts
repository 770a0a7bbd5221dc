import type { Outcome } from './types';

// `addons/redis/quota.ts` keeps the same account in Lua. Change the two together.

/** Milliseconds after which a request with no answer is taken to have reached the server, or never to do so. */
export const PATIENCE = 5000;
/** Milliseconds for which an idle host's quota is remembered after its reset. */
export const MEMORY = 60_000;
/** What remains of a host that states no quota. */
export const UNLIMITED = 1e15;

/** One request in flight, with the counts of its host when it started. */
interface Flight {
  startedAt: number;
  ended: number;
  unread: number;
}

/** What is left of one host's quota. Times come from `steadyNow()`. */
export class HostQuota {
  forgetAt = 0;
  /** In the order of their starts. */
  readonly #flights = new Set<Flight>();
  /** What the requests that have ended left over. Those in flight still come out of it. */
  #remaining = 0;
  #resetAt = 0;
  #lastStart = 0;
  /** How many requests have ended, and how many of them told nothing of the quota. */
  #ended = 0;
  #unread = 0;
  /** Each probe that tells nothing lets one more go at a time, so that a failing host is not served in single file. */
  #spareProbes = 0;
  #isStated = false;
  #roundsDown = false;

  /** When the next request may start. With nothing left, that one is a probe. */
  get opensAt(): number {
    const { size } = this.#flights;
    if (this.#remaining > size) return 0;
    return Math.max(this.#resetAt, size > this.#spareProbes ? this.#lastStart + PATIENCE : 0);
  }

  /** Counts a start, and gives the function that counts its end. */
  take(startedAt: number): (outcome: Outcome, now: number) => void {
    const flight = { startedAt, ended: this.#ended, unread: this.#unread };
    this.#flights.add(flight);
    this.#lastStart = startedAt;
    return (outcome, now) => {
      if (this.#flights.delete(flight) && outcome.kind !== 'unsent') this.#count(flight, outcome, now);
      this.forgetAt = Math.max(now, this.#resetAt) + MEMORY;
    };
  }

  #count(flight: Flight, outcome: Outcome, now: number): void {
    if (outcome.kind === 'unreached') {
      if (this.#remaining === 0 && now >= this.#resetAt) this.#spareProbes++;
      return;
    }
    if (outcome.kind === 'stated') {
      // This figure covers the requests that started long before.
      for (const other of this.#flights) {
        if (other.startedAt > flight.startedAt - PATIENCE) break;
        this.#flights.delete(other);
      }
      // Responses arrive in any order, so the server may have counted any overlapping request after this one.
      const most = Math.max(0, outcome.remaining - (this.#unread - flight.unread));
      const least = outcome.remaining - (this.#ended - flight.ended) - this.#flights.size;
      this.#roundsDown ||= outcome.roundsDown;
      if (most <= this.#remaining || least > this.#remaining) {
        this.#remaining = most <= this.#remaining ? most : least;
        this.#resetAt = now + (this.#roundsDown ? outcome.longWait : outcome.wait);
      }
      this.#isStated = true;
      this.#spareProbes = 0;
    } else {
      this.#unread++;
      if (outcome.kind === 'silent' && !this.#isStated) this.#remaining = UNLIMITED;
      else if (this.#remaining > 0) this.#remaining--;
      else if (outcome.kind !== 'cancelled' && now >= this.#resetAt) this.#spareProbes++;
    }
    this.#ended++;
  }
}
