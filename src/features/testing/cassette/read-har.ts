import { loadFs, loadPath } from '../../../runtime/builtins';
import { isObject } from '../../../runtime/kinds';
import { codingsOf, decodeBody, LARGEST_BODY } from './codings';
import {
  type HarResponse,
  type HarEntry,
  type Failure,
  fieldOf,
  type Fields,
  type HarRequest,
} from './entry';
import { cassetteError, checkSize } from './file';
import type { Checks } from './placeholders';
import { FORMAT_VERSION } from './write-har';

type Json = Record<string, unknown>;

export interface Har {
  exchanges: HarEntry[];
  isOurs: boolean;
  /** Absent from other programs' files, and from ours of earlier releases. */
  checks: Checks | undefined;
}

/** Where a HAR file lies, and the bodies that were read from there. Many entries may name one file. */
interface Folder {
  path: string;
  files: Map<string, Buffer>;
}

const BOUNDARY = 'rezo-har-boundary-5f1c9e7a';
const BASE64 = /^[\w+/-]*={0,2}$/;

// A fault names its place and never its value, because another program's file holds credentials.
function fault(place: string, takes: string): never {
  throw new Error(`${place} must be ${takes}`);
}

const objectAt = (value: unknown, place: string): Json =>
  isObject(value) && !Array.isArray(value) ? (value as Json) : fault(place, 'an object');
const listAt = (value: unknown, place: string): unknown[] =>
  Array.isArray(value) ? value : fault(place, 'a list');
const textAt = (value: unknown, place: string): string =>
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

/** Playwright can keep bodies in files beside the HAR. No other file may be read. */
function attachmentAt(value: unknown, place: string, folder: Folder): Buffer {
  const name = textAt(value, place);
  const path = loadPath().join(folder.path, name);
  const stats = /[/\\]/.test(name) ? undefined : loadFs().lstatSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) fault(place, 'the name of a file beside the cassette');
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
  return { method, url, headers, body };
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

function entryAt(value: unknown, place: string, folder: Folder, isOurs: boolean): HarEntry {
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

/** Editors and shells on Windows add a byte order mark, or save as UTF-16. */
function decode(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 2);
  if (start === '504b') throw new Error('it is a zip archive. Unpack it, and name the .har file inside');
  if (start === '1f8b') throw new Error('it is compressed with gzip. Unpack it first');
  const encoding = /^(fffe|..00)/.test(start) ? 'utf-16le' : /^(feff|00)/.test(start) ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is not valid UTF-8 text');
  }
}

/** The parser gives no position for a comment, `NaN` and the like. Returns -1 if there is none. */
function strayCharacterIn(text: string): number {
  const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|true|false|null|[\d.eE+-]+|(,\s*\]|[^\s{}[\]:,])/g;
  for (const { 1: stray, index } of text.matchAll(tokens)) if (stray) return index;
  return -1;
}

const lineAt = (text: string, position: number): number => text.slice(0, position).split('\n').length;

function parse(text: string): unknown {
  if (!text.trim()) throw new Error('it is empty');
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message may quote a credential.
    const position = Number(/position (\d+)/.exec((error as Error).message)?.[1] ?? strayCharacterIn(text));
    const where =
      position < 0 ? 'ends too early, or lacks a value' : `has a mistake at line ${lineAt(text, position)}`;
    // oxlint-disable-next-line preserve-caught-error -- the cause would show that quote
    throw new Error(`it is not valid JSON: it ${where}`);
  }
}

/** The exchanges in a HAR file of ours, or of a browser, Playwright, Polly or a proxy. */
export function readHar(bytes: Buffer, path: string): Har {
  let suggestion = 'The file is unchanged. Mend it, or delete it and record again.';
  try {
    const log = objectAt(objectAt(parse(decode(bytes)), 'its JSON').log, 'it is not a HAR file: log');
    const isOurs = log._rezo != null;
    const version = isOurs ? (objectAt(log._rezo, 'log._rezo').version as number) : FORMAT_VERSION;
    if (!Number.isInteger(version) || version < 1) fault('log._rezo.version', 'a whole number, 1 or more');
    if (version > FORMAT_VERSION) {
      suggestion = 'The file is unchanged. Upgrade rezo to use it.';
      throw new Error(`it has format version ${version}, and this rezo reads up to ${FORMAT_VERSION}`);
    }
    if (parseInt(String(log.version), 10) > 1) fault('log.version', 'HAR 1.1 or 1.2');
    const folder: Folder = { path: loadPath().dirname(path), files: new Map() };
    const bodies = new Set<Buffer>();
    let size = 0;
    const exchanges = listAt(log.entries, 'log.entries').map((entry, index) => {
      const exchange = entryAt(entry, `log.entries[${index}]`, folder, isOurs);
      // A small file can name large ones, or hold bodies that expand.
      for (const body of [exchange.request.body, exchange.response?.body]) {
        if (!body || bodies.has(body)) continue;
        bodies.add(body);
        checkSize((size += body.length), 'its bodies together are');
      }
      return exchange;
    });
    // HAR leaves it to the reader to put the entries in order.
    if (!isOurs && exchanges.every(({ startedAt }) => startedAt))
      exchanges.sort((one, other) => one.startedAt - other.startedAt);
    const { salt, fingerprints = {} } = (log._rezo ?? {}) as Json;
    const checks =
      salt == null
        ? undefined
        : {
            salt: textAt(salt, 'log._rezo.salt'),
            fingerprints: objectAt(fingerprints, 'log._rezo.fingerprints') as Checks['fingerprints'],
          };
    return { exchanges, isOurs, checks };
  } catch (error) {
    throw cassetteError(`Cannot use the cassette ${path}: ${(error as Error).message}`, suggestion);
  }
}
