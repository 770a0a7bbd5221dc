/* oxlint-disable no-explicit-any -- a test reads a body as it reads `response.data` */
import type { WrittenResponse } from '../../../core/index';
import type { Attachable } from '../stand-in/types';

/** A request that the mock has received. */
export interface MockCall {
  /** The method, in upper case. */
  method: string;
  /** The whole URL, with its query. */
  url: string;
  /** The request headers, with names in lower case. */
  headers: Record<string, string>;
  /**
   * The request body. JSON is parsed, a multipart form is a `FormData`, other text is a string, and the rest is
   * bytes.
   */
  body: any;
}

/** What a handler is given. */
export interface MockRequest extends MockCall {
  /** The values of the route's `{name}` parts, or of its named groups. */
  params: Record<string, string>;
  /** The query of the URL. */
  query: URLSearchParams;
}

/** What the mock answers to one request. */
export interface MockReply {
  /** The response status. The default is 200. */
  status?: number;
  /** The response headers. Give several `set-cookie` values as a list. */
  headers?: Record<string, string | number | string[] | undefined> | Headers;
  /** Sent as JSON, with that Content-Type unless `headers` has one. */
  json?: unknown;
  /** Text, bytes or a stream, sent as it is. A stream can be sent only once. */
  body?: WrittenResponse['body'] | ArrayBuffer;
  /** Milliseconds before the reply, 0 by default. Fake timers control it. With `Infinity` it never comes. */
  delay?: number;
  /** Fails the request with this code, such as `ECONNRESET`, in place of a response. */
  error?: string;
  /**
   * Really sends the request, by a built-in adapter, or gives it to the mock or cassette that the client had
   * before this one. It is still listed in `calls`, and each of its redirects needs a route too.
   */
  passThrough?: boolean;
}

/** Makes the reply to a request. */
export type MockHandler = (request: MockRequest) => MockReply | Promise<MockReply>;

/** A reply, or a function that makes one. */
export type Answer = MockReply | MockHandler;

/** `route` is a path, a whole URL or a RegExp. A list of replies is given in turn, and its last one repeats. */
type AddRoute = (route: string | URL | RegExp, reply?: Answer | readonly Answer[]) => Mock;

/**
 * A server for tests. List it in `features`, or `attach` it to a client. If several routes match a request, the
 * one added last wins. If none does, the request fails with `ERR_MOCK_UNMATCHED`.
 */
export interface Mock extends Attachable {
  /** Adds a route for GET requests. */
  get: AddRoute;
  /** Adds a route for HEAD requests. */
  head: AddRoute;
  /** Adds a route for POST requests. */
  post: AddRoute;
  /** Adds a route for PUT requests. */
  put: AddRoute;
  /** Adds a route for PATCH requests. */
  patch: AddRoute;
  /** Adds a route for DELETE requests. */
  delete: AddRoute;
  /** Adds a route for OPTIONS requests. */
  options: AddRoute;
  /** Adds a route for QUERY requests. */
  query: AddRoute;
  /** Adds a route for every method. */
  any: AddRoute;
  /** Every request so far, matched or not. Each retry and each redirect is one more. */
  readonly calls: MockCall[];
  /** Throws an error that names the replies that no request has asked for. */
  assertDone(): void;
  /** Forgets all routes and calls. */
  reset(): void;
}
