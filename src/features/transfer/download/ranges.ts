import { type AxiosResponse, contextOf } from '../../../core/index';
import { parseLooseDate } from '../../../runtime/text/http-date';
import { loadCrypto } from '../../../runtime/builtins';
import { lengthOf } from '../call/open-body';

// These rules decide whether a partial download may be continued.

/** Describes the file that a part file is the start of. It is stored as plain JSON, so it must hold no secret. */
export interface ResumeRecord {
  version: 1;
  /** A hash of the URL that was asked for. */
  request: string;
  /** A hash of the final URL without its query, because a signed link has a new query each time. */
  source: string;
  /** A strong ETag, or a date. */
  validator: string;
  length?: number;
  /** Of a download into a folder: the file's name, which the answer to a range need not repeat. */
  name?: string;
}

export function fingerprint(text: string): string {
  return loadCrypto().createHash('sha256').update(text).digest('hex');
}

/** Leaves out the user name and password, because guesses could be tested against the hash. */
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
  if (contextOf(response.config)?.lengthUnknown) return true;
  return !/^(identity)?$/i.test(header(response, 'content-encoding'));
}

function strongValidator(response: AxiosResponse): string | undefined {
  const tag = header(response, 'etag');
  if (tag) return tag.startsWith('W/') ? undefined : tag;
  // A file can change twice in one second, so its date is trusted only after that second has passed.
  const modified = header(response, 'last-modified');
  return parseLooseDate(header(response, 'date')) - parseLooseDate(modified) >= 1000 ? modified : undefined;
}

/** Returns `undefined` if this body could not safely be continued. */
export function recordOf(response: AxiosResponse, request: string): ResumeRecord | undefined {
  const validator = strongValidator(response);
  if (!validator || isEncoded(response)) return undefined;
  return { version: 1, request, source: sourceKey(response), validator, length: lengthOf(response) };
}

/** Returns `undefined` for a record that is damaged or of another version. */
export function parseRecord(text: string): ResumeRecord | undefined {
  try {
    const record = JSON.parse(text.trim()) as ResumeRecord;
    const { version, request, source, validator, length = 0, name = '' } = record;
    const hasTexts = [request, source, validator, name].every((field) => typeof field === 'string');
    const isValid = version === 1 && hasTexts && /^(?!W\/)[ -~\x80-\xff]+$/.test(validator);
    return isValid && Number.isSafeInteger(length) && length >= 0 ? record : undefined;
  } catch {
    return undefined;
  }
}

export interface ByteRange {
  start: number;
  /** One past the last byte. */
  end: number;
  total: number;
}

export function rangeOf(response: AxiosResponse, knownTotal?: number): ByteRange | undefined {
  const match = /^bytes (\d+)-(\d+)\/(\d+|\*)$/i.exec(header(response, 'content-range'));
  if (!match || isEncoded(response)) return undefined;
  const start = Number(match[1]);
  const end = Number(match[2]) + 1;
  const total = Number(match[3] === '*' ? knownTotal : match[3]);
  const isValid = start < end && end <= total && (lengthOf(response) ?? end - start) === end - start;
  return isValid ? { start, end, total } : undefined;
}

/** Whether Content-Range says that the body is less than the file, whatever the status says. */
export function isPartial(response: AxiosResponse): boolean {
  const range = rangeOf(response);
  return range !== undefined && range.end - range.start < range.total;
}

/** The range of a 206, if it is the next piece of the same file. Some servers ignore If-Range. */
export function continuation(
  response: AxiosResponse,
  record: ResumeRecord,
  offset: number,
): ByteRange | undefined {
  const range = rangeOf(response, record.length);
  const isDate = /^\w+,? .*\d:\d\d:\d/.test(record.validator);
  const validator = header(response, isDate ? 'last-modified' : 'etag');
  // A server must repeat the ETag in a 206, but may leave out the date.
  const isSame =
    (validator === record.validator || (isDate && !validator)) && sourceKey(response) === record.source;
  return isSame && range?.start === offset && range.total === (record.length ?? range.total)
    ? range
    : undefined;
}
