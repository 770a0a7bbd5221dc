import type { Masker, SecretOptions } from '../../../core/index';
import { packedWordsIn } from './body/archives';
import { wordsIn } from './body/binary';
import { codingsOf, decodeBody, encodeBody } from './body/codings';
import { type HarResponse, type HarEntry, fieldOf, textOf } from './entry';
import { cassetteError, type CassetteFile } from './file';
import { maskBody, maskHeaders, maskRequest } from './mask';
import { Placeholders } from './placeholders';
import { TextIndex } from './text-index';
import type { CassetteOptions } from './types';
import { entryText, harFrame, splitAtBodyEnd } from './write-har';

/** An exchange as the transport gave it, with its credentials and its Content-Encoding. */
export interface RawEntry extends HarEntry {
  /** The body of the response so far. */
  chunks: Buffer[];
  /** Whether the chunks have no Content-Encoding. */
  isPlain: boolean;
  options: SecretOptions;
  /** Who undid the response's Content-Encoding, if anyone did. */
  decodedBy?: 'transport' | 'client';
  /** Milliseconds until the headers, and from then on. */
  wait: number;
  receive: number;
}

interface Saved {
  raw: RawEntry;
  /** The entry's text up to the end of its response's body, and from there on. */
  head: string;
  tail: string;
  /** The length of the masked body, if more can follow it. */
  size: number | undefined;
  /** For a body in base64: its last bytes, which do not fill a group of three. They begin the tail. */
  rest: Buffer | undefined;
  /** The words in its archives, which need not be unpacked again while the bodies keep their sizes. */
  packed: { sizes: string; words: string };
  /** The byte of the file at which the entry ends. */
  end: number;
}

/** If fewer bytes than this would stay as they are, replacing the whole file costs no more. */
export const WORTH_KEEPING: number = 64 * 1024;

const restOf = (bytes: Buffer): Buffer => Buffer.from(bytes.subarray(bytes.length - (bytes.length % 3)));

/** A body is stored decoded, since its credentials could not be found otherwise. */
function maskResponse(response: HarResponse, raw: RawEntry, masker: Masker): HarResponse {
  const received = Buffer.concat(raw.chunks);
  const isEncoded = !raw.isPlain && received.length > 0;
  const codings = isEncoded ? codingsOf(fieldOf(response, 'content-encoding')) : [];
  const intact = decodeBody(received, codings, false);
  const plain = intact ?? decodeBody(received, codings, true);
  const headers = maskHeaders(response.headers, masker);
  const body = maskBody(plain ?? received, fieldOf(response, 'content-type'), masker);
  const answer = { ...response, statusText: masker.text(response.statusText), headers, body };
  // Only the text of an open stream can grow in place, so a replay compresses that again.
  if (raw.isPlain && !raw.decodedBy && fieldOf(response, 'content-encoding'))
    return { ...answer, encoded: Buffer.alloc(0) };
  if (codings.length === 0) return answer;
  if (!plain) return { ...answer, encoded: body };
  const isDamaged = !intact && !raw.failure && !raw.unfinished;
  if (raw.decodedBy && !isDamaged) return answer;
  return { ...answer, encoded: body === plain ? received : encodeBody(body, codings) };
}

/** The entries of a recording, masked, in the order in which their requests began. */
export class Tape {
  readonly #file: CassetteFile;
  readonly #placeholders: Placeholders;
  readonly #entries: (Saved | undefined)[] = [];
  readonly #index = new TextIndex();
  /** An iterator of a Map also gives the keys that are added later, as long as it is never read to its end. */
  readonly #secrets: Iterator<string>;
  #secretsSeen = 0;
  /** The URL of an entry that has just been left out, because an archive in it holds a secret. */
  #leftOut: string | undefined;

  constructor(file: CassetteFile, options: CassetteOptions) {
    this.#file = file;
    this.#placeholders = new Placeholders(options);
    this.#secrets = this.#placeholders.masker.known.masks.keys();
  }

  /** Reserves the next place. */
  reserve(): number {
    return this.#entries.push(undefined) - 1;
  }

  /** Fills a place, or fills it anew, and writes the file. */
  save(place: number, raw: RawEntry): void {
    this.#writeFrom(
      Math.min(
        place,
        this.#masking(() => this.#fill(place, raw), place),
      ),
    );
  }

  /** Adds whole lines to a saved body, at a cost that does not depend on its size. Returns whether it could. */
  extend(place: number, lines: Buffer): boolean {
    const entry = this.#entries[place];
    if (entry?.size === undefined || (!entry.rest && textOf(lines) === undefined)) return false;
    const placeholders = this.#placeholders;
    const masker = placeholders.masker.use(entry.raw.options);
    const type = fieldOf(entry.raw.response!, 'content-type');
    const mask = (): Buffer => placeholders.inResponse(() => maskBody(lines, type, masker));
    const changed = this.#masking(mask);
    // If the entry was filled anew, it has these lines already.
    if (this.#entries[place] !== entry) {
      this.#writeFrom(changed);
      return true;
    }
    const masked = mask();
    const at = entry.end - Buffer.byteLength(entry.tail);
    let added: string;
    if (entry.rest) {
      const bytes = Buffer.concat([entry.rest, masked]);
      entry.rest = restOf(bytes);
      added = bytes.toString('base64', 0, bytes.length - entry.rest.length);
      entry.tail = entry.rest.toString('base64') + entry.tail.slice(entry.tail.indexOf('"'));
    } else added = JSON.stringify(masked.toString()).slice(1, -1);
    this.#index.add(place, entry.rest ? masked.toString('latin1') : added);
    entry.head += added;
    entry.tail = entry.tail.replace(/(?<="size": )\d+/, String((entry.size += masked.length)));
    entry.end = at + Buffer.byteLength(added + entry.tail);
    if (changed < place) this.#writeFrom(changed);
    else this.#write(at, added + entry.tail, place + 1);
    return true;
  }

  refusal(cause: Error): Error {
    const message = `Cannot save the cassette ${this.#file.path}: ${cause.message}`;
    return cassetteError(message, 'Use mock for this request.', cause);
  }

  /**
   * A credential may be quoted before the field, or the request, that shows it to be one. So this runs `mask`, and
   * fills anew `own` and each place that quotes a secret that it found. Returns the first such place.
   */
  #masking(mask: () => void, own?: number): number {
    const { known } = this.#placeholders.masker;
    let first = Infinity;
    try {
      mask();
      const places = new Set<number>();
      for (; this.#secretsSeen < known.masks.size; this.#secretsSeen++) {
        if (own !== undefined) places.add(own);
        for (const place of this.#index.placesWith(this.#secrets.next().value!)) places.add(place);
      }
      for (const place of [...places].sort((one, other) => one - other)) {
        if (this.#entries[place]) this.#fill(place, this.#entries[place].raw);
        first = Math.min(first, place);
      }
    } catch (cause) {
      throw this.refusal(cause as Error);
    }
    return first;
  }

  #writeFrom(place: number): void {
    const previous = this.#entries.findLast((entry, index) => entry && index < place);
    this.#write(previous?.end ?? 0, '', place);
    const url = this.#leftOut;
    this.#leftOut = undefined;
    if (url === undefined) return;
    throw cassetteError(
      `The cassette ${this.#file.path} leaves out ${url}: an archive there holds a secret, which cannot be masked`,
      "Use mock for that request, or list the secret's name in keep.",
    );
  }

  /** Writes `text` at the byte `at`, and after it the entries from `place` on. */
  #write(at: number, text: string, place: number): void {
    const [opening, closing] = harFrame(this.#placeholders.checks);
    if (at < WORTH_KEEPING || !this.#file.isAsSaved()) [at, text, place] = [0, opening, 0];
    let end = at + Buffer.byteLength(text);
    let comma = at === 0 ? '' : ',';
    for (const entry of this.#entries.slice(place)) {
      if (!entry) continue;
      const part = comma + entry.head + entry.tail;
      entry.end = end += Buffer.byteLength(part);
      text += part;
      comma = ',';
    }
    this.#file.write(at, text + closing);
  }

  #fill(place: number, raw: RawEntry): void {
    const placeholders = this.#placeholders;
    const masker = placeholders.masker.use(raw.options);
    const { response, failure } = raw;
    const request = maskRequest(raw.request, masker);
    placeholders.noteRequest(request, response?.status);
    const masked = placeholders.inResponse(() => ({
      ...raw,
      request,
      response: response && maskResponse(response, raw, masker),
      failure: failure && { ...failure, message: masker.text(failure.message) },
    }));
    const body = masked.response?.body;
    const canGrow = raw.unfinished && raw.isPlain && body;
    const isBase64 = body && textOf(body) === undefined;
    const rest = canGrow && isBase64 ? restOf(body) : undefined;
    const [head, tail] = splitAtBodyEnd(entryText(masked, raw.wait, raw.receive), rest?.length ? 4 : 0);
    if (this.#entries[place]) this.#index.remove(place);
    // Base64 would hide a secret that a later exchange shows to be one.
    const inBase64 = [request.body, body].filter((each) => each && textOf(each) === undefined) as Buffer[];
    const sizes = inBase64.map(({ length }) => length).join();
    const earlier = this.#entries[place]?.packed;
    const packed = earlier?.sizes === sizes ? earlier : { sizes, words: packedWordsIn(inBase64) };
    // To pack it anew would change its checksums, offsets and signatures.
    if (masker.quotes(packed.words) !== packed.words) {
      this.#leftOut = request.url;
      this.#entries[place] = undefined;
      return;
    }
    this.#index.add(place, head, tail, packed.words, ...inBase64.map(wordsIn));
    this.#entries[place] = { raw, head, tail, packed, size: canGrow ? body.length : undefined, rest, end: 0 };
  }
}
