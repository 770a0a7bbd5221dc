// Names that only axios's CommonJS typings export. rezo itself has no use for them.
import type { RawAxiosResponseHeaders } from '../headers/types';
import type { responseEncoding } from '../types/bodies';
import type { AdapterChoice, Method } from '../types/config';
import type { AxiosInterceptorManager, Fulfilled, Interceptor, Rejected } from './interceptors';

export type AxiosAdapterConfig = AdapterChoice;
export type AxiosAdapterName = Extract<AdapterChoice, string>;

export type AxiosInterceptorFulfilled<V> = Fulfilled<V>;
export type AxiosInterceptorRejected = Rejected;
export type AxiosInterceptorHandler<V> = Interceptor<V>;
export type AxiosRequestInterceptorUse<V> = AxiosInterceptorManager<V>['use'];
export type AxiosResponseInterceptorUse<V> = AxiosInterceptorManager<V>['use'];

export type MaxDownloadRate = number;
export type MaxUploadRate = number;
export type Milliseconds = number;

export type RawCommonResponseHeaders = Required<RawAxiosResponseHeaders>;
export type UppercaseMethod = Uppercase<Method>;
export type UppercaseResponseEncoding = Uppercase<responseEncoding>;
