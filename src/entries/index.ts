import type { RezoInstance } from '../client/rezo';
import { createRezoInstance, type RezoStatic } from '../compat/default-instance';

const rezo: RezoStatic = createRezoInstance();

export default rezo;
export const create: RezoInstance['create'] = rezo.create;
export { createRezoInstance };
export * from '../compat/statics';

export type { AxiosInterceptorManager, AxiosInterceptorOptions } from '../client/interceptors';
export type { RezoInstance, RezoInstance as AxiosInstance } from '../client/rezo';
export type { RezoStatic, RezoStatic as AxiosStatic };
export type { RetryOptions } from '../config/options/retry';
export type { Timeouts } from '../config/options/timing';
export type {
  AxiosAdapter,
  AxiosDefaults,
  AxiosRequestConfig,
  CreateAxiosDefaults,
  InternalAxiosRequestConfig,
  Method,
  RezoDefaultOptions,
  RezoRequestConfig,
} from '../config/types';
export type { AxiosPromise, AxiosResponse, RezoResponse } from '../message/response';
