import {
  type AxiosAdapter,
  AxiosHeaders,
  type AxiosPromise,
  type Call,
  type RequestConfig,
} from '../../core/index';
import { randomUuid } from '../../runtime/text/uuid';
import { isSameRequest, partsOf, type RequestParts } from './request';

/** A key that we made, and the one request that it stands for. */
interface IssuedKey {
  value: string;
  /** That request before and after middleware and hooks changed it. `error.config` may show any of these. */
  forms: RequestParts[];
  isSent: boolean;
}

export interface Keys {
  /** There are several only if a middleware sends several requests. */
  keys: IssuedKey[];
}

function keyFor(request: RequestParts, keys: IssuedKey[] | undefined): IssuedKey | undefined {
  return keys?.find(({ forms }) => forms.some((form) => isSameRequest(form, request)));
}

/** A copy, because an interceptor may have given many requests the same headers. */
function setKey(config: RequestConfig, header: string, value: string | undefined): void {
  config.headers = new AxiosHeaders(config.headers) as RequestConfig['headers'];
  if (value) config.headers.set(header, value);
  else config.headers.delete(header);
}

/** Gives a call its key. A config that is sent again keeps its key, unless it now describes another request. */
export function issueKey(
  header: string,
  config: RequestConfig,
  next: AxiosAdapter,
  call: Call<undefined, Keys>,
): AxiosPromise {
  const { state } = call;
  const given = config.headers.get(header);
  const earlier = call.earlier?.keys?.filter(({ value }) => value === given);
  const needsKey = /^(post|patch)$/i.test(config.method ?? '');
  state.keys = [];
  if (needsKey) call.idempotencyHeader = header;
  if (given !== undefined && !earlier?.length) return next(config);
  if (needsKey) {
    const request = partsOf(config);
    const value = keyFor(request, earlier)?.value ?? randomUuid();
    state.keys = [{ value, forms: [request], isSent: false }];
  }
  setKey(config, header, state.keys[0]?.value);
  return next(config);
}

/** The first request that middleware sends has the call's key. Each different one after it gets its own. */
export function useKey(
  header: string,
  config: RequestConfig,
  next: AxiosAdapter,
  call: Call<undefined, Keys>,
): AxiosPromise {
  const keys = call.state.keys!;
  const given = keys.find(({ value }) => value === config.headers.get(header));
  if (!given) return next(config);
  const request = partsOf(config);
  const key = (given.isSent ? keyFor(request, keys) : given) ?? {
    value: randomUuid(),
    forms: [],
    isSent: true,
  };
  if (!keys.includes(key)) keys.push(key);
  if (key !== given) setKey(config, header, key.value);
  key.isSent = true;
  key.forms.push(request);
  return next(config).finally(() => key.forms.push(partsOf(config)));
}
