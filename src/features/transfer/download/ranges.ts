import { contextOf } from '../../../core/call/context';
import type { AxiosResponse } from '../../../core/types/response';
import { loadCrypto } from '../../../runtime/builtins';
import { lengthOf } from '../call/incoming';

// When the rest of a file may be joined to its beginning.

/** What a part file holds the beginning of. Stored as it is, so it must hold no secret. */
export interface ResumeRecord {
  version: 1;
  /** A hash of the URL that was asked for. */
  request: string;
  /** A hash of the URL that answered, less its query, which a signed link changes each time. */
  source: string;
  /** A strong ETag, or a date. */
  validator: string;
  length?: number;
}

export function fingerprint(text: string): string {
  return loadCrypto().createHash('sha256').update(text).digest('hex');
}

/** Without the user name and password, which a hash would let anyone guess at. */
export function requestKey(url: string): string {
  return fingerprint(url.replace(/\/\/[^/?#]*@/, '//'));
}

function sourceKey({ finalUrl = '' }: AxiosResponse): string {
  return requestKey(finalUrl.replace(/[?#].*/, ''));
}

function header({ headers }: AxiosResponse, name: string): string {
  return String(headers[name] ?? '');
}

/** Ranges count encoded bytes, and a server may compress the same file differently each time. */
function isEncoded(response: AxiosResponse): boolean {
  return (
    Boolean(contextOf(response.config)?.lengthUnknown) ||
    !/^(identity)?$/i.test(header(response, 'content-encoding'))
  );
}

function strongValidator(response: AxiosResponse): string | undefined {
  const tag = header(response, 'etag');
  if (tag) return tag.startsWith('W/') ? undefined : tag;
  // A date cannot tell two versions of one second apart, so it counts only once that second has passed.
  const modified = header(response, 'last-modified');
  return Date.parse(header(response, 'date')) - Date.parse(modified) >= 1000 ? modified : undefined;
}

/** Nothing if this body could not safely be continued. */
export function recordOf(response: AxiosResponse, request: string): ResumeRecord | undefined {
  const validator = strongValidator(response);
  if (!validator || isEncoded(response)) return undefined;
  return { version: 1, request, source: sourceKey(response), validator, length: lengthOf(response) };
}

/** Nothing for a record that is damaged or of another version. */
export function parseRecord(text: string): ResumeRecord | undefined {
  try {
    const record = JSON.parse(text.trim()) as ResumeRecord;
    const { version, request, source, validator, length = 0 } = record;
    const hasTexts = [request, source, validator].every((field) => typeof field === 'string');
    const isSound = version === 1 && hasTexts && /^(?!W\/)[ -~\x80-\xff]+$/.test(validator);
    return isSound && Number.isSafeInteger(length) && length >= 0 ? record : undefined;
  } catch {
    return undefined;
  }
}

export interface Span {
  start: number;
  /** One past the last byte. */
  end: number;
  total: number;
}

export function spanOf(response: AxiosResponse, knownTotal?: number): Span | undefined {
  const match = /^bytes (\d+)-(\d+)\/(\d+|\*)$/i.exec(header(response, 'content-range'));
  if (!match || isEncoded(response)) return undefined;
  const [start, end, total] = [
    Number(match[1]),
    Number(match[2]) + 1,
    Number(match[3] === '*' ? knownTotal : match[3]),
  ];
  const isSound = start < end && end <= total && (lengthOf(response) ?? end - start) === end - start;
  return isSound ? { start, end, total } : undefined;
}

/** The span of a 206, if it is the next piece of the same file. Some servers ignore If-Range. */
export function continuation(
  response: AxiosResponse,
  record: ResumeRecord,
  offset: number,
): Span | undefined {
  const span = spanOf(response, record.length);
  const isDate = /^\w+,? .*\d:\d\d:\d/.test(record.validator);
  const validator = header(response, isDate ? 'last-modified' : 'etag');
  // A server must repeat the ETag in a 206, but may leave out the date.
  const isSame =
    (validator === record.validator || (isDate && !validator)) && sourceKey(response) === record.source;
  return isSame && span?.start === offset && span.total === (record.length ?? span.total) ? span : undefined;
}
