import type { HopRequest } from '../../core/adapter/transport';
import { settingsOf } from '../../core/call/context';
import { asksForHttp1 } from './global';
import type { DispatchHandler } from './handler';
import type { DispatchOptions } from './protocol';
import { Upload } from './upload';

/**
 * The options that make a dispatcher do one exchange and no more. `isConfigured` says that the program has set the
 * dispatcher up, so that its choice of protocol holds unless the call makes one. Its timeouts likewise hold with
 * `keepsTimeouts`.
 */
export function dispatchOptionsOf(
  request: HopRequest,
  handler: DispatchHandler,
  isConfigured: boolean,
  keepsTimeouts: boolean = isConfigured,
): DispatchOptions {
  const { parsedUrl: url, freshConnection, body, config } = request;
  const limits = keepsTimeouts ? settingsOf(config).limits : undefined;
  const replacesBoth = !keepsTimeouts || config.timeout || limits?.total;
  return {
    // undici keeps a pool for each spelling of an origin. Only `reset` requests use this one, so it stays empty.
    origin: freshConnection ? `${url.origin}/` : url.origin,
    path: request.path,
    method: request.method,
    headers: request.headers,
    body: body && (ArrayBuffer.isView(body.whole) ? body.whole : (handler.upload = new Upload(request))),
    reset: freshConnection || undefined,
    // A redirect interceptor would take the credentials to any origin.
    maxRedirections: 0,
    // undici 8 offers HTTP/2 by default.
    allowH2: isConfigured && !asksForHttp1(request) ? undefined : false,
    headersTimeout: replacesBoth || limits?.response ? 0 : undefined,
    bodyTimeout: replacesBoth || limits?.idle ? 0 : undefined,
    // undici copies the options to a plain object, where it would find these on a polluted prototype.
    query: undefined,
    upgrade: undefined,
    throwOnError: undefined,
  };
}
