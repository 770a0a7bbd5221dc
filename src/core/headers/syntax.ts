import { readParameters, trimBlanks } from '../../runtime/text/parameters';

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const NOT_PLAIN_TEXT = /[^ -~]|^ | $/;
const CONTROL_CHARACTERS = /[^\t -~\x80-\uffff]/g;
const UNSENDABLE_CHARACTERS = /[^\t -~\x80-\xff]/g;

/** Fields that hold one value, so that a repeated line is dropped. Node's list also has `server`. */
export const SINGLE_VALUED: RegExp =
  /^(?:age|(?:proxy-)?authorization|content-(?:length|type)|etag|expires|from|host|if-(?:un)?modified-since|last-modified|location|max-forwards|referer|retry-after|user-agent)$/;

function strip(value: unknown, unwanted: RegExp): string {
  const text = typeof value === 'string' ? value : String(value);
  return NOT_PLAIN_TEXT.test(text) ? trimBlanks(text.replace(unwanted, '')) : text;
}

/** The form in which a value is kept: text without control characters, or `null`, `undefined` or `false`. */
export function toStoredValue(value: unknown): unknown {
  if (isAbsent(value)) return value;
  return Array.isArray(value) ? value.map(toStoredValue) : strip(value, CONTROL_CHARACTERS);
}

/** The form in which a value is sent: one byte a character. */
export function toWireValue(value: unknown): string {
  return strip(value, UNSENDABLE_CHARACTERS);
}

export function isAbsent(value: unknown): value is null | undefined | false {
  return value === undefined || value === null || value === false;
}

/** Up to this many names, comparing each is quicker than keeping an index. */
const FEW_NAMES = 32;
const indexes = new WeakMap<string[], { count: number; spellings: Map<string, string> }>();

function spellingsOf(names: string[]): Map<string, string> {
  const index = indexes.get(names) ?? { count: 0, spellings: new Map<string, string>() };
  indexes.set(names, index);
  for (const name of names.slice(index.count)) index.spellings.set(name.toLowerCase(), name);
  index.count = names.length;
  return index.spellings;
}

/** The last of `names` that is `name` in any case. Between calls, the list may only grow. */
export function findName(names: string[], name: string): string | undefined {
  if (names.length > FEW_NAMES) return spellingsOf(names).get(name.toLowerCase());
  const last = name.length - 1;
  for (let index = names.length; index-- > 0;) {
    const known = names[index]!;
    // Few names have the same length and last letter, so few are converted. Bit 32 is the case of a letter.
    if (known.length !== name.length || (known.charCodeAt(last) ^ name.charCodeAt(last)) & ~32) continue;
    if (known === name || known.toLowerCase() === name.toLowerCase()) return known;
  }
  return undefined;
}

/** Whether a string is header lines rather than the name of one header. */
export function isHeaderBlock(text: string): boolean {
  return /[^\w!#$%&'*+,.^`|~-]/.test(text.trim());
}

/** Reads `Name: value` lines into an object with lower-case names. */
export function parseHeaderBlock(block: string): Record<string, string | string[]> {
  const fields: Record<string, string | string[]> = Object.create(null);
  for (const line of block.split('\n')) {
    const colon = line.indexOf(':');
    const name = line.substring(0, colon).trim().toLowerCase();
    if (!name) continue;
    const value = line.slice(colon + 1).trim();
    const earlier = fields[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else if (earlier === undefined) fields[name] = name === 'set-cookie' ? [value] : value;
    else if (!SINGLE_VALUED.test(name)) fields[name] = `${earlier}, ${value}`;
  }
  return fields;
}

/** Reads every word and `word=value` of a field, with no regard for quotes. */
export function parseWords(text: string): Record<string, string | undefined> {
  const words: Record<string, string | undefined> = Object.create(null);
  for (const [, word, value] of text.matchAll(/([^\s,;=]+)(?:\s*=\s*([^,;]+))?/g)) {
    words[word!] = value;
  }
  return words;
}

/** The parameters that have a value, as an object. */
export function parseParameters(text: string): Record<string, string> {
  const parameters: Record<string, string> = Object.create(null);
  for (const [name, value] of readParameters(text, ';,')) {
    // Callers copy the result into ordinary objects, where these three names are not data.
    if (value !== undefined && TOKEN.test(name) && !/^(?:__proto__|constructor|prototype)$/.test(name))
      parameters[name] = value;
  }
  return parameters;
}
