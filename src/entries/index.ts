export { create, rezo as default } from '../compat/default-client';
export { createRezoInstance } from '../compat/default-instance';
export * from '../compat/statics';

export type { AxiosInterceptorManager, AxiosInterceptorOptions } from '../client/interceptors';
export type { RezoInstance, RezoInstance as AxiosInstance } from '../client/rezo';
export type { RezoStatic, RezoStatic as AxiosStatic } from '../compat/default-instance';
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
