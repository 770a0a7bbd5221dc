import type { AxiosAdapter, RequestConfig } from '../config/types';
import type { AxiosPromise } from '../message/response';

/** One policy that wraps any adapter, a user's own included. */
export type Layer = (config: RequestConfig, next: AxiosAdapter) => AxiosPromise;
