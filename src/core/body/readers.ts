import { within } from '../../runtime/timers';

/** Milliseconds to wait for a reader that takes nothing. It may be queued for the connection that another reader holds. */
const SLOW_READER_WAIT = 10_000;

/** The requests that read one stream at once. Past what is kept for replay, they go at the pace of the slowest. */
export class Readers {
  /** Those that have not yet asked for the chunk after the latest. */
  readonly #behind = new Set<object>();
  #wake: ((isMoving: true) => void) | undefined;

  /** Called when a reader starts, and each time that it is given a chunk. */
  busy(reader: object): void {
    this.#behind.add(reader);
    this.#wake?.(true);
  }

  /** Called when a reader has had all that there is so far, or stops. */
  idle(reader: object): void {
    this.#behind.delete(reader);
    this.#wake?.(true);
  }

  async caughtUp(): Promise<void> {
    while (this.#behind.size > 0) {
      const isMoving = await within(SLOW_READER_WAIT, new Promise<true>((resolve) => (this.#wake = resolve)));
      if (!isMoving) this.#behind.clear();
    }
  }
}

export function trackReaders(): Readers | undefined {
  return new Readers();
}
