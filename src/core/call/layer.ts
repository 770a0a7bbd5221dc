import { responseOf } from '../errors/failures';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise, AxiosResponse } from '../types/response';

/** One policy that wraps any adapter, a user's own included. */
export type Layer = (config: RequestConfig, next: AxiosAdapter) => AxiosPromise;

/** Calls `next`, and then `finish` with its response, which a failure may have too. */
export async function finallyWithResponse(
  next: () => AxiosPromise,
  finish: (response: AxiosResponse | undefined) => unknown,
): AxiosPromise {
  let response: AxiosResponse | undefined;
  try {
    return (response = await next());
  } catch (error) {
    response = responseOf(error);
    throw error;
  } finally {
    const finishing = finish(response);
    if (finishing) await finishing;
  }
}
