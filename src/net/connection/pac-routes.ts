import { type HopRequest, type HopResponse, hrefOf, type SendHop } from '../../core/adapter/transport';
import { loadPac } from '../proxy/pac-loader';
import { proxyFailure } from './options';

declare module '../../core/adapter/transport' {
  interface ProxyChoice {
    /** What a PAC script has answered for the hop, in its order. `undefined` stands for DIRECT. */
    routes?: (URL | undefined)[];
  }
}

/** Runs the hop's PAC script before a connection is chosen, so that hops with the same answer can share one. */
export function sendByScript(request: HopRequest, send: SendHop): Promise<HopResponse> {
  const { handle } = request;
  const { url } = request.proxy!;
  return new Promise((resolve, reject) => {
    const asking = new AbortController();
    handle.onAbort = (reason) => {
      asking.abort(reason);
      reject(reason);
    };
    handle.enter('proxy');
    const ask = async (): Promise<void> => {
      const routes = await loadPac()
        .findProxies(url, new URL(hrefOf(request)), asking.signal)
        .catch((error: Error) => Promise.reject(proxyFailure(error, request)));
      asking.signal.throwIfAborted();
      resolve(send({ ...request, proxy: { url, timeout: undefined, routes } }));
    };
    ask().catch(reject);
  });
}
