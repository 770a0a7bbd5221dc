import { findHeader, type HopRequest, type HopResponse, hrefOf } from '../../core/adapter/transport';
import { copyConfig } from '../../core/call/context';
import { causedBy, isAxiosError, RezoError } from '../../core/errors/rezo-error';
import { nodeTransport } from '../node/index';
import { withBareAgents } from './default-dispatcher';

/** Options that change nothing outside a browser. Any other, such as Bun's `tls` or Deno's `client`, needs fetch. */
const IDLE_OPTION = /^(cache|credentials|duplex|keepalive|mode|priority|window)$/;

/** A mock or a wrapper must be called, so only the function that the runtime came with counts. */
function isRuntimeFetch(fetcher: object): boolean {
  const source = Function.prototype.toString.call(fetcher);
  if (process.versions.bun)
    return /^function fetch\(\) \{\s*\[native code]/.test(source) && 'preconnect' in fetcher;
  return /^function fetch\(.*\blazyFetch\(/s.test(source);
}

/**
 * The fetch of Bun and Deno takes no dispatcher. It chooses its own proxy, decompresses without limit, and passes
 * off some broken bodies as whole. So `node:http` does the exchange, unless the program needs that fetch itself.
 */
export function sendInPlaceOfFetch(request: HopRequest, fetcher: object): Promise<HopResponse> | undefined {
  const { config, handle, method, body } = request;
  const options = Object.entries(config.fetchOptions ?? {});
  if (!isRuntimeFetch(fetcher) || options.some(([name, value]) => value != null && !IDLE_OPTION.test(name)))
    return undefined;
  const { httpAgent, httpsAgent } = withBareAgents(request).config;
  const agents = { httpAgent: config.httpAgent ?? httpAgent, httpsAgent: config.httpsAgent ?? httpsAgent };
  // As fetch does, this measures a whole body itself.
  const headers = { ...request.headers };
  const length = findHeader(headers, 'content-length');
  if (length && body?.whole) headers[length] = String(body.length);
  const showRequest = (): unknown =>
    (handle.request = new Request(hrefOf(request), { method, headers: headers as HeadersInit }));
  return nodeTransport
    .send({ ...request, headers, config: copyConfig(config, { ...agents, transport: undefined }) })
    .then(
      (reply) => (showRequest(), reply),
      (error: unknown) => {
        if (isAxiosError(error)) throw error;
        throw causedBy(new RezoError('Network Error', 'ERR_NETWORK', config, showRequest()), error);
      },
    );
}
