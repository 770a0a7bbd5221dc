import { type HopRequest, type HopResponse, hrefOf } from '../../core/adapter/transport';
import { unfitPeer } from '../../core/errors/failures';
import { proxyFailure } from '../../net/connection/options';
import { forwardedHeaders, isForwarded, tunnelledHeaders } from '../../net/connection/through-proxy';
import { bare } from '../../runtime/properties';
import { type Check, dispatchChecked } from '../dispatcher/check';
import { isRefusal } from '../dispatcher/errors';
import { hasFlagDispatcher, isBareAgent } from '../dispatcher/global';
import { ControlledHandler, DispatchHandler } from '../dispatcher/handler';
import { dispatchOptionsOf } from '../dispatcher/options';
import type { Dispatcher, DispatchOptions, Handler } from '../dispatcher/protocol';
import { fallBack, hasOwnRoute, reasonToFallBack, riskInUndici } from './fallback';
import { loadUndici } from './package';
import { dispatchOnRoute } from './pools';

let HandlerClass: typeof DispatchHandler | undefined;

/** Sends through undici's global dispatcher where that can do all that the request asks, and else on our own pools. */
export function sendUndici(request: HopRequest): Promise<HopResponse> {
  const undici = loadUndici();
  const { config, handle } = request;
  const isRouted = hasOwnRoute(request);
  const reason = reasonToFallBack(request, isRouted);
  if (reason) return fallBack(request, reason, true);
  // This export came with version 6.1, the oldest that we support.
  if (!undici.util?.headerNameToString) throw unfitPeer('The undici adapter', 'undici', 'undici@7');

  const global = undici.getGlobalDispatcher() as unknown as Dispatcher;
  const mustBypass = isRouted || hasFlagDispatcher();
  const isProgramsOwn = !mustBypass && !isBareAgent(global);
  // A dispatcher with settings is always used, even where undici has such a risk.
  const risk = !isProgramsOwn && riskInUndici(request);
  if (risk) return fallBack(request, risk, isRouted);
  // undici's own connector cannot be stopped while it connects.
  const mayStop = handle.timed || config.signal || config.cancelToken;
  const dispatcher = isProgramsOwn || !(mustBypass || mayStop) ? global : undefined;
  return dispatchChecked(request, (check) => dispatch(request, dispatcher, isRouted, isProgramsOwn, check));
}

function dispatch(
  request: HopRequest,
  dispatcher: Dispatcher | undefined,
  isRouted: boolean,
  isProgramsOwn: boolean,
  check: Check | undefined,
): Promise<HopResponse> {
  // Version 8 exports this wrapper for the style of handler that it dropped.
  HandlerClass ??= 'Dispatcher1Wrapper' in loadUndici() ? ControlledHandler : DispatchHandler;
  const handler = new HandlerClass(request, check, loadUndici().util.headerNameToString);
  try {
    const options = (request.handle.request = viaProxy(
      dispatchOptionsOf(request, handler, isProgramsOwn),
      request,
    ));
    if (Symbol.iterator in options.headers) options.headers = bare({ ...options.headers });
    if (dispatcher) dispatcher.dispatch(options, handler as Handler);
    else dispatchOnRoute(request, options, handler, isRouted);
  } catch (error) {
    handler.cancel(error as Error);
  }

  const { failure, response } = handler;
  if (failure && isRefusal(failure) && !isProgramsOwn) {
    response.catch(() => {});
    return fallBack(request, `what undici refuses (${failure.message})`, isRouted);
  }
  return request.proxy
    ? response.catch((error: Error) => Promise.reject(proxyFailure(error, request)))
    : response;
}

function viaProxy(options: DispatchOptions, request: HopRequest): DispatchOptions {
  const { proxy } = request;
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
