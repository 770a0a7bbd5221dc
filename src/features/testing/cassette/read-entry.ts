// Reads one entry of a HAR file, in the forms that browsers, Playwright, Polly and proxies write.
import type { Stats } from 'node:fs';
import { loadFs, loadPath } from '../../../runtime/builtins';
import { isObject } from '../../../runtime/kinds';
import { codingsOf, decodeBody, LARGEST_BODY } from './body/codings';
import {
  decodedRequest,
  type HarResponse,
  type HarEntry,
  type Failure,
  fieldOf,
  type Fields,
  type HarRequest,
} from './entry';

export type Json = Record<string, unknown>;

/** Where a HAR file lies, and the bodies that were read from there. Many entries may name one file. */
export interface Folder {
  path: string;
  files: Map<string, Buffer>;
}

const BOUNDARY = 'rezo-har-boundary-5f1c9e7a';
const BASE64 = /^[\w+/-]*={0,2}$/;

// A fault names its place and never its value, because another program's file holds credentials.
export function fault(place: string, takes: string): never {
  throw new Error(`${place} must be ${takes}`);
}

export const objectAt = (value: unknown, place: string): Json =>
  isObject(value) && !Array.isArray(value) ? (value as Json) : fault(place, 'an object');
export const listAt = (value: unknown, place: string): unknown[] =>
  Array.isArray(value) ? value : fault(place, 'a list');
export const textAt = (value: unknown, place: string): string =>
  typeof value === 'string' ? value : fault(place, 'a string');

function pairsAt(value: unknown, place: string): Fields {
  return listAt(value ?? [], place).flatMap((item, index) => {
    const { name, value: given } = objectAt(item, `${place}[${index}]`);
    // Polly gives a repeated header as a list.
    return [given].flat().map((each): Fields[number] => {
      const text = /^(number|boolean)$/.test(typeof each) ? String(each) : (each ?? '');
      return [textAt(name, `${place}[${index}].name`), textAt(text, `${place}[${index}].value`)];
    });
  });
}

/** Browsers list HTTP/2's pseudo-headers, and some join repeated headers with line breaks. */
function headersAt(value: unknown, place: string): Fields {
  return pairsAt(value, place)
    .filter(([name]) => !name.startsWith(':'))
    .flatMap(([name, text]) => text.split(/\r?\n/).map((line): Fields[number] => [name, line]));
}

function base64At(value: unknown, place: string): Buffer {
  const text = textAt(value, place).replace(/\s/g, '');
  // Node would skip what it cannot decode, and give a body with holes.
  return BASE64.test(text) && text.length % 4 !== 1 ? Buffer.from(text, 'base64') : fault(place, 'base64');
}

function hexAt(value: unknown, place: string): Buffer {
  const text = textAt(value, place);
  return /^[\da-f]*$/i.test(text) && text.length % 2 === 0 ? Buffer.from(text, 'hex') : fault(place, 'hex');
}

/** Playwright can keep bodies in files beside the HAR, or in a folder there. No other file may be read, so no link is followed. */
function attachmentAt(value: unknown, place: string, folder: Folder): Buffer {
  const name = textAt(value, place);
  let path = folder.path;
  let stats: Stats | undefined;
  for (const part of name.split('/')) {
    const mayEnter = (!stats || stats.isDirectory()) && !/^\.\.$|\\/.test(part);
    path = loadPath().join(path, part);
    stats = mayEnter ? loadFs().lstatSync(path, { throwIfNoEntry: false }) : undefined;
    if (!stats) break;
  }
  if (!stats?.isFile()) fault(place, 'the name of a file beside the cassette, or in a folder there');
  if (stats.size > LARGEST_BODY) fault(place, 'a file of at most 64 MiB');
  if (!folder.files.has(name)) folder.files.set(name, loadFs().readFileSync(path));
  return folder.files.get(name)!;
}

function bytesAt(holder: Json, place: string, folder: Folder): Buffer | undefined {
  if (holder._file != null) return attachmentAt(holder._file, `${place}._file`, folder);
  if (holder.text == null) return undefined;
  const encoding = encodingOf(holder);
  if (!encoding) return Buffer.from(textAt(holder.text, `${place}.text`));
  if (encoding !== 'base64' && encoding !== 'hex') fault(`${place}.encoding`, 'base64, hex, or absent');
  return (encoding === 'hex' ? hexAt : base64At)(holder.text, `${place}.text`);
}

/** Before version 6, Polly marked hex with `_isBinary`. */
function encodingOf(holder: Json): string {
  const given = holder.encoding ?? holder._encoding ?? (holder._isBinary ? 'hex' : '');
  return String(given)
    .toLowerCase()
    .replace(/^(utf-?8|identity)$/, '');
}

/**
 * Another program's body, without its Content-Encoding. HAR asks for that, but some proxies save the compressed
 * bytes, and Polly saves them as a JSON list of chunks.
 */
function savedBodyAt(
  content: Json,
  place: string,
  folder: Folder,
  headers: Fields,
  isPolly: boolean,
): Buffer | undefined {
  const codings = codingsOf(fieldOf({ headers }, 'content-encoding'));
  if (codings.length === 0) return bytesAt(content, place, folder);
  const text = String(content.text);
  const encoding = encodingOf(content);
  // Without a mark, the list may be the server's own JSON. Then it is not compressed data.
  const isMarked = isPolly || Boolean(encoding);
  const chunks = /^\["[\w+/=",]*"]$/.test(text) ? text.slice(2, -2).split('","') : [];
  if (
    chunks.length > 0 &&
    (isMarked || chunks.every((chunk) => /^[\da-f]+$/.test(chunk) && chunk.length % 2 === 0))
  ) {
    const read = encoding === 'base64' ? base64At : hexAt;
    const plain = decodeBody(
      Buffer.concat(chunks.map((chunk) => read(chunk, `${place}.text`))),
      codings,
      false,
    );
    if (plain) return plain;
    if (isMarked)
      fault(`${place}.text`, 'a list of chunks, as Polly writes it, that Content-Encoding decodes');
  }
  if (isPolly && text === '[]') return Buffer.alloc(0);
  const bytes = bytesAt(content, place, folder);
  return (encoding && bytes?.length && decodeBody(bytes, codings, false)) || bytes;
}

/** HAR may give a form as its fields alone. Browsers leave out the contents of a file, or write `(binary)`. */
function multipartOf(params: Json[]): Buffer {
  const quote = (text: unknown): string => `"${String(text).replace(/["\r\n]/g, encodeURIComponent)}"`;
  const parts = params.map(({ name, value, fileName }) => {
    const file = fileName == null ? '' : `; filename=${quote(fileName)}`;
    const content = file && value === '(binary)' ? '' : (value ?? '');
    return `--${BOUNDARY}\r\nContent-Disposition: form-data; name=${quote(name)}${file}\r\n\r\n${content}\r\n`;
  });
  return Buffer.from(`${parts.join('')}--${BOUNDARY}--\r\n`);
}

/** A Set-Cookie line for an item of a response's `cookies`. */
function cookieLineAt(item: unknown, place: string): string {
  const { name, value, domain, path, expires, secure, httpOnly, sameSite } = objectAt(item, place);
  const time = Date.parse(String(expires));
  // Chrome writes a time before 1970 for a session cookie.
  const Expires = time >= 0 && new Date(time).toUTCString();
  const attributes = {
    Domain: domain,
    Path: path,
    Expires,
    Secure: secure,
    HttpOnly: httpOnly,
    SameSite: sameSite,
  };
  const written = Object.entries(attributes).map(([key, given]) =>
    given === true ? `; ${key}` : given ? `; ${key}=${given}` : '',
  );
  return `${textAt(name, `${place}.name`)}=${value ?? ''}${written.join('')}`;
}

function requestAt(value: unknown, place: string, folder: Folder): HarRequest {
  const request = objectAt(value, place);
  const url = textAt(request.url, `${place}.url`);
  if (!URL.canParse(url)) fault(`${place}.url`, 'a whole URL');
  const method = textAt(request.method, `${place}.method`).toUpperCase();
  if (!/^[!-~]+$/.test(method)) fault(`${place}.method`, 'an HTTP method');
  const headers = headersAt(request.headers, `${place}.headers`);
  const post = objectAt(request.postData ?? {}, `${place}.postData`);
  if (typeof post.mimeType === 'string' && !fieldOf({ headers }, 'content-type'))
    headers.push(['content-type', post.mimeType]);

  let body = bytesAt(post, `${place}.postData`, folder);
  if (!body?.length) {
    const params = pairsAt(post.params, `${place}.postData.params`);
    const wasSent = request.postData || Number(fieldOf({ headers }, 'content-length')) > 0;
    if (params.length > 0 && /urlencoded/i.test(fieldOf({ headers }, 'content-type')))
      body = Buffer.from(String(new URLSearchParams(params)));
    else if (params.length > 0 && /^multipart\/form-data/i.test(fieldOf({ headers }, 'content-type'))) {
      body = multipartOf(post.params as Json[]);
      headers.find(([name]) =>
        /^content-type$/i.test(name),
      )![1] = `multipart/form-data; boundary=${BOUNDARY}`;
    } else body = wasSent || Number(request.bodySize) > 0 ? undefined : Buffer.alloc(0);
  }
  return decodedRequest({ method, url, headers, body, isDecoded: post._decoded === true });
}

/** Some programs give the query and the cookies only in HAR's lists of them. */
function completeRequest(request: HarRequest, { queryString, cookies }: Json, place: string): void {
  const query = request.url.includes('?') ? [] : pairsAt(queryString, `${place}.queryString`);
  if (query.length > 0) request.url = request.url.replace(/#.*|$/, `?${new URLSearchParams(query)}`);
  const pairs = fieldOf(request, 'cookie') ? [] : pairsAt(cookies, `${place}.cookies`);
  if (pairs.length > 0) request.headers.push(['cookie', pairs.map((pair) => pair.join('=')).join('; ')]);
}

/** Another program's headers describe the bytes that it received, and not those that it has saved. */
function describeSavedBody(answer: HarResponse, content: Json, response: Json, place: string): void {
  const isCompressed = /^\["/.test(String(content.text)) && String(answer.body) !== content.text;
  const isTranscoded = typeof content.text === 'string' && !encodingOf(content) && !isCompressed;
  // A size of -1 is unknown. The body of a redirect is seldom saved, and seldom read.
  const isUnknown = content.size === -1 && !fieldOf(answer, 'content-length') && !response.redirectURL;
  if (
    !answer.body?.length &&
    (Number(content.size) > 0 || (!answer.body && (isUnknown || lengthOf(answer) > 0)))
  )
    answer.body = undefined;
  else answer.body ??= Buffer.alloc(0);
  const add = (name: string, value: unknown): void => {
    if (typeof value === 'string' && value && !fieldOf(answer, name)) answer.headers.push([name, value]);
  };
  add('location', response.redirectURL);
  const cookies = fieldOf(answer, 'set-cookie') ? [] : listAt(response.cookies ?? [], `${place}.cookies`);
  for (const [index, item] of cookies.entries())
    answer.headers.push(['set-cookie', cookieLineAt(item, `${place}.cookies[${index}]`)]);
  if (content.mimeType !== 'x-unknown') add('content-type', content.mimeType);
  answer.headers = answer.headers
    .filter(([name]) => !/^content-encoding$/i.test(name))
    .map(([name, value]) => [
      name,
      isTranscoded && /^content-type$/i.test(name)
        ? value.replace(/charset=(?!"?utf-8)[^;]*/i, 'charset=utf-8')
        : value,
    ]);
}

const lengthOf = (answer: HarResponse): number => Number(fieldOf(answer, 'content-length'));

function failureAt(value: unknown, place: string): Failure {
  const { message, code, phase } = objectAt(value, place);
  return {
    message: textAt(message, `${place}.message`),
    code: code == null ? undefined : textAt(code, `${place}.code`),
    phase: phase == null ? undefined : (textAt(phase, `${place}.phase`) as Failure['phase']),
  };
}

export function entryAt(value: unknown, place: string, folder: Folder, isOurs: boolean): HarEntry {
  const entry = objectAt(value, place);
  const exchange: HarEntry = {
    startedAt: Date.parse(String(entry.startedDateTime)),
    request: requestAt(entry.request, `${place}.request`, folder),
    failure: entry._failure == null ? undefined : failureAt(entry._failure, `${place}._failure`),
    unfinished: entry._unfinished === true,
  };
  if (!isOurs) completeRequest(exchange.request, entry.request as Json, `${place}.request`);
  const response = objectAt(entry.response, `${place}.response`);
  const status = response.status as number;
  if (!Number.isInteger(status) || status < -1 || status > 999 || (status > 0 && status < 100))
    fault(`${place}.response.status`, 'an HTTP status, as a number');
  // For a request that failed, browsers write 0 and Playwright writes -1.
  if (status <= 0) {
    const message = String(response._error ?? response._failureText ?? 'Network Error');
    if (!exchange.unfinished) exchange.failure ??= { message, code: 'ERR_NETWORK' };
    return exchange;
  }
  const where = `${place}.response.content`;
  const content = objectAt(response.content, where);
  const headers = headersAt(response.headers, `${place}.response.headers`);
  exchange.response = {
    status,
    statusText: textAt(response.statusText ?? '', `${place}.response.statusText`),
    headers,
    body: isOurs
      ? bytesAt(content, where, folder)
      : savedBodyAt(content, where, folder, headers, '_order' in entry),
    encoded: content._encoded == null ? undefined : base64At(content._encoded, `${where}._encoded`),
  };
  if (!isOurs) describeSavedBody(exchange.response, content, response, `${place}.response`);
  return exchange;
}
