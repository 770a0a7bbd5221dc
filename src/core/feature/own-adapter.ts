import { pageUrl, tryUrl } from '../../runtime/host/page';
import { define, defineValue } from '../../runtime/properties';
import { chunksFrom } from '../../runtime/streams/chunks';
import { localAdapters } from '../adapter/built-in';
import { AdapterResponse } from '../adapter/response';
import { type HopRequest, type HopResponse, hrefOf, type SendHop } from '../adapter/transport';
import { onCancel, signalOf } from '../call/cancellation';
import { copyConfig } from '../call/context';
import { type AttemptLog, Exchange } from '../call/delivery';
import { attachMetadata, METADATA, metadataOf, ResponseMetadata } from '../call/metadata';
import { notSupported, responseOf, toRezoError } from '../errors/failures';
import { isAxiosError } from '../errors/rezo-error';
import { AxiosHeaders } from '../headers/axios-headers';
import { toWireHeaders } from '../headers/merge';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise, AxiosResponse } from '../types/response';
import { fullUrl } from '../url/url';
import { runHops } from './hops';
import type { Session } from './session';

// A program's own adapter makes the request and reads the response by itself. It counts as one exchange.

/** Gives its response the same extras as a built-in adapter's has. */
function addExtras(
  response: AxiosResponse | undefined,
  metadata: ResponseMetadata,
  { features }: Session,
): void {
  if (!response || response instanceof AdapterResponse || !Object.isExtensible(response)) return;
  defineValue(response, METADATA, metadata);
  for (const [name, extra] of features.responseExtras) if (!(name in response)) define(response, name, extra);
}

/** The response as a wire step sees it. The adapter has taken the body. */
function toReply({
  status = 0,
  statusText,
  headers,
  request,
  finalUrl,
}: Partial<AxiosResponse> = {}): HopResponse {
  const fields = Object.entries(new AxiosHeaders(headers as AxiosHeaders).toJSON());
  return {
    status,
    statusText: statusText ?? '',
    headers: Object.fromEntries(fields.map(([name, value]) => [name.toLowerCase(), value])),
    url: request?.res?.responseUrl ?? request?.responseURL ?? finalUrl,
    body: chunksFrom(),
    discard(): void {},
  };
}

/** The config with the changes that the wire steps have made to the headers. */
function withHeadersOf(sent: HopRequest, given: HopRequest): RequestConfig {
  const { config } = given;
  if (sent.url !== given.url || sent.method !== given.method)
    throw notSupported('A wire step that changes the method or the URL', 'by a custom adapter', config);
  if (JSON.stringify(sent.headers) === JSON.stringify(given.headers)) return config;
  const headers = new AxiosHeaders(config.headers);
  headers.delete(Object.keys(given.headers));
  return copyConfig(config, { headers: headers.set(sent.headers) });
}

async function throughWire(
  config: RequestConfig,
  send: AxiosAdapter,
  exchange: Exchange,
  session: Session,
): AxiosPromise {
  // Such an adapter may take an address that is no URL.
  const parsedUrl = tryUrl(fullUrl(config) ?? '', pageUrl()) ?? new URL('unknown:');
  const path = parsedUrl.pathname + parsedUrl.search;
  const headers = toWireHeaders(new AxiosHeaders(config.headers));
  const method = String(config.method).toUpperCase();
  const request = {
    method,
    url: hrefOf({ parsedUrl, path }),
    parsedUrl,
    path,
    headers,
    config,
  } as HopRequest;
  let outcome: AxiosPromise | undefined;
  let reply: HopResponse | undefined;
  const last: SendHop = async (sent) => {
    outcome = send(withHeadersOf(sent, request));
    const response = await outcome.catch((error: unknown) => responseOf(error) ?? Promise.reject(error));
    return (reply = toReply(response ?? undefined));
  };
  if ((await runHops(session.features.steps.wire, request, last, session, exchange)) !== reply)
    throw notSupported('A wire step that replaces the response', 'by a custom adapter', config);
  return outcome!;
}

async function asExchange(
  config: RequestConfig,
  adapter: AxiosAdapter,
  attempt: AttemptLog,
  session: Session,
): AxiosPromise {
  // A step has swapped the adapter, so the cache will not get to do the work that was left for it.
  const { postponed = [] } = attempt;
  attempt.postponed = undefined;
  for (const work of postponed) await work();
  const exchange = (attempt.ownExchange = Object.assign(new Exchange(), { mayBeSent: true }));
  attempt.exchanges.push(exchange);
  let isCalled = false;
  const send: AxiosAdapter = async (sent) => {
    isCalled = true;
    exchange.advance('unanswered');
    try {
      const response = await adapter(sent);
      exchange.advance('answered');
      return response;
    } catch (error) {
      if (responseOf(error)) exchange.advance('answered');
      throw error;
    }
  };
  // The adapter may ignore the signal, and never settle.
  const unsubscribe = onCancel(signalOf(config), (reason) => exchange.end(reason));
  try {
    const hasSteps = session.features.steps.wire.length > 0;
    const response = await (hasSteps ? throughWire(config, send, exchange, session) : send(config));
    const body = config.responseType === 'stream' ? response?.data : undefined;
    // A listener for `error` would hide a failure that the program does not handle.
    if (typeof body?.once === 'function') body.once('close', () => exchange.end(body.errored ?? undefined));
    else exchange.end();
    return response;
  } catch (thrown) {
    const error = toRezoError(thrown, config);
    // A built-in adapter that it called sent nothing, but this failure is of something else that it has tried.
    if (isCalled && attempt.delivery === 'unsent' && !metadataOf(thrown as AxiosResponse))
      attempt.exchanges.push(Object.assign(new Exchange(), { delivery: 'unanswered' }));
    // A status that is refused is no failure of the exchange.
    exchange.end(error.response && !error.isNetworkError && !error.isTimeout ? undefined : error);
    throw thrown;
  } finally {
    unsubscribe?.();
  }
}

/** Calls `send`, which stands for a program's own adapter, or for a hook's answer. */
export async function sendWithOwnAdapter(
  config: RequestConfig,
  adapter: AxiosAdapter,
  send: AxiosAdapter,
  attempt: AttemptLog,
  session: Session,
): AxiosPromise {
  const metadata = new ResponseMetadata(attempt);
  const startedAt = performance.now();
  metadata.finalUrl = () => fullUrl(config);
  let response: AxiosResponse | undefined;
  try {
    return (response = await (localAdapters.has(adapter)
      ? send(config)
      : asExchange(config, send, attempt, session)));
  } catch (error) {
    response = responseOf(error);
    // The reason of a CancelToken is shared by all of its requests.
    if (isAxiosError(error) && error !== config.cancelToken?.reason) attachMetadata(error, metadata);
    throw error;
  } finally {
    metadata.total = performance.now() - startedAt + attempt.waited;
    addExtras(response, metadata, session);
  }
}
