import { badOption, type HopRequest, type HopResponse, type RequestConfig } from '../../../core/index';
import { nextHop } from '../../../net/redirect/next-hop';
import { after } from '../../../runtime/awaitable';
import { isNodeStream, kindOf, listOf } from '../../../runtime/kinds';
import { READ_AHEAD } from '../../../runtime/streams/web-streams';
import { type FetchCall, type FetchInput, holdRequest, readFetchCall } from '../../transfer/index';
import { CallCookies } from '../call-cookies';
import { whenSaved } from '../file/saving';
import { accessTo, type AnyJar } from '../foreign';
import { CookieJar } from '../jar';
import type { CookieContext, CookieJarLike } from '../rules/types';
import { exchangeCookies, startVisit } from '../steps';
import { CheckedBody } from './checked-body';
import { amend, define } from '../../../runtime/properties';

// The adapters' cookie step and redirect rules, around a fetch that is told to follow nothing itself.

/** Each library declares its own Request and Response, so the types are taken from the function given. */
type AnyFetch = (input: never, init?: never) => Promise<unknown>;
/** One jar, or several. */
type Jars = CookieJarLike | readonly CookieJarLike[];

/** The `fetch` that `withCookies` returns. */
export interface FetchWithCookies<Fetch extends AnyFetch = typeof fetch, Jar = CookieJar> {
  /**
   * Calls the wrapped fetch with the jar's cookies, and returns that fetch's own `Response`.
   *
   * - `redirect: 'follow'` follows 301, 302, 303, 307 and 308. `'manual'` returns the 3xx, and `'error'`
   *   rejects. All three store cookies.
   * - With `credentials: 'omit'`, the jar is neither read nor written.
   * - Other options go to the wrapped fetch for each redirect too. So `integrity` is also checked against a
   *   3xx response, and fails there.
   */
  (
    input: Parameters<Fetch>[0],
    init?: Parameters<Fetch>[1] & {
      /** The most redirects to follow. node-fetch's `follow` works too. @default 20 */
      maxRedirect?: number;
    },
  ): Promise<Awaited<ReturnType<Fetch>>>;
  /** The jar, or the jars, that this function reads and writes. */
  readonly jar: Jar;
}

const FOLLOWED_STATUSES = [301, 302, 303, 307, 308];
/** By response body. Node 20 would collect a joined signal, or its source, while the body is still read. */
const signals = new WeakMap<object, unknown[]>();

/**
 * Gives `fetch` a jar, which is read and written for each redirect too.
 *
 * @param fetch The global `fetch`, undici's, or node-fetch 2 or 3.
 * @param jar Any jar, or an array of jars. By default, a new `CookieJar`.
 */
export function withCookies<Fetch extends AnyFetch, Jar extends Jars = CookieJar>(
  fetch: Fetch,
  jar: Jar = new CookieJar() as Jars as Jar,
): FetchWithCookies<Fetch, Jar> {
  if (typeof fetch !== 'function') throw badOption('fetch', 'a function', fetch);
  const jars = Array.isArray(jar) ? new CallCookies(jar.map(accessTo), undefined) : accessTo(jar);
  const stores = (listOf(jar) as AnyJar[]).map(({ store }) => store);
  const cookies: CookieContext = {
    read: (...call) => jars.read(...call),
    write: (...call) => after(jars.write(...call), () => whenSaved(stores)),
  };
  const wrapped = async (input: FetchInput, init?: RequestInit): Promise<Response> =>
    follow(fetch as unknown as typeof globalThis.fetch, await readFetchCall(input, init), cookies);
  define(wrapped, 'jar', { value: jar, enumerable: true });
  return wrapped as unknown as FetchWithCookies<Fetch, Jar>;
}

async function follow(fetcher: typeof fetch, call: FetchCall, cookies: CookieContext): Promise<Response> {
  // `follow` is node-fetch's name for the same limit.
  const { maxRedirect: limit = call.options.follow ?? 20, ...options } = call.options;
  if (typeof limit !== 'number' || !(limit >= 0))
    throw new TypeError('maxRedirect must be a number from 0 up');
  const checked = new CheckedBody(call.body);
  const stop = checked.stopper?.signal;
  if (stop) options.signal = options.signal ? AbortSignal.any([options.signal, stop]) : stop;
  let carrier = carrierOf(call);
  const send = async ({ parsedUrl: url, method, headers, body }: HopRequest): Promise<HopResponse> => {
    const init = amend(options, { method, headers, body: body && checked.body, redirect: 'manual' });
    const input = carrier ?? url.href;
    carrier = undefined;
    let response: Response;
    try {
      response = await fetcher(input, init as RequestInit);
    } catch (error) {
      // node-fetch does not give the reason for an abort.
      throw stop?.reason ?? error;
    }
    holdRequest(response.body, call);
    if (stop && response.body) signals.set(response.body, [options.signal, call.options.signal]);
    return toReply(response);
  };

  const visit = call.options.credentials === 'omit' ? undefined : startVisit(cookies);
  let request = firstHop(call);
  for (let followed = 0; ; followed += 1) {
    const reply = await exchangeCookies(request, send, visit);
    const isFinal =
      !FOLLOWED_STATUSES.includes(reply.status) ||
      call.redirect === 'manual' ||
      (call.redirect === 'follow' && !reply.headers.location);
    if (isFinal) return followed > 0 ? markRedirected(reply.native as Response) : (reply.native as Response);
    await reply.discard();
    if (call.redirect === 'error') throw failure(`redirect is 'error', and the reply was a ${reply.status}`);
    try {
      request = nextHop(request, reply, limit - followed)!;
    } catch (cause) {
      throw failure((cause as Error).message, { cause });
    }
    if (request.body?.canResend === false) {
      throw failure(`a stream body cannot be sent again to follow a ${reply.status} redirect`);
    }
  }
}

/**
 * A copy of a standard Request, for the first hop. It carries what no public field gives, such as a dispatcher.
 * No later hop can have that, because a Request's URL is fixed.
 */
function carrierOf({ request, url }: FetchCall): Request | undefined {
  if (!request || !('cache' in request) || kindOf(request) !== 'Request') return undefined;
  // The body has been taken already. It goes in the second argument, with all else that is public.
  const copy = new (request.constructor as typeof Request)(request, {
    body: request.body && '',
    signal: null,
  });
  // The fetch of another library takes it for a URL.
  define(copy, 'toString', { value: () => url.href });
  return copy;
}

/** Holds only what the cookie and redirect steps read. The wrapped fetch handles the connection and the body. */
function firstHop(call: FetchCall): HopRequest {
  const { url, method, headers, canResend } = call;
  const config = {} as RequestConfig;
  const body = call.body === undefined ? undefined : { canResend };
  return { parsedUrl: url, path: url.pathname + url.search, method, headers, body, config } as HopRequest;
}

function toReply(response: Response): HopResponse {
  const setCookie = setCookieLines(response.headers);
  const headers: HopResponse['headers'] = {
    location: response.headers.get('location') ?? undefined,
    'set-cookie': setCookie.length > 0 ? setCookie : undefined,
  };
  // If the fetch followed redirects anyway, the cookies belong to the final URL.
  const url = response.redirected ? response.url : undefined;
  const discard = (): void => discardBody(response.body);
  return { status: response.status, headers, url, discard, native: response } as HopResponse;
}

function setCookieLines(headers: Headers & { raw?(): Record<string, string[]> }): string[] {
  const lines = headers.getSetCookie?.() ?? headers.raw?.()['set-cookie'];
  // If the lines are joined, a comma before `name=` starts a new cookie. The comma in a date does not.
  return lines ?? headers.get('set-cookie')?.split(/,\s*(?=[^\s;,=]+=)/) ?? [];
}

function discardBody(body: unknown): void {
  if (!isNodeStream(body)) return void (body as ReadableStream | null)?.cancel?.().catch(() => {});
  // Reading a short body to its end keeps the connection for the next hop.
  let bytes = 0;
  body.on('error', () => {});
  body.on('data', (chunk: Uint8Array) => {
    if ((bytes += chunk.length) > READ_AHEAD) (body as { destroy?(): void }).destroy?.();
  });
}

/** The wrapped fetch saw only the last hop, so it has the right `url` but knows of no redirect. */
function markRedirected(response: Response): Response {
  const { clone } = response;
  return Object.defineProperties(response, {
    redirected: { value: true, configurable: true },
    clone: { value: () => markRedirected(clone.call(response)), configurable: true, writable: true },
  });
}

function failure(reason: string, options?: ErrorOptions): TypeError {
  return new TypeError(`fetch failed: ${reason}`, options);
}
