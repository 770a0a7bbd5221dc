/** A map that holds at most `limit` entries, and drops the one that was set longest ago. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  limit: number;

  constructor(limit: number) {
    super();
    this.limit = limit;
  }

  override set(key: Key, value: Value): this {
    // A Map keeps its keys in the order in which they were first set.
    this.delete(key);
    super.set(key, value);
    while (this.size > this.limit) this.delete(this.keys().next().value!);
    return this;
  }
}

/** Gets a value, and makes it the last that the map drops. */
export function useEntry<Key, Value>(map: BoundedMap<Key, Value>, key: Key): Value | undefined {
  const value = map.get(key);
  if (value !== undefined) map.set(key, value);
  return value;
}

/** Keeps the latest `limit` results of a function that depends on nothing but its text. */
export function memoized<Result>(limit: number, compute: (text: string) => Result): (text: string) => Result {
  const results = new BoundedMap<string, Result>(limit);
  return (text) => {
    let result = results.get(text);
    if (result === undefined) results.set(text, (result = compute(text)));
    return result;
  };
}
