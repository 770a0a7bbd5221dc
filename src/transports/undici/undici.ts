import type { Dispatcher } from 'undici';
import type { HopRequest, HopResponse } from '../../core/adapter/transport';
import type { RequestBody } from '../../core/body/body';
import { unfitPeer } from '../../core/errors/failures';
import { needsNodeTransport } from '../../net/connection/options';
import { sendAfterPoll } from '../../net/http/idle';
import { takesManyWrites } from '../../net/http/resets';
import { iteratorOf } from '../../runtime/streams/chunks';
import {
  hasFlagDispatcher,
  isBareAgent,
  waitsForPoll,
  withBareAgents,
} from '../fetch-bridge/default-dispatcher';
import { unpooled } from '../fetch-bridge/socket';
import { nodeTransport } from '../node/index';
import { dispatchAbortably } from './agent';
import { isRefusal } from './errors';
import { ControlledHandler, UndiciHandler } from './handler';
import { loadUndici } from './package';

/** Bun puts a stand-in, which cannot dispatch, in the package's place. */
const IS_BUN: boolean = 'bun' in process.versions;

let Handler: typeof UndiciHandler | undefined;

export function sendUndici(request: HopRequest): Promise<HopResponse> {
  const undici = loadUndici();
  const { config, body } = request;
  if (IS_BUN || config.transport || needsNodeTransport(request)) return nodeTransport.send(request);
  // Versions from before this export lose status texts, and hide the connection that a request is on.
  if (!undici.ProxyAgent) throw unfitPeer('The undici adapter', 'undici', 'undici@7');
  const dispatcher = undici.getGlobalDispatcher();
  // undici loses an answer that comes in mid-upload. A dispatcher with settings is never bypassed for that.
  if ((takesManyWrites(body) && isBareAgent(dispatcher)) || hasFlagDispatcher())
    return nodeTransport.send(withBareAgents(request));
  if (!waitsForPoll(request, dispatcher)) return dispatch(request, dispatcher);
  return sendAfterPoll(request, () => dispatch(request, dispatcher));
}

function dispatch(request: HopRequest, dispatcher: Dispatcher): Promise<HopResponse> {
  const { config, handle } = request;
  // Version 8 exports this wrapper for the style of handler that it dropped.
  Handler ??= 'Dispatcher1Wrapper' in loadUndici() ? ControlledHandler : UndiciHandler;
  const handler = new Handler(handle);
  const options = (handle.request = optionsOf(request, handler));
  if ((handle.timed || config.signal || config.cancelToken) && isBareAgent(dispatcher))
    dispatchAbortably(options, handler);
  else dispatcher.dispatch(options, handler as Dispatcher.DispatchHandler);

  if (!handler.failure || !isRefusal(handler.failure) || !isBareAgent(dispatcher)) return handler.response;
  handler.response.catch(() => {});
  return nodeTransport.send(withBareAgents(request));
}

function optionsOf(request: HopRequest, handler: UndiciHandler): Dispatcher.DispatchOptions {
  const { url, freshConnection, body } = request;
  return {
    origin: freshConnection ? unpooled(url.origin) : url.origin,
    path: request.path,
    method: request.method,
    headers: request.headers,
    body: body && ((ArrayBuffer.isView(body.whole) ? body.whole : streamed(body, handler)) as Uint8Array),
    reset: freshConnection || undefined,
    headersTimeout: 0,
    bodyTimeout: 0,
  };
}

/** Throws if the upload is stopped, so that undici never ends a partial body as if it were complete. */
async function* streamed(body: RequestBody, handler: UndiciHandler): AsyncIterable<Uint8Array> {
  const chunks = (handler.upload = iteratorOf(body.open()));
  for (;;) {
    const { done, value } = await chunks.next().catch((error: unknown) => {
      if (handler.upload) handler.handle.abort(error);
      throw error;
    });
    if (!handler.upload) throw new Error('The upload was stopped');
    if (done) return;
    yield value;
    handler.handle.sent();
  }
}
