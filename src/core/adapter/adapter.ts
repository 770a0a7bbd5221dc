import { markBuiltIn } from '../call/built-in';
import { contextOf } from '../call/context';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import { notSupported } from '../errors/failures';
import type { AxiosResponse } from '../types/response';
import { exchangeCookies } from '../../features/cookies/index';
import type { Transport } from './transport';
import { Exchange } from './attempt';
import { sendOverWire } from './wire';
import { followRedirects } from './redirects';
import { prepareRequest } from './request';
import { prepareBody } from './request-body';
import { createResponse, settle } from './response';
import { bufferBody, streamBody } from './response-body';
import type { DisguiseSource, HopStep, SendHop } from './step';
import { traceHop } from '../../features/trace/hop';
import { withXsrfToken } from './xsrf';

/** Loaded by the first request that has a cache or names a cache mode. */
let cacheStep: typeof import('../../features/cache/step/step') | undefined;

function throughCache(exchange: Exchange, transport: Transport, wire: SendHop): SendHop {
  return async (request) =>
    (cacheStep ??= await import('../../features/cache/step/step')).sendThroughCache(
      request,
      exchange,
      transport,
      wire,
    );
}

function around(step: HopStep, next: SendHop): SendHop {
  return (request) => step(request, next);
}

/** The steps of each hop, outermost first: cookies → stealth → trace → cache → proxy choice, decoding → transport. */
function hopSteps(exchange: Exchange, own: Transport): SendHop {
  const stealth = exchange.config.stealth as DisguiseSource | false | undefined;
  const disguise = stealth && stealth.disguise(own, exchange.config);
  const transport = disguise || own;
  const context = contextOf(exchange.config);
  let send: SendHop = (request) =>
    sendOverWire(transport.webTypes ? withXsrfToken(request) : request, exchange, transport);
  if (context?.cache || typeof exchange.config.cache === 'string')
    send = throughCache(exchange, transport, send);
  if (context?.trace) send = around(traceHop, send);
  if (disguise) send = around(disguise.step, send);
  if (context?.cookies) send = around(exchangeCookies, send);
  return send;
}

async function perform(exchange: Exchange, transport: Transport): Promise<AxiosResponse> {
  const { config, journey } = exchange;
  const checksum =
    config.checksum &&
    new (await import('../../features/checksum/checksum')).Checksum(config.checksum, config);
  if (checksum) exchange.throwIfAborted();
  if (checksum && transport.readsBodies) throw notSupported('checksum', 'by this adapter', config);
  const preparing = prepareBody(exchange, transport);
  // With nothing to wait for, the request starts before the caller's next statement, as it does in axios.
  const request = prepareRequest(
    exchange,
    preparing instanceof Promise ? await preparing : preparing,
    transport,
  );
  const reply = await followRedirects(request, exchange, hopSteps(exchange, transport));
  exchange.throwIfAborted();
  const response = (exchange.response = createResponse(reply, config, exchange.request, journey));
  if (checksum && config.method?.toLowerCase() !== 'head') reply.body = checksum.over(reply.body, response);
  if (config.responseType === 'stream' && !reply.read) {
    response.data = streamBody(reply, exchange, transport);
  } else {
    response.data = await bufferBody(reply, exchange, transport);
    exchange.finish();
  }
  return response;
}

/** Composes the hop steps over one transport. The result honours axios's adapter contract by itself. */
export function createAdapter(name: string, transport: Transport): AxiosAdapter {
  const adapter = (config: RequestConfig): Promise<AxiosResponse> =>
    new Promise<AxiosResponse>((resolve, reject) => {
      // An abort rejects at once, whatever the steps are waiting for.
      const exchange = new Exchange(config, reject);
      perform(exchange, transport).then(
        (response) => settle(resolve, reject, response),
        (error: unknown) => {
          exchange.abort(error);
          reject(error);
        },
      );
    });
  markBuiltIn(adapter);
  return Object.defineProperties(adapter, { name: { value: name }, adapterName: { value: name } });
}
