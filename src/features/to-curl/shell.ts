import { decodeUtf8, encodeUtf8 } from '../../runtime/text/decode';

// Writes bytes for a POSIX shell. Nothing that a terminal would act on or hide appears in the output.

/** A string in which each character stands for one byte, as in a header. */
export type Bytes = string;

const NOT_ASCII = /[\x80-\uffff]/;
const UNPRINTABLE =
  /[^ -~\xa1-\xac\xae-\u061b\u061d-\u1fff\u2010-\u2027\u2030-\u205e\u2070-\ufdff\uff00-\uffef]/;

export function fromArray(array: Uint8Array): Bytes {
  const text = decodeUtf8(array);
  if (!NOT_ASCII.test(text)) return text;
  let bytes = '';
  for (let start = 0; start < array.length; start += 8192)
    bytes += Reflect.apply(String.fromCharCode, undefined, array.subarray(start, start + 8192));
  return bytes;
}

export function fromText(text: string): Bytes {
  return NOT_ASCII.test(text) ? fromArray(encodeUtf8(text)) : text;
}

/** Returns `undefined` unless the bytes are valid UTF-8. */
export function toText(bytes: Bytes): string | undefined {
  if (!NOT_ASCII.test(bytes)) return bytes;
  const text = decodeUtf8(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
  return fromText(text) === bytes ? text : undefined;
}

function quote(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replace(/'/g, `'\\''`)}'`;
}

/** The bytes as one quoted word, if they are printable text. */
export function plainWord(bytes: Bytes): string | undefined {
  const text = toText(bytes);
  return text === undefined || UNPRINTABLE.test(text) ? undefined : quote(text);
}

const ESCAPES: Record<string, string> = { '%': '%%', '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** A command that prints exactly these bytes. A first `-` is escaped, as `printf` would take it for an option. */
export function printing(bytes: Bytes): string {
  const format = bytes.replace(
    /^-|[%\\]|[^ -~]/g,
    (byte) => ESCAPES[byte] ?? `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`,
  );
  return `printf ${quote(format)}`;
}

/** One argument. It cannot hold NUL or end in a line break, and neither can a URL or a header. */
export function word(bytes: Bytes): string {
  return plainWord(bytes) ?? `"$(${printing(bytes)})"`;
}
