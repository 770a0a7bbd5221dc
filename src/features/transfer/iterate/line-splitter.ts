import type { RezoError, RezoResponse } from '../../../core/index';
import { ByteStore } from '../../../runtime/streams/byte-store';
import { decodeUtf8 } from '../../../runtime/text/decode';
import { badResponse } from '../call/open-body';

export const DEFAULT_SIZE_LIMIT: number = 16 * 1024 * 1024;

const LF = 10;
const CR = 13;
const BOM_SIZE = 3;
const NO_BYTES: Uint8Array = /* @__PURE__ */ new Uint8Array();

interface LineRules {
  /** Whether a CR alone ends a line. */
  endsAtCr: boolean;
  /** For a charset other than UTF-8. Its line endings must be those of ASCII. */
  decode?(bytes: Uint8Array): string;
  limit: number;
  tooLarge(): Error;
}

export function tooLarge(what: string, option: string, limit: number, response: RezoResponse): RezoError {
  const message = `${what} is larger than the ${option} limit of ${limit} bytes`;
  return badResponse(message, `Raise ${option}.`, response);
}

function indexOrEnd(text: string, character: string, from: number): number {
  const index = text.indexOf(character, from);
  return index < 0 ? text.length : index;
}

/** Splits UTF-8 into lines in linear time, wherever the chunks end. The whole lines of a chunk are decoded at once. */
export class LineSplitter {
  /** The current line is `text` from `start` to `end`. A reader takes what it needs of that, and no more is copied. */
  text = '';
  start = 0;
  end = 0;
  /** The same line is `size` of these bytes, from `offset` on. They are quicker to look at than its letters. */
  bytes: Uint8Array = NO_BYTES;
  offset = 0;
  size = 0;
  /** Bytes of earlier lines that count toward the limit. */
  earlierSize = 0;
  readonly #rules: LineRules;
  /** What has come since the last line ended. */
  #partial: ByteStore | undefined;
  /** The part of the chunk that follows the lines in `text`. */
  #later: Uint8Array | undefined;
  /** Where the next line starts, in `text` and in its bytes. */
  #next = 0;
  #nextByte = 0;
  #lineFeed = -1;
  #carriageReturn = -1;
  #afterCr = false;
  #isFirst = true;

  constructor(rules: LineRules) {
    this.#rules = rules;
  }

  /** The lines of the previous chunk must all have been read. */
  add(whole: Uint8Array): void {
    // A line that began earlier is copied to be completed, so the lines after it are taken separately.
    const cut = this.#partial ? whole.indexOf(LF) + 1 : 0;
    const chunk = cut > 0 ? whole.subarray(0, cut) : whole;
    this.#later = chunk.length < whole.length ? whole.subarray(cut) : undefined;
    const end = Math.max(chunk.lastIndexOf(LF), this.#rules.endsAtCr ? chunk.lastIndexOf(CR) : -1) + 1;
    if (end > 0) this.#decode(chunk.subarray(0, end));
    if (end < chunk.length) (this.#partial ??= new ByteStore()).add(chunk.subarray(end));
  }

  /** Moves to the next whole line. Returns `false` if that has not come yet. */
  advance(): boolean {
    if (this.#later && this.#next === this.text.length) this.add(this.#later);
    const { text, bytes } = this;
    const start = this.#next;
    const offset = this.#nextByte;
    if (start === text.length) {
      this.#count(this.#partial?.length ?? 0);
      return false;
    }
    if (this.#carriageReturn < start) this.#carriageReturn = indexOrEnd(text, '\r', start);
    if (this.#lineFeed < start) this.#lineFeed = bytes[offset] === LF ? start : indexOrEnd(text, '\n', start);
    const end = Math.min(this.#lineFeed, this.#carriageReturn);
    const size =
      text.length === bytes.length ? end - start : bytes.indexOf(text.charCodeAt(end), offset) - offset;
    const ending = end + 1 === this.#lineFeed && this.#lineFeed < text.length ? 2 : 1;
    this.#count(size);
    this.start = start;
    this.end = end;
    this.offset = offset;
    this.#next = end + ending;
    this.#nextByte = offset + size + ending;
    return true;
  }

  /** The text after the last whole line, once the body has ended. */
  rest(): string {
    this.#decode(NO_BYTES);
    return this.text.slice(this.#next);
  }

  #decode(lines: Uint8Array): void {
    this.#partial?.add(lines);
    const bytes = (this.bytes = this.#partial?.from(0) ?? lines);
    const utf8 = decodeUtf8(bytes);
    const hasBom = this.#isFirst && utf8[0] === '\ufeff';
    const text = (this.text = hasBom ? utf8 : (this.#rules.decode?.(bytes) ?? utf8));
    // The previous chunk may have ended between a CR and its LF.
    this.#next = hasBom || (this.#afterCr && text[0] === '\n') ? 1 : 0;
    this.#nextByte = hasBom ? BOM_SIZE : this.#next;
    this.#lineFeed = -1;
    this.#carriageReturn = this.#rules.endsAtCr ? -1 : text.length;
    this.#afterCr = text.endsWith('\r');
    this.#isFirst = false;
    this.#partial = undefined;
  }

  #count(size: number): void {
    if (this.earlierSize + (this.size = size) > this.#rules.limit) throw this.#rules.tooLarge();
  }
}
