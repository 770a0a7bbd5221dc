import { isBuiltIn } from '../call/built-in';
import { adoptResponse } from '../adapter/response';
import { throwIfCancelled } from '../call/cancellation';
import { contextOf } from '../call/context';
import { DEFAULT_ADAPTERS } from '../config/defaults';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { RezoError } from '../errors/rezo-error';
import { notSupported } from '../errors/failures';
import { toBytes } from '../body/body';
import type { Checksum } from '../../features/checksum/checksum';
import { isArrayBuffer } from '../../runtime/kinds';
import { Journey } from '../call/metadata';
import type { AxiosPromise, AxiosResponse } from '../types/response';
import { addressOf, buildURL } from '../url/url';
import { cookiesAroundAdapter } from '../../features/cookies/index';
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
    config.checksum &&
    new (await import('../../features/checksum/checksum')).Checksum(config.checksum, config);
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
