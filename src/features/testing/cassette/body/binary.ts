import type { Masker } from '../../../../core/index';

// Secrets in bytes that are no UTF-8 text. The bytes are read as Latin-1, which gives each back as it was.

/** A word in UTF-16 of either byte order, as long as a secret that is masked everywhere. */
const WIDE_WORD = /[!-~](?:\0[!-~]){11}(?:\0[!-~])*/g;
/** With `{12,}`, V8 would run out of stack in a word of some megabytes. */
const LONG_WORD = /[!-~]{12}[!-~]*/g;
const WIDE_PLACEHOLDER = new RegExp(`${[...'REDACTED-'].join('\0')}(?:\0\\d)+`, 'g');

const narrow = (word: string): string => word.replaceAll('\0', '');

/** Zeros before its number make a placeholder as long as its secret. */
const padded = (placeholder: string, length: number): string =>
  placeholder.replace('-', '-'.padEnd(length - placeholder.length + 1, '0'));

/** Overwrites each secret that the masker knows with as many bytes, so that lengths and offsets hold. */
export function overwriteKnown(bytes: string, { known }: Masker): string {
  if (known.masks.size === 0) return bytes;
  return known
    .replaceIn(bytes, padded)
    .replace(WIDE_WORD, (word) => [...known.replaceIn(narrow(word), padded)].join('\0'));
}

/** Spells each placeholder as it is spelt in text. */
export function withPlainPlaceholders(text: string): string {
  return text.replace(WIDE_PLACEHOLDER, narrow).replace(/REDACTED-0+(?=\d)/g, 'REDACTED-');
}

/** The words of a body in which `overwriteKnown` could find a secret. */
export function wordsIn(body: Buffer): string {
  const bytes = body.toString('latin1');
  return [...(bytes.match(LONG_WORD) ?? []), ...(bytes.match(WIDE_WORD) ?? []).map(narrow)].join(' ');
}

/** The text of a body in UTF-16, and the way back to bytes. */
export function readUtf16(body: Buffer): { text: string; encode(text: string): Buffer } | undefined {
  const start = body.toString('latin1', 0, 4);
  const isLittle = /^(\xff\xfe|([\t-~]\0){2})/.test(start);
  if (body.length % 2 || !(isLittle || /^(\xfe\xff|(\0[\t-~]){2})/.test(start))) return undefined;
  const inOrder = (bytes: Buffer): Buffer => (isLittle ? bytes : Buffer.from(bytes).swap16());
  const text = inOrder(body).toString('utf16le');
  // Binary data may begin in the same way.
  if (hasControls(text) || /\p{Cs}/u.test(text)) return undefined;
  return { text, encode: (changed) => inOrder(Buffer.from(changed, 'utf16le')) };
}

export const hasControls = (text: string): boolean => /[^\t-\r -\uffff]/.test(text);
