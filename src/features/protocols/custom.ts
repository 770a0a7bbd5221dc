import {
  copyConfig,
  type HopRequest,
  type HopResponse,
  hrefOf,
  notSupported,
  type Platform,
  RezoError,
  toHopResponse,
  type Transport,
} from '../../core/index';
import { abortWith } from '../../runtime/abort';
import type { ProtocolTransport } from './types';

type Handler = Extract<ProtocolTransport, Function>;

async function sendTo(handler: Handler, request: HopRequest): Promise<HopResponse> {
  const { method, headers, handle, config, parsedUrl: url, proxy } = request;
  if (proxy) throw notSupported('A proxy', `by protocols['${url.protocol}']`, config);
  const controller = new AbortController();
  const { signal } = controller;
  handle.onAbort = (reason) => abortWith(controller, reason);
  handle.enter('response');
  const answer = await handler({ url: hrefOf(request), method, headers, body: request.body?.open(), signal });
  if (!answer)
    throw new RezoError(`protocols['${url.protocol}'] gave no response`, 'ERR_BAD_RESPONSE', config);
  const reply = toHopResponse(answer);
  if (signal.aborted) void reply.discard();
  else signal.addEventListener('abort', reply.discard);
  return reply;
}

/** A transport for an entry of the `protocols` option. */
export function customTransport(given: ProtocolTransport, { transports }: Platform): Transport {
  if (typeof given === 'function') return { send: (request) => sendTo(given, request) };
  const overrides = { transport: given, httpVersion: 1 };
  return {
    send: (request) => transports.http!.send({ ...request, config: copyConfig(request.config, overrides) }),
  };
}
