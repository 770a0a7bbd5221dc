/** A block is full at this many characters. */
const BLOCK_SIZE: number = 64 * 1024;
/** The length of the runs of characters that a filter remembers. */
const RUN = 8;
/** Making a filter costs more than this many plain searches. */
const SEARCHES_WITHOUT_FILTER = 50;

interface Block {
  texts: Map<number, string[]>;
  size: number;
  /** How often it has been searched since it was full. */
  searches: number;
  /** A Bloom filter of the runs in the texts. */
  filter?: Uint8Array;
}

function forEachRun(text: string, visit: (hash: number) => void): void {
  for (let start = 0; start + RUN <= text.length; start++) {
    let hash = 0;
    for (let at = start; at < start + RUN; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
    visit(hash >>> 0);
  }
}

function filterOf({ texts, size }: Block): Uint8Array {
  const filter = new Uint8Array(size);
  for (const text of [...texts.values()].flat())
    forEachRun(text, (hash) => (filter[(hash >>> 3) % size] |= 1 << (hash & 7)));
  return filter;
}

/** Finds the places whose texts hold a word, without reading most of the others. */
export class TextIndex {
  #blocks: Block[] = [];

  add(place: number, ...texts: string[]): void {
    let block = this.#blocks.at(-1);
    if (!block || block.size >= BLOCK_SIZE)
      this.#blocks.push((block = { texts: new Map(), size: 0, searches: 0 }));
    if (!block.texts.get(place)?.push(...texts)) block.texts.set(place, texts);
    for (const text of texts) block.size += text.length;
  }

  remove(place: number): void {
    this.#blocks = this.#blocks.filter(({ texts }) => !texts.delete(place) || texts.size > 0);
  }

  placesWith(word: string): number[] {
    const hashes: number[] = [];
    forEachRun(word, (hash) => hashes.push(hash));
    const mayHold = (block: Block): boolean => {
      if (block.size < BLOCK_SIZE || block.searches++ < SEARCHES_WITHOUT_FILTER) return true;
      const filter = (block.filter ??= filterOf(block));
      return hashes.every((hash) => filter[(hash >>> 3) % block.size] & (1 << (hash & 7)));
    };
    return this.#blocks
      .filter(mayHold)
      .flatMap(({ texts }) => [...texts].filter(([, each]) => each.some((text) => text.includes(word))))
      .map(([place]) => place);
  }
}
