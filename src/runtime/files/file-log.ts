import type { ReadStream, Stats } from 'node:fs';
import { loadFs } from '../builtins';

type FileStream = ReadStream & { fd: number; start?: number };

/** A copy of a smaller file costs less than opening it again does. */
const SMALLEST_FILE: number = 256 * 1024;
const PIECE: number = 64 * 1024;
/** A file that was written this lately may still be growing, and some file systems would not show another change. */
const SETTLED_AFTER = 2000;

const versionOf = ({ dev, ino, size, mtimeMs }: Stats): string => `${dev} ${ino} ${size} ${mtimeMs}`;

/**
 * Stands in for the `ByteLog` of a stream whose bytes are on disk, and reads them again if they are wanted.
 * Its calls block, because they are for bytes that the stream has just brought into the system's cache.
 */
export class FileLog {
  readonly #path: string | Buffer;
  readonly #start: number;
  readonly #version: string;
  /** Held while a request needs the body, because programs delete a file as soon as its stream closes. */
  #descriptor: number | undefined;
  #latest: Uint8Array = new Uint8Array();
  #length = 0;

  /** `first` is the first chunk of a stream that Node reads from a file. Gives nothing if a copy must be kept. */
  static of(stream: object, first: Uint8Array): FileLog | undefined {
    const file = stream as FileStream;
    const isFromStart = file.bytesRead === first.length + file.readableLength;
    if (first.length < PIECE || !file.path || file.readableEncoding || !isFromStart) return undefined;
    let log: FileLog;
    try {
      const stats = loadFs().fstatSync(file.fd);
      if (!stats.isFile() || stats.size < SMALLEST_FILE || Date.now() - stats.mtimeMs < SETTLED_AFTER)
        return undefined;
      log = new FileLog(file, stats);
    } catch {
      return undefined;
    }
    // The stream may have an `fs` of its own, which gives other bytes than the disk has.
    return log.#read(0, PIECE)?.equals(first.subarray(0, PIECE)) ? log : void log.close();
  }

  private constructor({ path, start = 0 }: FileStream, stats: Stats) {
    this.#path = path;
    this.#start = start;
    this.#version = versionOf(stats);
  }

  /** Whether the bytes can still be read. It leaves nothing open that was closed. */
  get isIntact(): boolean {
    const wasClosed = this.#descriptor === undefined;
    const isRead = this.#read(0, 1) !== undefined;
    if (wasClosed) this.close();
    return isRead;
  }

  add(chunk: Uint8Array): void {
    this.#latest = chunk;
    this.#length += chunk.length;
  }

  /** Some of the bytes from `position` on. Gives nothing if the file is no longer the one that was read. */
  from(position: number): Uint8Array | undefined {
    const rest = this.#length - position;
    return rest <= this.#latest.length
      ? this.#latest.subarray(this.#latest.length - rest)
      : this.#read(position, Math.min(rest, PIECE));
  }

  /** A later read opens the file again. */
  close(): void {
    if (this.#descriptor !== undefined) loadFs().close(this.#descriptor, () => {});
    this.#descriptor = undefined;
  }

  #read(position: number, length: number): Buffer | undefined {
    const { constants, fstatSync, openSync, readSync } = loadFs();
    const bytes = Buffer.allocUnsafeSlow(length);
    try {
      // The path may name a pipe by now, and opening that would hang.
      const descriptor = (this.#descriptor ??= openSync(
        this.#path,
        constants.O_RDONLY | constants.O_NONBLOCK,
      ));
      const isWhole = readSync(descriptor, bytes, 0, length, this.#start + position) === length;
      return isWhole && versionOf(fstatSync(descriptor)) === this.#version ? bytes : undefined;
    } catch {
      return undefined;
    }
  }
}
