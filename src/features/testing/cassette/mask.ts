import type { Masker } from '../../../core/index';
import { fieldOf, type Fields, type HarRequest, textOf } from './entry';

export function maskHeaders(headers: Fields, masker: Masker): Fields {
  return headers.map(([name, value]) => [name, masker.field(name, value)]);
}

/** Text in any code page has hardly any control characters. In compressed or random bytes, one in ten is one. */
function isBinary(body: Buffer): boolean {
  const controls = body.reduce((count, byte) => count + Number(byte < 9 || (byte > 13 && byte < 27)), 0);
  return controls > Math.max(16, body.length / 20);
}

/** Gives the same Buffer if it holds no secret. */
export function maskBody(body: Buffer, type: string, masker: Masker): Buffer {
  const utf8 = textOf(body);
  if (utf8 === undefined && !/^(text|multipart)\/|json|xml|urlencoded/i.test(type)) return body;
  // Latin-1 gives every byte back as it was, whatever the real encoding is.
  const text = utf8 ?? body.toString('latin1');
  // Source code has names such as `token` in every shape, and what follows them is code too.
  const isCode = /script|css/i.test(type) && !/^\s*[[{]/.test(text);
  // Bytes that are only labelled as text can look like a secret by chance.
  const isMislabelled = utf8 === undefined && !/^multipart\//i.test(type) && isBinary(body);
  const masked = isCode || isMislabelled ? masker.quotes(text) : masker.text(text, type);
  return masked === text ? body : Buffer.from(masked, utf8 === undefined ? 'latin1' : 'utf8');
}

export function maskRequest(harRequest: HarRequest, masker: Masker): HarRequest {
  const { method, url, body } = harRequest;
  return {
    method,
    headers: maskHeaders(harRequest.headers, masker),
    url: masker.url(url),
    body: body && maskBody(body, fieldOf(harRequest, 'content-type'), masker),
  };
}
