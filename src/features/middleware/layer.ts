import { contextOf } from '../../core/call/context';
import { withoutPrototype } from '../../core/config/merge';
import { parseEarly } from '../../core/config/transforms';
import type { RequestConfig } from '../../core/types/config';
import { AxiosHeaders } from '../../core/headers/merge';
import type { AxiosPromise } from '../../core/types/response';
import type { Layer } from '../../core/call/layer';

/** Runs what `client.use` registered, the first outermost. */
export const runMiddleware: Layer = (first, inner) => {
  const middleware = contextOf(first)!.middleware!;
  async function run(index: number, given: RequestConfig): AxiosPromise {
    const config = withoutPrototype(given);
    config.headers = AxiosHeaders.from(config.headers) as RequestConfig['headers'];
    const current = middleware[index];
    const response = await (current
      ? current(config, (next = config) => run(index + 1, next))
      : inner(config));
    if (!response) throw new TypeError('A middleware must return the response');
    response.config ??= config;
    parseEarly(response);
    return response;
  }
  return run(0, first);
};
