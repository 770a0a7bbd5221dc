import { loadFs, loadPath } from '../../../runtime/builtins';
import { isObject } from '../../../runtime/kinds';
import { type Answer, type Exchange, type Failure, fieldOf, type Fields, type Question } from './exchange';
import { cassetteError } from './file';
import { FORMAT_VERSION } from './write-har';

type Json = Record<string, unknown>;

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
  return listAt(value ?? [], place).map((item, index) => {
    const { name, value: given } = objectAt(item, `${place}[${index}]`);
    const text = typeof given === 'number' ? String(given) : (given ?? '');
    return [textAt(name, `${place}[${index}].name`), textAt(text, `${place}[${index}].value`)];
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

/** Playwright can keep bodies in files beside the HAR. No other file may be read. */
function attachmentAt(value: unknown, place: string, folder: string): Buffer {
  const name = textAt(value, place);
  const path = loadPath().join(folder, name);
  const isBeside = !/[/\\]/.test(name) && loadFs().lstatSync(path, { throwIfNoEntry: false })?.isFile();
  return isBeside ? loadFs().readFileSync(path) : fault(place, 'the name of a file beside the cassette');
}

function bytesAt(holder: Json, place: string, folder: string): Buffer | undefined {
  if (holder._file != null) return attachmentAt(holder._file, `${place}._file`, folder);
  if (holder.text == null) return undefined;
  const encoding = holder.encoding ?? holder._encoding;
  if (!encoding) return Buffer.from(textAt(holder.text, `${place}.text`));
  if (encoding !== 'base64') fault(`${place}.encoding`, 'base64, or absent');
  return base64At(holder.text, `${place}.text`);
}

function questionAt(value: unknown, place: string, folder: string): Question {
  const request = objectAt(value, place);
  const url = textAt(request.url, `${place}.url`);
  if (!URL.canParse(url)) fault(`${place}.url`, 'a whole URL');
  const method = textAt(request.method, `${place}.method`).toUpperCase();
  if (!/^[!-~]+$/.test(method)) fault(`${place}.method`, 'an HTTP method');
  const headers = headersAt(request.headers, `${place}.headers`);
  const post = objectAt(request.postData ?? {}, `${place}.postData`);
  if (typeof post.mimeType === 'string') headers.push(['content-type', post.mimeType]);

  let body = bytesAt(post, `${place}.postData`, folder);
  if (!body?.length) {
    const params = pairsAt(post.params, `${place}.postData.params`);
    const wasSent = request.postData || Number(fieldOf({ headers }, 'content-length')) > 0;
    if (params.length > 0 && /urlencoded/i.test(fieldOf({ headers }, 'content-type')))
      body = Buffer.from(String(new URLSearchParams(params)));
    else body = wasSent || Number(request.bodySize) > 0 ? undefined : Buffer.alloc(0);
  }
  return { method, url, headers, body };
}

/** Another program's headers describe the bytes that it received, and not those that it has saved. */
function describeSavedBody(answer: Answer, content: Json, redirectUrl: unknown): void {
  const isTranscoded = typeof content.text === 'string' && !content.encoding;
  if (!answer.body?.length && (Number(content.size) > 0 || (!answer.body && lengthOf(answer) > 0)))
    answer.body = undefined;
  else answer.body ??= Buffer.alloc(0);
  const add = (name: string, value: unknown): void => {
    if (typeof value === 'string' && value && !fieldOf(answer, name)) answer.headers.push([name, value]);
  };
  add('location', redirectUrl);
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

const lengthOf = (answer: Answer): number => Number(fieldOf(answer, 'content-length'));

function failureAt(value: unknown, place: string): Failure {
  const { message, code, phase } = objectAt(value, place);
  return {
    message: textAt(message, `${place}.message`),
    code: code == null ? undefined : textAt(code, `${place}.code`),
    phase: phase == null ? undefined : (textAt(phase, `${place}.phase`) as Failure['phase']),
  };
}

function exchangeAt(value: unknown, place: string, folder: string, isOurs: boolean): Exchange {
  const entry = objectAt(value, place);
  const exchange: Exchange = {
    startedAt: Date.parse(String(entry.startedDateTime)),
    request: questionAt(entry.request, `${place}.request`, folder),
    failure: entry._failure == null ? undefined : failureAt(entry._failure, `${place}._failure`),
    unfinished: entry._unfinished === true,
  };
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
  exchange.response = {
    status,
    statusText: textAt(response.statusText ?? '', `${place}.response.statusText`),
    headers: headersAt(response.headers, `${place}.response.headers`),
    body: bytesAt(content, where, folder),
    encoded: content._encoded == null ? undefined : base64At(content._encoded, `${where}._encoded`),
  };
  if (!isOurs) describeSavedBody(exchange.response, content, response.redirectURL);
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

/** The exchanges in a HAR file of ours, of a browser or of Playwright. */
export function readHar(bytes: Buffer, path: string): Exchange[] {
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
    return listAt(log.entries, 'log.entries').map((entry, index) =>
      exchangeAt(entry, `log.entries[${index}]`, loadPath().dirname(path), isOurs),
    );
  } catch (error) {
    throw cassetteError(`Cannot use the cassette ${path}: ${(error as Error).message}`, suggestion);
  }
}
