import { steadyNow } from '../../runtime/clock';
import type { ProgressListener } from '../types/progress';

/** About three events a second. */
const INTERVAL = 333;
const RATE_SAMPLES = 15;
/** A rate measured over less time than this says little. */
const SHORTEST_SAMPLE = 250;

/** Turns a running count of bytes into progress events. The first and the last count are always reported. */
export class Progress {
  readonly #listener: ProgressListener;
  readonly #direction: 'upload' | 'download';
  readonly #fail: (error: unknown) => void;
  readonly #samples: [time: number, loaded: number][] = [[steadyNow(), 0]];
  #pending: [loaded: number, total: number | undefined, event: unknown] | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `fail` gets what the listener throws, which may happen in a timer. */
  constructor(listener: ProgressListener, direction: 'upload' | 'download', fail: (error: unknown) => void) {
    this.#listener = listener;
    this.#direction = direction;
    this.#fail = fail;
  }

  update(loaded: number, total: number | undefined, event?: unknown): void {
    this.#pending = [Math.min(loaded, total ?? Infinity), total, event];
    if (this.#timer === undefined) this.#tick();
  }

  /** Reports what is still unreported, and leaves no timer. */
  finish(): void {
    clearTimeout(this.#timer);
    this.#report();
  }

  #tick(): void {
    this.#timer = this.#pending && setTimeout(() => this.#tick(), INTERVAL);
    this.#report();
  }

  #report(): void {
    if (!this.#pending) return;
    const [loaded, total, event] = this.#pending;
    this.#pending = undefined;
    const now = steadyNow();
    const bytes = loaded - this.#samples[this.#samples.length - 1][1];
    const [since, loadedThen] = this.#samples[0]!;
    if (this.#samples.push([now, loaded]) > RATE_SAMPLES) this.#samples.shift();
    const rate =
      (now - since >= SHORTEST_SAMPLE && Math.round(((loaded - loadedThen) * 1000) / (now - since))) ||
      undefined;
    const lengthComputable = total !== undefined;
    try {
      this.#listener({
        loaded,
        total,
        progress: total ? loaded / total : undefined,
        bytes,
        rate,
        estimated: rate && total ? (total - loaded) / rate : undefined,
        event: event ?? { lengthComputable, total, loaded },
        lengthComputable,
        [this.#direction]: true,
      });
    } catch (error) {
      this.#fail(error);
    }
  }
}
