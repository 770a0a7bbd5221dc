import { toBytes } from '../../../core/body/body';
import type { RezoError } from '../../../core/errors/rezo-error';
import type { RezoResponse } from '../../../core/types/response';
import { ByteStore } from '../../../runtime/streams/byte-store';
import { decodeUtf8 } from '../../../runtime/text/decode';
import { badResponse } from '../call/open-body';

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
  return badResponse(message, `Raise ${option}.`, response);
}

/** Splits UTF-8 into lines in linear time, wherever the chunks end. */
export class LineSplitter {
  /** Bytes of the current line. */
  size = 0;
  /** Bytes of earlier lines that count toward the limit. */
  earlierSize = 0;
  readonly #rules: LineRules;
  /** The part of the current line that came in earlier chunks. */
  #partial: ByteStore | undefined;
  #afterCr = false;
  #isFirst = true;

  constructor(rules: LineRules) {
    this.#rules = rules;
  }

  *split(data: Uint8Array): Generator<string> {
    const chunk = toBytes(data);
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
      if (this.earlierSize + (this.size += end - start) > this.#rules.limit) throw this.#rules.tooLarge();
      const part = chunk.subarray(start, end);
      if (end === chunk.length) return (this.#partial ??= new ByteStore()).add(part);
      yield this.takeLine(part);
      this.size = 0;
      start = end + 1;
    }
  }

  /** The text since the last line ended. */
  takeLine(rest: Uint8Array = new Uint8Array()): string {
    this.#partial?.add(rest);
    const line = decodeUtf8(this.#partial?.from(0) ?? rest);
    const hasBom = this.#isFirst && line[0] === '\ufeff';
    this.#partial = undefined;
    this.#isFirst = false;
    return hasBom ? line.slice(1) : line;
  }
}
