/** Reads a body in pieces of the sizes a format calls for, wherever its chunks happen to end. */
export class ByteReader {
  readonly #source: AsyncIterator<Uint8Array>;
  readonly #returned: Uint8Array[] = [];
  readonly #onChunk: ((length: number) => void) | undefined;
  #ended = false;

  constructor(source: AsyncIterable<Uint8Array>, onChunk?: (length: number) => void) {
    this.#source = source[Symbol.asyncIterator]();
    this.#onChunk = onChunk;
  }

  /** Whatever comes next, which is never empty, or nothing at the end. */
  async next(): Promise<Uint8Array | undefined> {
    if (this.#returned.length > 0) return this.#returned.pop();
    while (!this.#ended) {
      const { done, value } = await this.#source.next();
      if (done) this.#ended = true;
      else if (value.length > 0) {
        this.#onChunk?.(value.length);
        return value;
      }
    }
    return undefined;
  }

  putBack(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#returned.push(bytes);
  }

  /** The next `length` bytes; fewer only at the end. */
  async take(length: number): Promise<Buffer> {
    const parts: Uint8Array[] = [];
    for (let missing = length; missing > 0;) {
      const chunk = await this.next();
      if (!chunk) break;
      parts.push(chunk.subarray(0, missing));
      this.putBack(chunk.subarray(missing));
      missing -= chunk.length;
    }
    return Buffer.concat(parts);
  }

  /** Like `take`, but a body that ends sooner is an error. */
  async require(length: number): Promise<Buffer> {
    const bytes = await this.take(length);
    if (bytes.length < length) throw endedEarly();
    return bytes;
  }

  async peek(length: number): Promise<Buffer> {
    const bytes = await this.take(length);
    this.putBack(bytes);
    return bytes;
  }

  async skipPast(byte: number): Promise<void> {
    for (let chunk; (chunk = await this.next());) {
      const index = chunk.indexOf(byte);
      if (index >= 0) return this.putBack(chunk.subarray(index + 1));
    }
  }

  async skipToEnd(): Promise<void> {
    while (await this.next());
  }

  async close(): Promise<void> {
    if (!this.#ended) await this.#source.return?.();
  }
}

// Faults in the framing that we read ourselves are worded as zlib words its own.

export function endedEarly(): Error {
  return Object.assign(new Error('unexpected end of file'), { code: 'Z_BUF_ERROR' });
}

export function corrupt(message: string): Error {
  return Object.assign(new Error(message), { code: 'Z_DATA_ERROR' });
}
