/**
 * Narrows many patterns down to the few that may match a request. Each is filed under one of the words that it
 * requires: the one that has the fewest patterns so far.
 */
export class Shortlist<Item> {
  /** Each item with the number of its turn. The empty word holds those that require none. */
  readonly #byWord = new Map<string, Map<Item, number>>();
  #added = 0;

  /** Returns a remover. */
  add(item: Item, required: string[]): () => void {
    const load = (word: string): number => this.#byWord.get(word)?.size ?? 0;
    const word = required.reduce((best, each) => (load(each) <= load(best) ? each : best), required[0] ?? '');
    const items = this.#byWord.get(word) ?? new Map<Item, number>();
    this.#byWord.set(word, items.set(item, this.#added++));
    return () => void items.delete(item);
  }

  /** Every item whose words are all among `words`, and perhaps others, in the order in which they were added. */
  find(words: string[]): Item[] {
    const found = new Map(this.#byWord.get(''));
    for (const word of words) this.#byWord.get(word)?.forEach((turn, item) => found.set(item, turn));
    return [...found.keys()].sort((one, other) => found.get(one)! - found.get(other)!);
  }
}
