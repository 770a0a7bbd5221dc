import type { Dispatcher } from 'undici';
import { type HopRequest, type HopResponse, hrefOf } from '../../core/adapter/transport';
import type { RequestBody } from '../../core/body/body';
import { unfitPeer } from '../../core/errors/failures';
import { proxyFailure } from '../../net/connection/options';
import { forwardedHeaders, isForwarded, tunnelledHeaders } from '../../net/connection/through-proxy';
import { sendAfterPoll } from '../../net/http/idle';
import { iteratorOf } from '../../runtime/streams/chunks';
import { hasFlagDispatcher, isBareAgent, waitsForPoll } from '../fetch-bridge/default-dispatcher';
import { unpooled } from '../fetch-bridge/socket';
import { isRefusal } from './errors';
import { fallBack, hasOwnRoute, reasonToFallBack, weaknessFor } from './fallback';
import { ControlledHandler, UndiciHandler } from './handler';
import { loadUndici } from './package';
import { dispatchOnRoute } from './pools';

let Handler: typeof UndiciHandler | undefined;

/** Sends through undici's global dispatcher where that can do all that the request asks, and else on our own pools. */
export function sendUndici(request: HopRequest): Promise<HopResponse> {
  const undici = loadUndici();
  const { config, handle } = request;
  const isRouted = hasOwnRoute(request);
  const reason = reasonToFallBack(request, isRouted);
  if (reason) return fallBack(request, reason, true);
  // Versions from before this export lose status texts, and hide the connection that a request is on.
  if (!undici.ProxyAgent) throw unfitPeer('The undici adapter', 'undici', 'undici@7');

  const global = undici.getGlobalDispatcher();
  const mustBypass = isRouted || hasFlagDispatcher();
  const isProgramsOwn = !mustBypass && !isBareAgent(global);
  // A dispatcher with settings is never bypassed for a weakness of undici's.
  const weakness = !isProgramsOwn && weaknessFor(request);
  if (weakness) return fallBack(request, weakness, isRouted);
  // undici's own connector cannot be stopped while it connects.
  const mayStop = handle.timed || config.signal || config.cancelToken;
  const dispatcher = isProgramsOwn || !(mustBypass || mayStop) ? global : undefined;
  if (!waitsForPoll(request, dispatcher)) return dispatch(request, dispatcher, isRouted);
  return sendAfterPoll(request, () => dispatch(request, dispatcher, isRouted));
}

function dispatch(
  request: HopRequest,
  dispatcher: Dispatcher | undefined,
  isRouted: boolean,
): Promise<HopResponse> {
  // Version 8 exports this wrapper for the style of handler that it dropped.
  Handler ??= 'Dispatcher1Wrapper' in loadUndici() ? ControlledHandler : UndiciHandler;
  const handler = new Handler(request.handle);
  try {
    const options = (request.handle.request = optionsOf(request, handler));
    if (dispatcher) dispatcher.dispatch(options, handler as Dispatcher.DispatchHandler);
    else dispatchOnRoute(request, options, handler, isRouted);
  } catch (error) {
    handler.cancel(error as Error);
  }

  const { failure, response } = handler;
  if (failure && isRefusal(failure) && (!dispatcher || isBareAgent(dispatcher))) {
    response.catch(() => {});
    return fallBack(request, `what undici refuses (${failure.message})`, isRouted);
  }
  return request.proxy
    ? response.catch((error: Error) => Promise.reject(proxyFailure(error, request)))
    : response;
}

function optionsOf(request: HopRequest, handler: UndiciHandler): Dispatcher.DispatchOptions {
  const { url, freshConnection, body, proxy } = request;
  const options = {
    origin: freshConnection ? unpooled(url.origin) : url.origin,
    path: request.path,
    method: request.method,
    headers: request.headers,
    body: body && ((ArrayBuffer.isView(body.whole) ? body.whole : streamed(body, handler)) as Uint8Array),
    reset: freshConnection || undefined,
    headersTimeout: 0,
    bodyTimeout: 0,
  };
  if (!proxy) return options;
  if (!isForwarded(request)) return Object.assign(options, { headers: tunnelledHeaders(request) });
  // Without a `servername`, undici takes one from the Host header, and reconnects each time that it changes.
  const { origin, hostname: servername } = proxy.url;
  return Object.assign(options, {
    origin,
    servername,
    path: hrefOf(request),
    headers: forwardedHeaders(request, proxy),
  });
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
