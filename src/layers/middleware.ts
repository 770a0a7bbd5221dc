import { contextOf } from '../config/context';
import { withoutPrototype } from '../config/merge';
import { parseEarly } from '../config/transforms';
import type { RequestConfig } from '../config/types';
import { AxiosHeaders } from '../message/headers';
import type { AxiosPromise } from '../message/response';
import type { Layer } from './layer';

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
