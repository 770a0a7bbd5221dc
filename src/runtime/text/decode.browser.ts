function toLatin1(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) text += String.fromCharCode(byte);
  return text;
}

/** React Native and jsdom have no TextDecoder. There, bytes that are not UTF-8 are read as Latin-1. */
export function decodeUtf8(bytes: Uint8Array): string {
  if (typeof TextDecoder !== 'undefined') return new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
  const text = toLatin1(bytes);
  try {
    return decodeURIComponent(escape(text));
  } catch {
    return text;
  }
}

export function decodeValidUtf8(bytes: Uint8Array): string | undefined {
  const text = decodeUtf8(bytes);
  try {
    // Invalid bytes always leave U+FFFD behind, so most text needs no second pass.
    if (text.includes('\ufffd')) new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return text;
  } catch {
    return undefined;
  }
}

/** Those of Node's encoding names that are not charsets, or that mean another one to TextDecoder. */
export function decodeNamed(bytes: Uint8Array, encoding: string): string | undefined {
  if (/^(latin1|binary)$/i.test(encoding)) return toLatin1(bytes);
  if (/^base64$/i.test(encoding)) return btoa(toLatin1(bytes));
  if (/^hex$/i.test(encoding))
    return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
  return /^(utf16le|ucs2)$/i.test(encoding) ? decodeCharset(bytes, 'utf-16le') : undefined;
}

export function decodeCharset(bytes: Uint8Array, label: string): string | undefined {
  try {
    return new TextDecoder(label).decode(bytes);
  } catch {
    return undefined;
  }
}

/** One character for each byte of UTF-8. */
function toByteString(text: string): string {
  return unescape(encodeURIComponent(text.replace(/[\ud800-\udfff]/gu, '\ufffd')));
}

export function encodeNamed(text: string, encoding: 'latin1' | 'base64'): Uint8Array {
  return Uint8Array.from(encoding === 'base64' ? atob(text) : text, (byte) => byte.charCodeAt(0));
}

export function encodeUtf8(text: string): Uint8Array {
  if (typeof TextEncoder !== 'undefined') return new TextEncoder().encode(text);
  return encodeNamed(toByteString(text), 'latin1');
}
