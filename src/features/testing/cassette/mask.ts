import type { Masker } from '../../../core/index';
import { hasControls, overwriteKnown, readUtf16 } from './body/binary';
import { fieldOf, type Fields, type HarRequest, textOf } from './entry';

const TEXT_TYPE = /^text\/|json|xml\b/i;
/** Formats that give the length of each string. A short message in one may be valid UTF-8. */
const PACKED_TYPE = /proto|grpc|msgpack|cbor|thrift|avro/i;

export function maskHeaders(headers: Fields, masker: Masker): Fields {
  return headers.map(([name, value]) => [name, masker.field(name, value)]);
}

/** Text in any code page has hardly any control characters. In compressed or random bytes, one in ten is one. */
function isBinary(body: Buffer): boolean {
  let controls = 0;
  // A callback for each byte is several times slower.
  for (let at = 0; at < body.length; at++) if (body[at] < 9 || (body[at] > 13 && body[at] < 27)) controls++;
  return controls > Math.max(16, body.length / 20);
}

function maskText(text: string, type: string, masker: Masker): string {
  // Source code has names such as `token` in every shape, and what follows them is code too.
  const isCode = /script|css/i.test(type) && !/^\s*[[{]/.test(text);
  return isCode ? masker.quotes(text) : masker.text(text, type);
}

/** Whether a body that is not UTF-8 may be searched by names. Binary data can look like a secret by chance. */
function mayBeText(body: Buffer, bytes: string, type: string): boolean {
  if (/^multipart\//i.test(type)) return true;
  if (TEXT_TYPE.test(type) || /urlencoded/i.test(type)) return !isBinary(body);
  return /^$|octet-stream/i.test(type) && !hasControls(bytes);
}

/** Gives the same Buffer if it holds no secret. */
export function maskBody(body: Buffer, type: string, masker: Masker): Buffer {
  const utf8 = textOf(body);
  const wide = utf8 === undefined && !PACKED_TYPE.test(type) && readUtf16(body);
  if (wide) {
    const masked = maskText(wide.text, type, masker);
    return masked === wide.text ? body : wide.encode(masked);
  }
  // Latin-1 gives every byte back as it was, whatever the real encoding is.
  const text = utf8 ?? body.toString('latin1');
  const mayHaveLengths =
    hasControls(text) || (!TEXT_TYPE.test(type) && (utf8 === undefined || PACKED_TYPE.test(type)));
  let masked = mayHaveLengths ? overwriteKnown(text, masker) : text;
  if (utf8 !== undefined || mayBeText(body, text, type)) masked = maskText(masked, type, masker);
  return masked === text ? body : Buffer.from(masked, utf8 === undefined ? 'latin1' : 'utf8');
}

export function maskRequest(harRequest: HarRequest, masker: Masker): HarRequest {
  const { url, body } = harRequest;
  return {
    ...harRequest,
    headers: maskHeaders(harRequest.headers, masker),
    url: masker.url(url),
    body: body && maskBody(body, fieldOf(harRequest, 'content-type'), masker),
  };
}
