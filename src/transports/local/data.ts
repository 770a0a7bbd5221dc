import type { HopRequest, HopResponse, Transport } from '../../core/adapter/transport';
import { causedBy, RezoError } from '../../core/errors/rezo-error';
import { chunksFrom } from '../../runtime/streams/chunks';

/** Decodes in place: an escape is never shorter than its byte. A malformed one passes through. */
function percentDecode(text: string): Buffer {
  const bytes = Buffer.from(text, 'latin1');
  let length = 0;
  for (let index = 0; index < text.length; index += 1) {
    const digits = text[index] === '%' ? text.slice(index + 1, index + 3) : '';
    const isEscape = digits !== '' && /^[\da-f]{2}$/i.test(digits);
    bytes[length++] = isEscape ? parseInt(digits, 16) : bytes[index]!;
    if (isEscape) index += 2;
  }
  return bytes.subarray(0, length);
}

function parse({ parsedUrl: url, config }: HopRequest): { mediaType: string; bytes: Buffer } {
  const text = url.href.slice('data:'.length);
  const comma = text.indexOf(',');
  const parts = text.slice(0, comma).split(';');
  const isBase64 = parts.length > 1 && parts.at(-1)!.toLowerCase() === 'base64';
  if (isBase64) parts.pop();
  if (comma < 0 || !/^([^/]+\/[^/]+)?$/.test(parts[0]!)) {
    const cause = new TypeError('A data: URL has the form data:[type/subtype][;base64],content');
    throw causedBy(new RezoError('Invalid URL', 'ERR_BAD_REQUEST', config), cause);
  }
  if (parts.length > 1) parts[0] ||= 'text/plain';
  const bytes = percentDecode(text.slice(comma + 1));
  return {
    mediaType: parts.join(';'),
    bytes: isBase64 ? Buffer.from(bytes.toString('latin1'), 'base64') : bytes,
  };
}

async function send(request: HopRequest): Promise<HopResponse> {
  const reply = { headers: {}, discard: (): void => {} };
  if (request.method !== 'GET')
    return { status: 405, statusText: 'method not allowed', body: chunksFrom(), ...reply };
  const { mediaType, bytes } = parse(request);
  return { status: 200, statusText: 'OK', body: chunksFrom(bytes), mediaType, ...reply };
}

/** Serves the content of a `data:` URL. */
export const dataTransport: Transport = { send };
