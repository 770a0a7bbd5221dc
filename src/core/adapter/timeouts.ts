import { hasSockets } from '../../runtime/host/sockets';
import { LONGEST_TIMER, millisecondsIn } from '../../runtime/timers';
import { contextOf, type Settings, settingsOf } from '../call/context';
import { timeoutError } from '../errors/failures';
import type { RequestConfig } from '../types/config';
import type { Phase } from '../types/timing';

type Timer = ReturnType<typeof setTimeout> | undefined;

/** Seconds. A shorter delay before the first I/O is not worth new timers. */
const BUSY = 0.01;

/**
 * Enforces `timeout` and the limits of each phase for one call of an adapter. Each limit has a timer that alone
 * decides when it runs out, so it also follows a fake clock that replaces nothing but the timers.
 */
export class PhaseTimer {
  readonly #config: RequestConfig;
  /** Returns `true` if a stored response takes the place of the late one, so that the attempt goes on. */
  readonly #expire: (error: Error) => unknown;
  readonly #timeout: number;
  readonly #limits: Settings['limits'];
  readonly #total: Timer;
  /** axios's `timeout`: a wall clock up to the final headers, across redirects. */
  #headers: Timer;
  /** When that runs out. Time in a queue moves it. */
  #headersDue: number;
  #current: Timer;
  #phase: Phase = 'connect';
  #queuedAt = 0;
  #isStopped = false;

  constructor(config: RequestConfig, now: number, expire: (error: Error) => unknown) {
    this.#config = config;
    this.#expire = expire;
    this.#timeout = millisecondsIn(config.timeout);
    this.#limits = settingsOf(config).limits;
    if (this.#timeout < 0) throw timeoutError(config, this.#timeout, 'connect');
    // A layer that has set its own signal enforces the total timeout itself, over all attempts.
    if (!contextOf(config)?.ownSignal) this.#total = this.#start(this.#limits?.total, 'total');
    this.#headers = this.#start(this.#timeout);
    this.#headersDue = now + this.#timeout;
    if (hasSockets) void this.#restartIfBusy();
  }

  /** Nothing is sent while the program's own code runs, so that time counts only toward the total timeout. */
  async #restartIfBusy(): Promise<void> {
    // A bundler keeps an unused method, but drops what follows this.
    if (!hasSockets) return;
    // Fake clocks leave `uptime` alone.
    const startedAt = process.uptime();
    // A tick that is asked for from a promise job runs after all such jobs.
    await undefined;
    process.nextTick(() => {
      const phase = this.#phase;
      if (process.uptime() - startedAt < BUSY || this.#isStopped || phase === 'body') return;
      const now = performance.now();
      this.#headersDue = now + this.#timeout;
      this.#queuedAt = now;
      if (phase === 'queue') return;
      clearTimeout(this.#headers);
      this.#headers = this.#start(this.#timeout);
      this.pauseIdle();
      this.#current = this.#start(this.#limits?.[phase === 'response' ? phase : 'connect']);
    });
  }

  /** Entering a phase again restarts its limit. */
  enter(phase: Phase, now: number): void {
    if (this.#phase === 'queue') this.#headersDue += now - this.#queuedAt;
    // A body that was read is not the final one if another hop follows it.
    if (this.#phase === 'queue' || (this.#phase === 'body' && phase !== 'body'))
      this.#headers = this.#start(this.#timeout, undefined, this.#headersDue - now);
    this.#phase = phase;
    // The limit on connecting covers these two.
    if (phase === 'proxy' || phase === 'tls') return;
    this.pauseIdle();
    if (phase === 'queue' || phase === 'body') clearTimeout(this.#headers);
    if (phase === 'queue') this.#queuedAt = now;
    else
      this.#current = this.#start(
        phase === 'body' ? (this.#limits?.idle ?? this.#timeout) : this.#limits?.[phase],
      );
  }

  /** Stops the idle limit while the reader is busy with a chunk. */
  pauseIdle(): void {
    clearTimeout(this.#current);
  }

  stop(): void {
    this.#isStopped = true;
    for (const timer of [this.#total, this.#headers, this.#current]) clearTimeout(timer);
  }

  #start(limit = 0, phase?: 'total', left: number = limit): Timer {
    if (!limit || limit === Infinity) return undefined;
    const expire = (): void => {
      // The stored response may be a redirect. So the limits only pause, and the next hop gets what time is left.
      if (this.#expire(timeoutError(this.#config, limit, phase ?? this.#phase)))
        this.enter('queue', performance.now());
    };
    return setTimeout(expire, Math.min(Math.max(left, 0), LONGEST_TIMER));
  }
}
