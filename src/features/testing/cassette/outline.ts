import { boundaryOf, readPart, withoutRelease } from '../../../core/index';
import { readUtf16, withPlainPlaceholders } from './body/binary';
import { fieldOf, type HarRequest, textOf } from './entry';
import type { CassetteOptions } from './types';

/** A text of `undefined` is one that the file has left out. It matches anything. */
export type Word = [name: string, text: string | undefined];

/** A request as lists of words, without what may differ between two runs of the same program. */
export interface Outline {
  address: Word[];
  /** `undefined` if the file has left it out. */
  body: Word[] | undefined;
  /** By their names in lower case. */
  headers: Map<string, string>;
}

/** What stands for a secret. It is valid in a URL, a cookie and a header, so a program can send it back. */
export const PLACEHOLDER: RegExp = /REDACTED-\d+/g;

/** Headers that are new for each request, and say nothing of what it asks for. */
const VOLATILE =
  /req(uest)?-?id|trace|correlation|invocation|idempoten|nonce|date$|time(stamp)?$|span|b3|baggage|^(content-length|connection|host)$/;

export const isPlaceholder = (text: unknown): boolean => /^REDACTED-\d+$/.test(String(text));

/** A signature is new for each request, so two different values do not mean two users. */
export function isSignature(name: string, text: string = ''): boolean {
  if (/authorization$/.test(name)) return /^(digest|aws|oauth|hawk|signature|hmac)/i.test(text);
  return /(sig|sign|signature|hmac|dpop|verifier|client_assertion)$/i.test(name);
}

/** The same for `items[0][id]`, `items[].id` and `items.id`. */
export function pathOf(name: string): string[] {
  return name.split(/[.[\]]/).filter((step, index) => step && (index === 0 || !/^\d+$/.test(step)));
}

/** Whether a field counts in matching. Its name includes those of the fields that it lies in. */
type Counts = (name: string) => boolean;

function countsUnless(fields: readonly string[]): Counts {
  const spell = (name: string): string => `.${pathOf(name).join('.')}.`;
  const ignored = fields.map(spell);
  return (name) => !ignored.some((each) => spell(name).includes(each));
}

function formWords(text: string, counts: Counts): Word[] {
  const fields = new URLSearchParams(text);
  fields.sort();
  return [...fields].filter(([name]) => counts(name));
}

function jsonWords(name: string, value: unknown, counts: Counts, path: string = ''): Word[] {
  // A placeholder may stand for a number.
  if (typeof value !== 'object' || !value)
    return [
      ['type', isPlaceholder(value) ? undefined : typeof value],
      [name, String(value)],
    ];
  const members = Array.isArray(value)
    ? value.flatMap((item) => jsonWords(name, item, counts, path))
    : Object.keys(value)
        .filter((key) => counts(path + key))
        .sort()
        .flatMap((key) => jsonWords(key, Reflect.get(value, key), counts, `${path}${key}.`));
  return [[name, Array.isArray(value) ? '[' : '{'], ...members, ['end', '']];
}

/** Parsing would round two long ids to the same number. */
const quoteLongNumbers = (json: string): string =>
  json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]{15,}/g, (token) =>
    token[0] === '"' ? token : `"${token}n"`,
  );

function bodyWords(body: Buffer, type: string, counts: Counts): Word[] {
  if (body.length === 0) return [];
  const boundary = boundaryOf(type);
  const pieces = boundary ? body.toString('latin1').split(`--${boundary}`) : [];
  const parts = pieces.flatMap((piece) => readPart(piece) ?? []);
  if (parts.length > 0) {
    // Browsers leave out the contents of files.
    return parts
      .filter(({ name }) => counts(name))
      .flatMap(({ name, fileName, content }): Word[] => [
        ['file name', fileName ?? ''],
        [name, fileName !== undefined && !content ? undefined : content],
      ]);
  }
  const text = textOf(body) ?? readUtf16(body)?.text.replace(/^\ufeff/, '');
  if (text === undefined) return [['the body', body.toString('latin1')]];
  try {
    return jsonWords('the body', JSON.parse(quoteLongNumbers(text)), counts);
  } catch {
    return /urlencoded/i.test(type) && /^[^\s=]+=\S*$/.test(text)
      ? formWords(text, counts)
      : [['the body', text]];
  }
}

/** A program may send back a placeholder that it found in a binary body. */
const respelt = (words: Word[]): Word[] =>
  words.map(([name, text]) => [name, text && withPlainPlaceholders(text)]);

export function outlineOf(harRequest: HarRequest, ignore: CassetteOptions['ignore']): Outline {
  const counts = countsUnless(ignore?.fields ?? []);
  const { protocol, host, hostname, pathname, search } = new URL(harRequest.url);
  const path = pathname.replace(/%[\da-f]{2}/gi, (escape) => escape.toUpperCase());
  const headers = new Map<string, string>();
  for (const [written, value] of harRequest.headers) {
    const name = written.toLowerCase();
    let text =
      name === 'content-type' ? value.replace(/;.*/, '') : withoutRelease(withPlainPlaceholders(value));
    if (ignore?.port && /^(origin|referer)$/.test(name)) text = text.replace(/:\d+(?=\/|$)/, '');
    if (!VOLATILE.test(name)) headers.set(name, headers.has(name) ? `${headers.get(name)}; ${text}` : text);
  }
  return {
    address: respelt([
      [harRequest.method, protocol + (ignore?.port ? hostname : host)],
      ...path.split('/').map((segment): Word => ['the path', segment]),
      ['?', ''],
      ...formWords(search, counts),
    ]),
    body: harRequest.body && respelt(bodyWords(harRequest.body, fieldOf(harRequest, 'content-type'), counts)),
    headers,
  };
}

export const wordsOf = ({ address, body = [] }: Outline): Word[] => [...address, ...body];

/** What each placeholder of `recorded` stands for in `given`, or `undefined` if the rest of the two differs. */
export function fit(recorded: string, given: string): [placeholder: string, value: string][] | undefined {
  const placeholders = recorded.match(PLACEHOLDER);
  if (!placeholders) return recorded === given ? [] : undefined;
  const [first, ...others] = recorded.split(PLACEHOLDER);
  if (!given.startsWith(first)) return undefined;
  const values: [string, string][] = [];
  let at = first.length;
  for (const [index, piece] of others.entries()) {
    const end = index < others.length - 1 ? given.indexOf(piece, at) : given.length - piece.length;
    if (end < at || !given.startsWith(piece, end)) return undefined;
    const value = given.slice(at, end);
    // In a longer text, it must not swallow the next element or field.
    if (!isPlaceholder(recorded) && /<|&\w+=/.test(value)) return undefined;
    values.push([placeholders[index], value]);
    at = end + piece.length;
  }
  return values;
}
