import { responseError, suggest } from '../../../core/errors/failures';
import type { RezoError } from '../../../core/errors/rezo-error';
import type { RezoResponse } from '../../../core/types/response';
import { ByteStore } from '../../../runtime/streams/byte-store';

export const DEFAULT_SIZE_LIMIT: number = 16 * 1024 * 1024;

const LF = 10;
const CR = 13;

interface LineRules {
  /** Whether a CR alone ends a line. */
  endsAtCr: boolean;
  limit: number;
  tooLarge(): Error;
}

export function tooLarge(what: string, option: string, limit: number, response: RezoResponse): RezoError {
  const message = `${what} is larger than the ${option} limit of ${limit} bytes`;
  const error = responseError(message, 'ERR_BAD_RESPONSE', response);
  return suggest(error, `Raise ${option}.`);
}

/** Cuts UTF-8 into lines wherever its chunks end, without searching any byte twice for the same thing. */
export class LineSplitter {
  /** Bytes of the current line. */
  size = 0;
  /** Bytes of earlier lines that count toward the limit. */
  held = 0;
  readonly #rules: LineRules;
  readonly #decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  /** The part of the current line that came in earlier chunks. */
  #start: ByteStore | undefined;
  #afterCr = false;
  #isFirst = true;

  constructor(rules: LineRules) {
    this.#rules = rules;
  }

  *split(chunk: Uint8Array): Generator<string> {
    const find = (byte: number, from: number): number => {
      const index = chunk.indexOf(byte, from);
      return index < 0 ? chunk.length : index;
    };
    let lineFeed = -1;
    let carriageReturn = this.#rules.endsAtCr ? -1 : chunk.length;
    for (let start = 0; start < chunk.length;) {
      if (this.#afterCr && chunk[start] === LF) start += 1;
      if (lineFeed < start) lineFeed = find(LF, start);
      if (carriageReturn < start) carriageReturn = find(CR, start);
      const end = Math.min(lineFeed, carriageReturn);
      this.#afterCr = chunk[end] === CR;
      if (this.held + (this.size += end - start) > this.#rules.limit) throw this.#rules.tooLarge();
      const part = chunk.subarray(start, end);
      if (end === chunk.length) return (this.#start ??= new ByteStore()).add(part);
      yield this.takeLine(part);
      this.size = 0;
      start = end + 1;
    }
  }

  /** The text since the last line ended. */
  takeLine(rest: Uint8Array = new Uint8Array()): string {
    this.#start?.add(rest);
    const line = this.#decoder.decode(this.#start?.from(0) ?? rest);
    const hasBom = this.#isFirst && line[0] === '\ufeff';
    this.#start = undefined;
    this.#isFirst = false;
    return hasBom ? line.slice(1) : line;
  }
}
