import { ensureContext } from '../../core/call/context';
import { AxiosHeaders } from '../../core/headers/axios-headers';
import type { AxiosAdapter, RequestConfig } from '../../core/types/config';
import type { AxiosPromise } from '../../core/types/response';
import { fullUrl } from '../../core/url/url';
import { randomUuid } from './uuid';

/** A key that we made, and the request that it stands for. It is a class so that a merge does not copy it. */
class IssuedKey {
  readonly value: string = randomUuid();
  isAccepted = false;
  readonly #target: string;
  readonly #data: unknown;

  constructor(config: RequestConfig) {
    this.#target = targetOf(config);
    this.#data = config.data;
  }

  /** A program may build its next request, such as the next page, from the config of one that succeeded. */
  isSpentFor(config: RequestConfig): boolean {
    return this.isAccepted && (this.#target !== targetOf(config) || this.#data !== config.data);
  }
}

const ISSUED: unique symbol = /* @__PURE__ */ Symbol('rezo.idempotencyKey');

function targetOf(config: RequestConfig): string {
  try {
    return `${config.method} ${fullUrl(config)}`;
  } catch {
    // The adapter reports a URL that cannot be built.
    return '';
  }
}

/** The key stays on the config, so an interceptor that sends `error.config` again sends the same one. */
export async function sendWithKey(
  header: string,
  config: RequestConfig & { [ISSUED]?: IssuedKey },
  next: AxiosAdapter,
): AxiosPromise {
  ensureContext(config).idempotencyHeader = header;
  const given = config.headers.get(header);
  let key = config[ISSUED];
  if (given !== undefined && given !== key?.value) return next(config);
  if (given === undefined || !key || key.isSpentFor(config)) {
    key = config[ISSUED] = new IssuedKey(config);
    // A copy, because an interceptor may have given many requests the same headers.
    config.headers = new AxiosHeaders(config.headers).set(header, key.value);
  }
  const response = await next(config);
  if (response?.status < 300) key.isAccepted = true;
  return response;
}
