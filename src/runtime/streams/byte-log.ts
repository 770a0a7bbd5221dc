import { ByteStore } from './byte-store';

/** Smaller chunks are gathered into blocks of about this size, as each block has some overhead. */
const BLOCK: number = 16 * 1024;

/** Keeps the bytes of a stream in blocks. One growing buffer would copy them all each time it doubles. */
export class ByteLog {
  readonly #blocks: [start: number, bytes: Uint8Array][] = [];
  #tail = new ByteStore();
  #tailStart = 0;

  /** Copies the chunk, since its source may fill the same buffer again, unless `isFresh` says that it will not. */
  add(chunk: Uint8Array, isFresh: boolean): void {
    const isSmall = chunk.length < BLOCK;
    if (isSmall) this.#tail.add(chunk);
    if (this.#tail.length >= (isSmall ? BLOCK : 1)) {
      this.#addBlock(this.#tail.from(0));
      this.#tail = new ByteStore();
    }
    if (!isSmall) this.#addBlock(isFresh ? chunk : new Uint8Array(chunk));
  }

  /** The bytes from `position` to the end of their block. The search starts at the end, where most readers are. */
  from(position: number): Uint8Array {
    if (position >= this.#tailStart) return this.#tail.from(position - this.#tailStart);
    let index = this.#blocks.length - 1;
    while (this.#blocks[index][0] > position) index--;
    const [start, bytes] = this.#blocks[index];
    return bytes.subarray(position - start);
  }

  blocks(): Uint8Array[] {
    return [...this.#blocks.map(([, bytes]) => bytes), this.#tail.from(0)];
  }

  #addBlock(bytes: Uint8Array): void {
    this.#blocks.push([this.#tailStart, bytes]);
    this.#tailStart += bytes.length;
  }
}
