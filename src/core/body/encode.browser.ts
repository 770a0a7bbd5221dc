import type { RequestBody } from './body';
import type { AxiosHeaders } from '../headers/merge';
import { chunksOf } from './streams';

/** The runtime adds User-Agent, Content-Length and Accept-Encoding itself. */
export function addRuntimeHeaders(): void {}

/** The runtime encodes the form and names the boundary, so the length counts the values alone. */
export function encodeStandardForm(form: FormData, headers: AxiosHeaders): RequestBody {
  headers.setContentType(null, true);
  let length = 0;
  form.forEach?.((value) => (length += typeof value === 'string' ? encodeUtf8(value).length : value.size));
  return { whole: form, length, replayable: true, open: () => chunksOf(new Response(form).body!) };
}

/** On a page the caller's Content-Type beats the Blob's, as signed uploads need. The default of a POST does not. */
export function labelBlob(blob: Blob, headers: AxiosHeaders): void {
  const isDefault = String(headers.getContentType()) === 'application/x-www-form-urlencoded';
  headers.setContentType(blob.type || 'application/octet-stream', isDefault);
}

export function pageUrl(): string | undefined {
  return globalThis.document?.baseURI ?? globalThis.location?.href;
}

/** React Native's own URL leaves most parts unimplemented, and normalises nothing. */
export function parseAddress(text: string, base: string | undefined): URL {
  if (new URL('HTTP://a').href === 'http://a/') return new URL(text, base);
  const [, scheme, username = '', password = '', host = '', path, search = ''] =
    /^([a-z][\w+.-]*:)(?:\/\/(?:([^/\\?#:]*)(?::([^/\\?#]*))?@)?([^/\\?#]*))?([^?#]*)(\?[^#]*)?/i.exec(text)!;
  const protocol = scheme.toLowerCase();
  const origin = `${protocol}//${host}`;
  return { protocol, username, password, host, origin, pathname: path || '/', search, href: text } as URL;
}

/** One character for each byte of UTF-8. */
function toByteString(text: string): string {
  return unescape(encodeURIComponent(text.replace(/\p{Cs}/gu, '\ufffd')));
}

export function encodeUtf8(text: string): Uint8Array {
  if (typeof TextEncoder !== 'undefined') return new TextEncoder().encode(text);
  return Uint8Array.from(toByteString(text), (byte) => byte.charCodeAt(0));
}
