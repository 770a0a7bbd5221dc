import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise } from '../types/response';

/** One policy that wraps any adapter, a user's own included. */
export type Layer = (config: RequestConfig, next: AxiosAdapter) => AxiosPromise;
