import { headerOf } from '../../core/adapter/transport';
import type { Layer } from '../../core/call/layer';
import { metadataOf } from '../../core/call/metadata';
import { responseOf } from '../../core/errors/failures';
import { MASK, type RezoError } from '../../core/errors/rezo-error';
import { isSecretName, maskJson, maskPairs, maskProse, ownSecrets } from '../../core/errors/secrets';
import type { RequestConfig } from '../../core/types/config';
import type { AxiosResponse } from '../../core/types/response';
import { decodeEscapes } from '../../core/url/url';
import { bytesOf, isBlob, isObject, isPlainObject, isTextOrBytes } from '../../runtime/kinds';
import { decodeCharset, decodeUtf8 } from '../../runtime/text/decode';

const MAX_DETAIL_LENGTH = 300;
/** The detail is computed on each access, so a larger body is not parsed for it. */
const MAX_BODY_SIZE: number = 1024 * 1024;
/** Only this much text is searched for secrets, and the rest is dropped. */
const MAX_MASKED_LENGTH = 4000;
/** A shorter value, such as a cookie of `1`, would match ordinary words. */
const SHORTEST_SECRET = 6;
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
  const text = decodeUtf8(bytesOf(data));
  const charset = text.includes('\ufffd') && /charset="?([\w-]+)/i.exec(type)?.[1];
  return (charset && decodeCharset(bytesOf(data), charset)) || text;
}

/** Some servers give a list of messages, or an object that holds the message. */
function wordsOf(field: unknown): string {
  const items = [field].flat().map((item) => (isObject(item) ? item.message : item));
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

/** The credentials in the headers, the query and `auth`, longest first. A server may quote one that it refuses. */
function credentialsOf(response: AxiosResponse, config: RequestConfig, secrets: string[]): string[] {
  const hop = metadataOf(response)?.lastHop;
  const query = (hop?.path ?? String(config.url)).split(/[?&]/).slice(1);
  const fields = [
    ...Object.entries(hop?.headers ?? config.headers ?? {}),
    ...query.map((pair) => pair.split(/=(.*)/)),
  ];
  return fields
    .filter(([name]) => isSecretName(name, secrets))
    .flatMap(([name, value = '']) =>
      /^cookie$/i.test(name) ? String(value).split(/(?:^|;)[^=]*=/) : String(value).replace(/^[a-z]+ +/i, ''),
    )
    .flatMap((value) => [value, decodeEscapes(value)])
    .concat(String(config.auth?.password ?? ''))
    .filter((value) => value.length >= SHORTEST_SECRET)
    .sort((one, other) => other.length - one.length);
}

/** The server's own reason for refusing a request. It never reads a stream. */
export function detailOf(error: RezoError): string | undefined {
  const { response } = error;
  // The `message` of an accepted response says nothing about a later failure, such as that of a schema.
  if (!response || !(response.status >= 400 || error.isHttpError)) return undefined;
  let text = reasonIn(response);
  if (!text) return undefined;

  const config = error.config ?? ({} as RequestConfig);
  const secrets = ownSecrets(config);
  text = text.replace(UNPRINTABLE, ' ').trim();
  for (const credential of credentialsOf(response, config, secrets)) text = text.split(credential).join(MASK);
  text = text.slice(0, MAX_MASKED_LENGTH).replace(/\S+(?: \*{4}]\S*)*/g, (word) => maskPairs(word, secrets));
  text = maskJson(maskProse(text, secrets), secrets);
  if (text.length <= MAX_DETAIL_LENGTH) return text || undefined;
  return `${text.slice(0, MAX_DETAIL_LENGTH - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}
