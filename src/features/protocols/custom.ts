import type { ProtocolResponse, ProtocolTransport } from './types';
import { RezoError } from '../../core/errors/rezo-error';
import { discardIfStream, isStream, toBytes } from '../../core/body/body';
import { AxiosHeaders } from '../../core/headers/merge';
import { chunksOf } from '../../core/body/streams';
import { httpTransport } from '../../transports/http1/http1';
import { type HopRequest, type HopResponse, hrefOf, type Transport } from '../../core/adapter/transport';

type Handler = Extract<ProtocolTransport, Function>;

async function* read(source: AsyncIterable<unknown> | unknown[]): AsyncIterable<Uint8Array> {
  for await (const chunk of source) yield toBytes(chunk);
}

function toHeaders(given: ProtocolResponse['headers']): HopResponse['headers'] {
  const headers: HopResponse['headers'] = Object.create(null);
  for (const [name, value] of Object.entries(new AxiosHeaders(given).toJSON()))
    headers[name.toLowerCase()] = value;
  if (headers['set-cookie']) headers['set-cookie'] = [headers['set-cookie']].flat();
  return headers;
}

async function sendTo(handler: Handler, request: HopRequest): Promise<HopResponse> {
  const { method, headers, handle, config, url, proxy } = request;
  if (proxy)
    throw new RezoError(
      `A proxy is not supported by protocols['${url.protocol}']`,
      'ERR_NOT_SUPPORT',
      config,
    );
  const controller = new AbortController();
  const { signal } = controller;
  handle.onAbort = (reason) => controller.abort(reason);
  handle.enter('response');
  const answer = await handler({ url: hrefOf(request), method, headers, body: request.body?.open(), signal });
  if (!answer)
    throw new RezoError(`protocols['${url.protocol}'] gave no response`, 'ERR_BAD_RESPONSE', config);
  const { status = 200, statusText = '', body } = answer;
  const chunks = isStream(body) ? chunksOf(body) : undefined;
  const discard = (): void => {
    chunks?.[Symbol.asyncIterator]()
      .return?.()
      .catch(() => {});
    discardIfStream(body);
  };
  if (signal.aborted) discard();
  else signal.addEventListener('abort', discard);
  const decoded = answer instanceof Response && answer.type !== 'default';
  return {
    status,
    statusText,
    headers: toHeaders(answer.headers),
    body: read(chunks ?? (body ? [body] : [])),
    discard,
    decoded,
  };
}

/** A transport for an entry of the `protocols` option. */
export function customTransport(given: ProtocolTransport): Transport {
  if (typeof given === 'function') return { send: (request) => sendTo(given, request) };
  return {
    send(request): Promise<HopResponse> {
      const config = Object.assign(Object.create(null), request.config, { transport: given });
      return httpTransport.send({ ...request, config });
    },
  };
}
