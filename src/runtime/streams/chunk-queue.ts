import { type ChunkResult, FINISHED } from './chunks';
import { READ_AHEAD } from './web-streams';

const MOST_QUEUED_CHUNKS = 64;

/** Turns a source that pushes chunks into an iterator, with backpressure. */
export abstract class ChunkQueue implements AsyncIterableIterator<Uint8Array> {
  protected paused = false;
  protected ended = false;
  /** A queue made of two stacks. A form cannot be paused, so the queue can grow long, and `shift` would be slow. */
  #queue: Uint8Array[] = [];
  #leaving: Uint8Array[] = [];
  #queuedBytes = 0;
  #waiting: ((result: ChunkResult | Promise<ChunkResult>) => void) | undefined;
  #failure: unknown;

  /** Called when the source is paused and the reader has emptied the queue. */
  protected abstract resumeSource(): void;

  [Symbol.asyncIterator](): this {
    return this;
  }

  poll(): ChunkResult | undefined {
    if (this.#leaving.length === 0 && this.#queue.length > 0) {
      const empty = this.#leaving;
      this.#leaving = this.#queue.reverse();
      this.#queue = empty;
    }
    const value = this.#leaving.pop();
    if (value === undefined) return this.ended && !this.#failure ? FINISHED : undefined;
    this.#queuedBytes -= value.length;
    return { done: false, value };
  }

  next(): Promise<ChunkResult> {
    const ready = this.poll();
    if (ready) return Promise.resolve(ready);
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve) => {
      this.#waiting = resolve;
      if (!this.paused) return;
      this.paused = false;
      this.resumeSource();
    });
  }

  /** Returns `false` if the source should pause. */
  protected push(value: Uint8Array): boolean {
    if (this.#waiting) this.#wake({ done: false, value });
    else {
      this.#queuedBytes += value.length;
      if (this.#queue.push(value) >= MOST_QUEUED_CHUNKS || this.#queuedBytes > READ_AHEAD) this.paused = true;
    }
    return !this.paused;
  }

  /** The reader gets the queued chunks first, and then the failure if there is one. */
  protected end(failure?: unknown): void {
    if (this.ended) return;
    this.ended = true;
    this.#failure = failure;
    if (this.#waiting) this.#wake(failure ? Promise.reject(failure) : FINISHED);
  }

  #wake(result: ChunkResult | Promise<ChunkResult>): void {
    const waiting = this.#waiting!;
    this.#waiting = undefined;
    waiting(result);
  }
}
