import { iteratorOf } from '../../runtime/streams/chunks';

/** Reads a body in pieces of the sizes a format calls for, wherever its chunks happen to end. */
export class ByteReader {
  readonly #source: AsyncIterator<Uint8Array>;
  readonly #returned: Uint8Array[] = [];
  readonly #onChunk: ((length: number) => void) | undefined;
  #ended = false;

  constructor(source: AsyncIterable<Uint8Array>, onChunk?: (length: number) => void) {
    this.#source = iteratorOf(source);
    this.#onChunk = onChunk;
  }

  /** The next chunk, which is never empty, or `undefined` at the end. */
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
    if (bytes.length < length) throw zlibError('unexpected end of file', 'Z_BUF_ERROR');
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

/** We read some framing ourselves, and report its faults with zlib's messages and codes. */
export function zlibError(message: string, code = 'Z_DATA_ERROR'): Error {
  return Object.assign(new Error(message), { code });
}
