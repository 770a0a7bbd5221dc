import { steadyNow } from './clock';

/** The events of a tenth of the span. */
export interface Slice {
  calls: number;
  /** What is measured against the calls, such as failures or retries. */
  marks: number;
  firstAt: number;
  lastAt: number;
}

/** Two counts over the latest `span` milliseconds, in constant space. An event may count for a tenth longer. */
export class RollingCounts {
  readonly #span: number;
  #slices: Slice[] = [];

  constructor(span: number) {
    this.#span = span;
  }

  add(calls: number, marks: number): Slice {
    const now = steadyNow();
    let slice = this.#slices[0];
    if (!slice || now - slice.firstAt >= this.#span / 10)
      this.#slices = [(slice = { calls: 0, marks: 0, firstAt: now, lastAt: now }), ...this.recent()];
    slice.calls += calls;
    slice.marks += marks;
    slice.lastAt = now;
    return slice;
  }

  /** The slices that still count. */
  recent(): Slice[] {
    const now = steadyNow();
    return this.#slices.filter((slice) => now - slice.lastAt < this.#span);
  }

  total(name: 'calls' | 'marks'): number {
    return this.recent().reduce((sum, slice) => sum + slice[name], 0);
  }
}
