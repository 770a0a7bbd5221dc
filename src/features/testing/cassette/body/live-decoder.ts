import type { Transform } from 'node:stream';
import { loadZlib } from '../../../../runtime/builtins';
import { LARGEST_BODY } from './codings';

const DECODERS = new Map([
  ['gzip', 'createGunzip'],
  ['deflate', 'createInflate'],
  ['br', 'createBrotliDecompress'],
  ['zstd', 'createZstdDecompress'],
]);

function decoderFor(coding: string, firstByte: number): Transform | undefined {
  // Some servers send deflate without zlib's header.
  const name = coding === 'deflate' && (firstByte & 15) !== 8 ? 'createInflateRaw' : DECODERS.get(coding);
  return name && Reflect.get(loadZlib(), name)?.().on('error', () => {});
}

/** Undoes the codings of a body chunk by chunk, so that no byte is decoded twice. */
export class LiveDecoder {
  readonly #codings: string[];
  readonly #streams: (Transform | undefined)[] = [];
  readonly #sizes: number[];

  constructor(codings: string[]) {
    this.#codings = codings.toReversed();
    this.#sizes = codings.map(() => 0);
  }

  /** What `bytes` add to the body. It is `undefined` if a coding is unknown, or the body is damaged or too large. */
  async decode(bytes: Buffer): Promise<Buffer | undefined> {
    for (const [index, coding] of this.#codings.entries()) {
      if (bytes.length === 0) break;
      const stream = (this.#streams[index] ??= decoderFor(coding, bytes[0]));
      if (!stream || stream.destroyed) return undefined;
      const output: Buffer[] = [];
      const drain = (): void => {
        for (let chunk; (chunk = stream.read()); output.push(chunk))
          if ((this.#sizes[index] += chunk.length) > LARGEST_BODY) stream.destroy();
      };
      await new Promise<void>((resolve) => {
        const done = (): void => {
          stream.off('close', done).off('readable', drain);
          resolve();
        };
        stream.on('close', done).on('readable', drain).write(bytes, done);
      });
      drain();
      if (stream.destroyed) return undefined;
      bytes = Buffer.concat(output);
    }
    return bytes;
  }

  close(): void {
    for (const stream of this.#streams) stream?.destroy();
  }
}
