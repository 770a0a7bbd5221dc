import { isBuiltIn } from '../config/built-in';
import { adoptResponse } from '../adapters/response';
import { throwIfCancelled } from '../config/cancellation';
import { contextOf } from '../config/context';
import { DEFAULT_ADAPTERS } from '../config/defaults';
import type { AxiosAdapter, RequestConfig } from '../config/types';
import type { RezoError } from '../errors/rezo-error';
import { notSupported } from '../errors/failures';
import { toBytes } from '../message/body';
import type { Checksum } from '../message/checksum';
import { isArrayBuffer } from '../message/kinds';
import { Journey } from '../message/journey';
import type { AxiosPromise, AxiosResponse } from '../message/response';
import { addressOf, buildURL } from '../message/url';
import { cookiesAroundAdapter } from '../platform/cookies';
import { getAdapter } from './get-adapter';

export function fullUrl(config: RequestConfig): string {
  return buildURL(addressOf(config), config.params, config.paramsSerializer);
}

function checkOwnResponse(checksum: Checksum, response: AxiosResponse, config: RequestConfig): Promise<void> {
  const data: unknown = response.data ?? '';
  if (typeof data !== 'string' && !ArrayBuffer.isView(data) && !isArrayBuffer(data)) {
    throw notSupported('checksum', 'by an adapter that gives neither text nor bytes', config);
  }
  checksum.update(toBytes(data));
  return checksum.finish(response);
}

/** A user's own adapter counts as one hop: it gets the jar's cookies, and its response gets our extras. */
async function callOwnAdapter(adapter: AxiosAdapter, config: RequestConfig): AxiosPromise {
  if (config.stealth) throw notSupported('stealth', 'by a custom adapter', config);
  const context = contextOf(config);
  const journey = new Journey();
  const startedAt = performance.now();
  journey.attempts = context?.attempts ?? 1;
  journey.finalUrl = () => fullUrl(config);
  const checksum =
    config.checksum && new (await import('../message/checksum')).Checksum(config.checksum, config);
  if (checksum) throwIfCancelled(config);
  let response: AxiosResponse | undefined;
  try {
    response = await (context?.cookies ? cookiesAroundAdapter(config, adapter) : adapter(config));
    if (checksum && response.checksum === undefined) await checkOwnResponse(checksum, response, config);
    return response;
  } catch (error) {
    response = (error as RezoError | undefined)?.response;
    throw error;
  } finally {
    journey.total = performance.now() - startedAt;
    if (response) adoptResponse(response, journey);
  }
}

/** One call of the adapter, which is chosen only now because interceptors and layers may swap it. */
export function attempt(config: RequestConfig): AxiosPromise {
  const adapter = getAdapter(config.adapter || DEFAULT_ADAPTERS);
  const context = contextOf(config);
  if (context) {
    context.attempts = (context.attempts ?? 0) + 1;
    context.trace?.({ type: 'attempt', attempt: context.attempts });
  }
  return isBuiltIn(adapter) ? adapter(config) : callOwnAdapter(adapter, config);
}
