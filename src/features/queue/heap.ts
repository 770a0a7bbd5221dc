/** An item stores its own index, so it can be in only one heap at a time. */
export interface HeapItem {
  index: number;
}

/** A binary heap from which any item can be taken in logarithmic time. */
export class Heap<Item extends HeapItem> {
  readonly #items: Item[] = [];
  readonly #precedes: (one: Item, other: Item) => boolean;

  constructor(precedes: (one: Item, other: Item) => boolean) {
    this.#precedes = precedes;
  }

  get first(): Item | undefined {
    return this.#items[0];
  }

  add(item: Item): void {
    this.#settle(item, this.#items.push(item) - 1);
  }

  /** Does nothing to an item that is not here. It never compares `item`, whose rank may have changed. */
  remove(item: Item): void {
    if (this.#items[item.index] !== item) return;
    const last = this.#items.pop()!;
    if (last !== item) this.#settle(last, item.index);
  }

  /** Moves the gap at `index` up or down until `item` fits it. */
  #settle(item: Item, index: number): void {
    const items = this.#items;
    for (;;) {
      let next = (index - 1) >> 1;
      if (index === 0 || !this.#precedes(item, items[next]!)) {
        next = index * 2 + 1;
        if (next + 1 < items.length && this.#precedes(items[next + 1]!, items[next]!)) next++;
        if (next >= items.length || !this.#precedes(items[next]!, item)) break;
      }
      (items[index] = items[next]!).index = index;
      index = next;
    }
    (items[index] = item).index = index;
  }
}
