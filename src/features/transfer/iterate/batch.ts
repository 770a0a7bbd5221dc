import { shortLived } from '../../../runtime/short-lived';

/**
 * The items in one chunk. A generator yields this in their place, because each `yield` costs more than
 * parsing an item does. They are still read one at a time, as the caller asks for them.
 */
export class Batch<Item> {
  readonly #read: () => IteratorResult<Item, void> | undefined;
  #failure: { error: unknown } | undefined;

  /** `read` gives `undefined` after the last item. */
  constructor(read: () => IteratorResult<Item, void> | undefined) {
    this.#read = read;
  }

  take(): IteratorResult<Item, void> | undefined {
    try {
      return this.#failure ? undefined : this.#read();
    } catch (error) {
      return this.fail(error);
    }
  }

  /** Ends the batch before its next item. A cancellation calls this, so that no item has to ask the signal. */
  fail(error: unknown): undefined {
    this.#failure ??= { error };
  }

  /** The generator calls this when it resumes, so that the failure passes through its own handlers. */
  throwIfFailed(): void {
    if (this.#failure) throw this.#failure.error;
  }
}

/** Makes a generator give the items of its batches, until the caller has left the loop. */
export function unbatch<Item>(
  source: AsyncGenerator<Item | Batch<Item>, void>,
  hasLeft: () => boolean,
): AsyncGenerator<Item, void> {
  const items = source as AsyncGenerator<Item, void>;
  const resume = source.next.bind(source);
  let batch: Batch<Item> | undefined;
  /** The latest call that has to wait. Later ones queue behind it, as on any generator. */
  let waiting: Promise<unknown> | undefined;

  const take = (): IteratorResult<Item, void> | undefined => (hasLeft() ? undefined : batch?.take());

  async function read(earlier: Promise<unknown> | undefined): Promise<IteratorResult<Item, void>> {
    if (earlier) await earlier;
    for (;;) {
      const ready = take();
      if (ready) return ready;
      batch = undefined;
      const step = await resume();
      if (!(step.value instanceof Batch)) return step as IteratorResult<Item, void>;
      batch = step.value;
    }
  }

  items.next = shortLived(() => {
    const ready = !waiting && take();
    if (ready) return Promise.resolve(ready);
    const result = read(waiting);
    const done = (): unknown => waiting === settled && (waiting = undefined);
    const settled: Promise<unknown> = (waiting = result.then(done, done));
    return result;
  });
  return items;
}
