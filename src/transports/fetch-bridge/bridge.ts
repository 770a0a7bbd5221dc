import {
  type AbortHandle,
  findHeader,
  type HopRequest,
  type UploadStream,
  type WireHeaders,
} from '../../core/adapter/transport';
import { filterBody, type RequestBody } from '../../core/body/body';
import { hasConnectionSettings } from '../../net/connection/options';
import { nodeTransport } from '../node/index';
import { type DispatchOptions, type Handler, HandlerDriver } from './handler';

/** Performs fetch's exchange over `node:http` or `node:http2`, which has the connection options that fetch lacks. */
export async function bridge(
  request: HopRequest,
  options: DispatchOptions,
  handler: Handler,
  onUpload: (upload: UploadStream) => void,
): Promise<void> {
  const outer = request.handle;
  let aborted = false;
  const handle: AbortHandle = {
    onAbort: undefined,
    request: undefined,
    stale: false,
    timed: outer.timed,
    enter: (phase) => outer.enter(phase),
    resolved: () => outer.resolved(),
    sending(upload) {
      outer.sending?.(upload);
      onUpload(upload);
    },
    sent: () => outer.sent(),
    abort: (reason) => outer.abort(reason),
  };
  const driver = new HandlerDriver(handler, (reason) => {
    if (aborted) return;
    aborted = true;
    handle.onAbort?.(reason);
  });

  try {
    driver.start();
    if (aborted) return;
    const body = bodyOf(request, options, () => aborted);
    const headers = headersOf(request, options);
    const response = await nodeTransport.send({ ...request, headers, body, handle });
    driver.respond(response.status, response.headers, response.statusText);
    for await (const chunk of response.body) {
      if (aborted) return;
      await driver.write(chunk);
    }
    if (!aborted) driver.end();
  } catch (error) {
    outer.stale = handle.stale;
    driver.abort(error as Error);
    driver.fail(error);
  }
}

/** The headers that fetch sends, since a wrapper may have added some, plus ours that fetch drops. */
function headersOf(request: HopRequest, { headers: given }: DispatchOptions): WireHeaders {
  const headers: WireHeaders = Object.create(null);
  if (!Array.isArray(given)) Object.assign(headers, given);
  else for (let index = 0; index < given.length; index += 2) headers[given[index]] = given[index + 1];
  for (const name of ['host', 'content-length']) {
    const spelling = findHeader(request.headers, name);
    if (spelling && !findHeader(headers, name)) headers[spelling] = request.headers[spelling];
  }
  // Node would add these two by itself, but not as fetch spells them.
  const { url, config } = request;
  const agent = url.protocol === 'https:' ? config.httpsAgent : config.httpAgent;
  const staysOpen =
    agent?.keepAlive && !hasConnectionSettings(config) && !request.freshConnection && !request.proxy;
  if (!findHeader(headers, 'host')) headers.host = url.host;
  if (staysOpen && !findHeader(headers, 'connection')) headers.connection = 'keep-alive';
  return headers;
}

/** fetch drops the body of a GET, so in that case the request's own body is used. */
function bodyOf(
  { body }: HopRequest,
  { body: chunks }: DispatchOptions,
  isAborted: () => boolean,
): RequestBody | undefined {
  if (!chunks) return body;
  const given = { length: body?.length, whole: undefined, replayable: false, open: () => chunks };
  return filterBody(given, async function* (source): AsyncIterable<Uint8Array> {
    yield* source;
    // fetch ends the chunks of a source that has failed as if they were whole.
    if (isAborted()) throw new Error('The upload was stopped');
  });
}
