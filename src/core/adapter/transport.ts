import type { BodyFeed } from '../../runtime/streams/web-streams';
import type { RequestBody } from '../body/body';
import type { Attempt } from './attempt';
import type { RequestConfig } from '../types/config';
import type { Phase } from '../types/timing';

export interface ProxyChoice {
  /** With the credentials, if there are any. */
  url: URL;
  timeout?: number;
}

export type WireHeaders = Record<string, string | string[]>;

export type SendHop = (request: HopRequest) => Promise<HopResponse>;

/** Does one exchange. It knows nothing of redirects, cookies, retry, timers or status validation. */
export interface Transport {
  /** Resolves when the response headers arrive. Rejects with the runtime's own error, or a `RezoError`. */
  send(request: HopRequest): Promise<HopResponse>;
  /** Without it, the transport works wherever it is built. */
  isAvailable?(): boolean;
  /** Set if the runtime opens the connections, so that no connection option applies. Errors quote it. */
  readonly connectedBy?: string;
  /** Another process does the exchange, so a phase is reported some time after it began. */
  readonly reportsLate?: boolean;
  /** Response types give web streams, Blobs and ArrayBuffers rather than what Node programs expect. */
  readonly webTypes?: boolean;
  /** The runtime turns the body into `data` by itself, and never shows the bytes. */
  readonly readsBodies?: boolean;
  /** As on axios's xhr, a Basic user name goes as Latin-1 unless `encodeBasicAuthUsername` is set. */
  readonly latin1UserName?: boolean;
}

export interface HopRequest {
  /** Upper case. */
  method: string;
  /** With the params, and without credentials. */
  url: string;
  /** Says where to connect. It holds no credentials; for the request target, read `path`. */
  parsedUrl: URL;
  /** Path and query, exactly as they go on the wire. */
  path: string;
  /** In the caller's order and spelling. */
  headers: WireHeaders;
  body: RequestBody | undefined;
  /** The proxy chosen for this hop. */
  proxy: ProxyChoice | undefined;
  /** Set on the resend that follows a `stale` failure: no pooled connection may be used. */
  freshConnection?: boolean;
  /** How many redirects led to this hop. */
  redirectCount?: number;
  /** Whether any of them, or a program's step, led to another origin. */
  leftOrigin?: boolean;
  /** For a transport that reads bodies: how to read this one, which then lasts as long as it flows. */
  readAs?: 'text' | 'bytes';
  /** For the options that concern the connection. */
  config: RequestConfig;
  /** The attempt that sends it. A transport needs only what `AbortHandle` has. */
  handle: Attempt;
}

export interface HopResponse {
  status: number;
  statusText: string;
  /** Names in lower case. `set-cookie` is always an array. */
  headers: Record<string, string | string[] | undefined>;
  /** Read once. It throws if the message is cut short. */
  body: AsyncIterable<Uint8Array>;
  /** Stands in for `body` where the runtime makes the response's `data` itself. `count` is called with the bytes so far. */
  read?(count: (bytes: number) => void): Promise<unknown>;
  /** Makes the response's stream, on a runtime that has no web streams. */
  toStream?(feed: BodyFeed): unknown;
  /** Gives up the body unread, keeping the connection where that is quick. */
  discard(): void | Promise<void>;
  /** It was read from a socket of this process, where others may be arriving at the same time. */
  fromSocket?: boolean;
  /** The runtime has already undone the Content-Encoding. */
  decoded?: boolean;
  /** Content-Length does not give the length of `body`, which has been decoded. */
  lengthUnknown?: boolean;
  /** The transport has reported download progress by itself. */
  progressReported?: boolean;
  /** Of a `data:` URL, which has a type but no headers. */
  mediaType?: string;
  /** Where the runtime ended up, if it followed redirects itself. */
  url?: string;
  /** Set if a program's step, and no redirect, sent the request to `url`. It names the headers that were withheld. */
  movedWithout?: string[];
  /** The runtime's own response object. */
  native?: object;
}

export interface UploadStream {
  once(event: 'finish' | 'close', listener: () => void): unknown;
}

/** A transport uses this to report its phases, and to learn that the request was cancelled. */
export interface AbortHandle {
  /** The transport puts its teardown here. It is called at most once, when the request fails for any reason. */
  onAbort: ((reason: Error) => void) | undefined;
  /** The runtime's own request object, for `response.request` and `error.request`. */
  request: unknown;
  /** The transport sets this before it rejects, if a reused connection died before any reply. */
  stale: boolean;
  /** Whether any timeout is set, so that phases which only matter to timers can go unwatched. */
  readonly timed: boolean;
  /** Each hop starts in `connect`. Report `response` once connected, or at once if that cannot be seen. */
  enter(phase: Phase): void;
  /** The host name has been resolved. */
  resolved(): void;
  /** The request body is going out through this stream, which may outlast an early answer. */
  sending?(upload: UploadStream): void;
  /** Part of the request body went out. */
  sent(): void;
  /** Fails the request, for example when its body source throws. */
  abort(reason: unknown): void;
}

/** How the program wrote a URL, for a transport whose runtime resolves it. A changed URL has no entry. */
export const writtenUrls: WeakMap<URL, string> = /* @__PURE__ */ new WeakMap();

export function hrefOf({ parsedUrl: url, path }: Pick<HopRequest, 'parsedUrl' | 'path'>): string {
  const slashes = url.href.startsWith('//', url.protocol.length) ? '//' : '';
  return `${url.protocol}${slashes}${url.host}${path}`;
}

/** The spelling under which `headers` holds `lowerCaseName`, if it does. */
export function findHeader(headers: WireHeaders, lowerCaseName: string): string | undefined {
  for (const name of Object.keys(headers)) {
    if (name.length === lowerCaseName.length && name.toLowerCase() === lowerCaseName) return name;
  }
  return undefined;
}

export function headerOf(headers: WireHeaders, lowerCaseName: string): string | undefined {
  const spelling = findHeader(headers, lowerCaseName);
  return spelling && String(headers[spelling]);
}

/** The request that a redirect goes on from. Another origin's redirect must not get back what that origin was denied. */
export function asAnswered(request: HopRequest, { movedWithout }: HopResponse): HopRequest {
  if (!movedWithout) return request;
  const headers = { ...request.headers };
  for (const name of Object.keys(headers))
    if (movedWithout.includes(name.toLowerCase())) delete headers[name];
  return { ...request, headers, leftOrigin: true };
}
