/**
 * A lasting map whose values come and go with requests. V8 links each outgrown table of a Map or Set to the next,
 * so a deleted value, and the whole request behind it, would stay in memory until a full collection. Here the tables
 * hold only boxes, which are emptied.
 */
export class TransientMap<Key, Value> {
  readonly #boxes = new Map<unknown, Value[]>();

  get size(): number {
    return this.#boxes.size;
  }

  get(key: Key): Value | undefined {
    return this.#boxes.get(key)?.[0];
  }

  /** Returns the function that deletes this value. It leaves alone one that has taken its place. */
  set(key: Key, value: Value): () => void {
    const box = [value];
    this.#boxes.set(key, box);
    return () => {
      box.pop();
      if (this.#boxes.get(key) === box) this.#boxes.delete(key);
    };
  }

  /** As `set`, for a value that needs no key. */
  add(value: Value): () => void {
    return this.set({} as Key, value);
  }

  forEach(visit: (value: Value) => void): void {
    this.#boxes.forEach(([value]) => visit(value));
  }
}
