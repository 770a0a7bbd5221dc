import { causedBy, isStream, maskError, maskUrl } from '../../../core/index';
import { isIterable, isObject, isPlainObject, isWebStream } from '../../../runtime/kinds';
import { resolveUrl } from '../../../runtime/host/page';
import { bare } from '../../../runtime/properties';

// Reads the two arguments of `fetch`. The Request may be any library's, so it is not told by `instanceof`.

export type FetchInput = string | URL | Request;

/** One call of `fetch`, with its two arguments merged. */
export interface FetchCall {
  url: URL;
  /** Before it was parsed. */
  writtenUrl: string;
  /** The first argument, if it was a Request. */
  request: Request | undefined;
  method: string;
  /** In the caller's spelling, each name once. */
  headers: Record<string, string>;
  body: BodyInit | undefined;
  /** `false` for a stream, which can be sent only once. */
  canResend: boolean;
  redirect: RequestRedirect;
  /** All the other fields, such as `signal`, `credentials` and a runtime's own. */
  options: RequestInit & Record<string, unknown>;
}

export const REDIRECT_STATUSES: number[] = [301, 302, 303, 307, 308];

const requests = new WeakMap<object, Request>();

/** Keeps a Request for as long as `holder` lives. Once it is collected, its signal no longer follows the caller's. */
export function holdRequest(holder: unknown, { request }: Pick<FetchCall, 'request'>): void {
  if (request && isObject(holder)) requests.set(holder, request);
}

const REDIRECT_MODES = ['follow', 'manual', 'error'];
/** fetch sends any other method as it was spelled. */
const NORMALISED_METHOD = /^(?:delete|get|head|options|post|put)$/i;
/** A Request has these even if nobody chose them, so they must not replace the client's `fetchOptions`. */
const STANDARD_DEFAULTS: Record<string, unknown> = {
  cache: 'default',
  credentials: 'same-origin',
  keepalive: false,
  mode: 'cors',
};
const STANDARD_FIELDS = 'cache credentials integrity keepalive mode referrer referrerPolicy signal';
const NODE_FETCH_FIELDS = 'agent compress follow highWaterMark insecureHTTPParser size timeout';
const REQUEST_FIELDS: string[] = /* @__PURE__ */ `${STANDARD_FIELDS} ${NODE_FETCH_FIELDS}`.split(' ');

/** Uses up the body of a Request, and refuses bad arguments with a TypeError, as fetch does. */
export async function readFetchCall(input: FetchInput, init?: RequestInit | null): Promise<FetchCall> {
  const request = isRequest(input) ? input : undefined;
  const writtenUrl = request?.url ?? String(input);
  const url = parseUrl(writtenUrl);
  const {
    method = request?.method ?? 'GET',
    headers = request?.headers,
    redirect = request?.redirect ?? 'follow',
    body: givenBody,
    ...rest
  } = isPlainObject(init ?? {}) ? bare({ ...init }) : init!;
  if (!REDIRECT_MODES.includes(redirect)) {
    throw new TypeError(`redirect must be 'follow', 'manual' or 'error', not ${String(redirect)}`);
  }
  const options = bare(request ? optionsOf(request) : {});
  for (const [name, value] of Object.entries(rest)) if (value !== undefined) options[name] = value;

  const record = toRecord(headers);
  const body = givenBody ?? (request && (await readRequestBody(request)));
  if (body === request?.body && isWebStream(body)) options.duplex = 'half';
  holdRequest(request?.signal, { request });
  return {
    url,
    writtenUrl,
    request,
    method: NORMALISED_METHOD.test(method) ? method.toUpperCase() : method,
    headers: record,
    body,
    canResend: !isStream(body),
    redirect,
    options,
  };
}

function isRequest(input: unknown): input is Request {
  return isObject(input) && typeof input.url === 'string' && typeof input.method === 'string';
}

function parseUrl(text: string): URL {
  try {
    return resolveUrl(text, globalThis.location?.href);
  } catch (cause) {
    throw maskError(causedBy(new TypeError(`Failed to parse URL from ${maskUrl(text)}`), cause));
  }
}

function optionsOf(request: Request): FetchCall['options'] {
  const fields = request as unknown as Record<PropertyKey, unknown>;
  const options: FetchCall['options'] = {};
  for (const name of REQUEST_FIELDS) {
    const value = fields[name];
    if (value != null && value !== '' && value !== STANDARD_DEFAULTS[name]) options[name] = value;
  }
  // No public interface gives a Request's dispatcher, and a redirect cannot go through the Request, whose URL is
  // fixed. Without this look, on undici 6, a request would silently bypass the program's proxy.
  const dispatcher = Object.getOwnPropertySymbols(request).find(
    (key) => String(key) === 'Symbol(dispatcher)',
  );
  if (dispatcher && fields[dispatcher]) options.dispatcher = fields[dispatcher];
  return options;
}

function toRecord(given: HeadersInit | undefined): Record<string, string> {
  const record: Record<string, string> = Object.create(null);
  if (given == null) return record;
  const names = given && !isIterable(given as object) ? Object.keys(given) : undefined;
  const spellings = new Map(names?.map((name) => [name.toLowerCase(), name]));
  // Headers of the runtime's own have been checked already.
  const headers =
    given instanceof Headers ? given : new Headers((names ? bare({ ...given }) : given) as HeadersInit);
  headers.forEach((value, name) => (record[spellings.get(name) ?? name] = value));
  return record;
}

/** Gives bytes, which can be sent again. If the Request was made from a stream, gives that stream unread. */
async function readRequestBody(request: Request): Promise<BodyInit | undefined> {
  const { body } = request;
  if (request.bodyUsed) throw new TypeError('The body of this Request has already been used');
  if (body === null) return undefined;
  // A form of the `form-data` package flows only when it is piped.
  if (isObject(body) && 'getBoundary' in body) return body;
  let source = request;
  if (isWebStream(body)) {
    try {
      // `request.body` is always a stream. The standard refuses this mode only if the Request was made from one.
      // The copy needs no headers and no signal, and following one is slow.
      const init: RequestInit = { method: 'POST', mode: 'no-cors', headers: [], signal: null };
      source = new (request.constructor as typeof Request)(request, init);
    } catch {
      return body;
    }
  }
  // React Native's Request cannot read a form or a file, and keeps here what it was given.
  const { _bodyInit: given } = request as { _bodyInit?: BodyInit };
  if (given) return given;
  const bytes = new Uint8Array(await source.arrayBuffer());
  // Some runtimes have no `body` at all, even on a GET.
  return body === undefined && bytes.length === 0 ? undefined : bytes;
}
