/** Gathers copies of chunks in one buffer, so that a million small ones cost no more than their bytes. */
export class ByteStore {
  length = 0;
  #buffer = new Uint8Array();

  add(chunk: Uint8Array): void {
    const length = this.length + chunk.length;
    if (length > this.#buffer.length) {
      const larger = new Uint8Array(Math.max(length, this.#buffer.length * 2));
      larger.set(this.from(0));
      this.#buffer = larger;
    }
    this.#buffer.set(chunk, this.length);
    this.length = length;
  }

  /** A view, which later additions leave as it is. */
  from(start: number): Uint8Array {
    return this.#buffer.subarray(start, this.length);
  }
}
