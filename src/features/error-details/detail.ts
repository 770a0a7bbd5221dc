import {
  type AxiosResponse,
  decodeText,
  headerOf,
  type Layer,
  maskerOfOutcome,
  type RequestConfig,
  responseOf,
  type RezoError,
} from '../../core/index';
import { bytesOf, isBlob, isObject, isPlainObject, isTextOrBytes, listOf } from '../../runtime/kinds';
import { messageInXml } from './xml-message';

const MAX_DETAIL_LENGTH = 300;
/** The detail is computed on each access, so a larger body is not parsed for it. */
const MAX_BODY_SIZE: number = 1024 * 1024;
/** Only this much text is searched for secrets, and the rest is dropped. */
const MAX_MASKED_LENGTH = 4000;
/** White space, control characters, and the marks that hide text or reverse its direction. */
// oxlint-disable-next-line no-control-regex -- they are what it removes
const UNPRINTABLE = /[\s\0-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069]+/g;

const blobContents = new WeakMap<Blob, ArrayBuffer>();

/** The methods that stream a response read an error body as the caller's `responseType`, which may be a Blob. */
export function mayGiveBlob({ responseType }: RequestConfig): boolean {
  return responseType === 'blob' || responseType === 'stream';
}

/** A Blob can only be read asynchronously, which is too late once a program asks for the detail. */
export const readBlobOfFailure: Layer = (config, next) =>
  next(config).catch(async (error: unknown) => {
    const data: unknown = responseOf(error)?.data;
    if (isBlob(data) && data.size <= MAX_BODY_SIZE) {
      // React Native's Blob cannot be read this way.
      const bytes = await data.arrayBuffer?.().catch(() => undefined);
      if (bytes) blobContents.set(data, bytes);
    }
    throw error;
  });

function textOf(data: string | ArrayBuffer | ArrayBufferView, type: string): string {
  if (typeof data === 'string') return data.length > MAX_BODY_SIZE ? '' : data;
  if (data.byteLength > MAX_BODY_SIZE) return '';
  return decodeText(bytesOf(data), type, undefined);
}

/** Some servers give a list of messages, or an object that holds the message. */
function wordsOf(field: unknown): string {
  const items = listOf(field).map((item) => (isObject(item) ? item.message : item));
  return items.filter((item) => typeof item === 'string' && item.trim()).join('; ');
}

function reasonInJson(body: unknown, type: string): string | undefined {
  if (!isPlainObject(body)) return undefined;
  const problem = /^application\/problem\+json/i.test(type) ? [body.detail, body.title] : [];
  // Beside a description, `error` is only a code.
  const fields = [...problem, body.message, body.error_description, body.error, body.detail, body.errors];
  return fields.map(wordsOf).find(Boolean);
}

function reasonIn({ data, headers }: AxiosResponse): string | undefined {
  const type = headerOf({ ...headers } as Record<string, string>, 'content-type') ?? '';
  const body: unknown = isBlob(data) ? blobContents.get(data) : data;
  if (!isTextOrBytes(body)) return reasonInJson(body, type);
  let text = textOf(body, type).trim();
  if (text[0] === '<') return messageInXml(text);
  try {
    const parsed: unknown = JSON.parse(text);
    if (typeof parsed !== 'string') return reasonInJson(parsed, type);
    text = parsed;
  } catch {
    // It is not JSON, so it may be plain text.
  }
  // Express and PHP label plain text as HTML, so the text itself decides.
  const isPlain = /^(text\/|$)|json/i.test(type) && !/^[<{]|<\/\w|\0/.test(text);
  return isPlain && text.length <= MAX_DETAIL_LENGTH ? text : undefined;
}

/** The server's own reason for refusing a request. It never reads a stream. */
export function detailOf(error: RezoError): string | undefined {
  const { response } = error;
  // The `message` of an accepted response says nothing about a later failure, such as that of a schema.
  if (!response || !(response.status >= 400 || error.isHttpError)) return undefined;
  let text = reasonIn(response);
  if (!text) return undefined;

  text = maskerOfOutcome(error).text(text.replace(UNPRINTABLE, ' ').trim().slice(0, MAX_MASKED_LENGTH));
  if (text.length <= MAX_DETAIL_LENGTH) return text || undefined;
  return `${text.slice(0, MAX_DETAIL_LENGTH - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}
