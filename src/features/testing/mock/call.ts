import { type HopRequest, hrefOf, type RequestBody } from '../../../core/index';
import { isArrayBuffer, isBlob, isWebForm } from '../../../runtime/kinds';
import { decodeUtf8 } from '../../../runtime/text/decode';
import { readRequestBody, resendable } from '../stand-in/transport';
import type { MockCall } from './types';

/** What a POST is labelled when nobody has said what it holds. */
const DEFAULT_TYPE = 'application/x-www-form-urlencoded';
// oxlint-disable-next-line no-control-regex -- these characters show that the bytes are not text
const NOT_TEXT = /[\0-\x08\ufffd]/;

async function interpret(bytes: Uint8Array<ArrayBuffer>, type: string, data: unknown): Promise<unknown> {
  if (/^multipart\/form-data/i.test(type) && typeof Response === 'function')
    return new Response(bytes, { headers: { 'content-type': type } }).formData().catch(() => bytes);
  const isLabelled = type !== '' && type !== DEFAULT_TYPE;
  const mayBeText = isLabelled
    ? /^text\/|json|[/+]xml|urlencoded/i.test(type)
    : !ArrayBuffer.isView(data) && !isArrayBuffer(data);
  if (!mayBeText && typeof data !== 'string') return bytes;
  const text = decodeUtf8(bytes);
  if (text !== data && NOT_TEXT.test(text)) return bytes;
  try {
    return /^[^;]*[/+]json\s*(;|$)/i.test(type) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

/** jsdom's Blob has no `stream`. */
function readOldBlob(blob: Blob): Promise<Uint8Array<ArrayBuffer>> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(new Uint8Array(reader.result as ArrayBuffer));
    reader.onerror = () => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
}

/** Reads the body of a request. `shown` is in the form that a test can compare most easily, and `unread` can be sent. */
export async function bodyOf(
  request: HopRequest,
  body: RequestBody,
  type: string = '',
): Promise<{ shown: unknown; unread?: RequestBody }> {
  const { config } = request;
  const whole = body.whole ?? body.metered?.whole;
  const isForm = isWebForm(whole);
  if (!isForm && !(isBlob(whole) && !(whole as Partial<Blob>).stream)) {
    const bytes = await readRequestBody(request);
    return { shown: await interpret(bytes, type, config.data), unread: resendable(body, bytes) };
  }
  // A browser would encode and send these by itself.
  const progress = body.metered?.progress();
  progress?.update(body.length!, body.length);
  progress?.finish();
  const shown = isForm ? whole : await interpret(await readOldBlob(whole as Blob), type, config.data);
  return { shown, unread: body };
}

/** The request, still without its body. */
export function toCall(request: HopRequest): MockCall {
  const headers: MockCall['headers'] = {};
  for (const name of Object.keys(request.headers)) {
    const value = request.headers[name];
    headers[name.toLowerCase()] = Array.isArray(value) ? value.join(', ') : String(value);
  }
  return { method: request.method, url: hrefOf(request), headers, body: undefined };
}
