// Names that only axios's CommonJS typings export. rezo itself has no use for them.
import type { RawAxiosResponseHeaders } from '../headers/types';
import type { responseEncoding } from '../types/bodies';
import type { AdapterChoice, Method } from '../types/config';
import type { AxiosInterceptorManager, Fulfilled, Interceptor, Rejected } from './interceptors';

/** An adapter's name or function. */
export type AxiosAdapterConfig = AdapterChoice;
/** The name of an adapter. */
export type AxiosAdapterName = Extract<AdapterChoice, string>;

/** An interceptor's function for a config or a response. */
export type AxiosInterceptorFulfilled<V> = Fulfilled<V>;
/** An interceptor's function for an error. */
export type AxiosInterceptorRejected = Rejected;
/** One registered interceptor. */
export type AxiosInterceptorHandler<V> = Interceptor<V>;
/** The type of `interceptors.request.use`. */
export type AxiosRequestInterceptorUse<V> = AxiosInterceptorManager<V>['use'];
/** The type of `interceptors.response.use`. */
export type AxiosResponseInterceptorUse<V> = AxiosInterceptorManager<V>['use'];

/** Bytes a second, for `maxRate`. */
export type MaxDownloadRate = number;
/** Bytes a second, for `maxRate`. */
export type MaxUploadRate = number;
/** A duration in milliseconds. */
export type Milliseconds = number;

/** Response headers in which the usual names are all present. */
export type RawCommonResponseHeaders = Required<RawAxiosResponseHeaders>;
/** An HTTP method in upper case. */
export type UppercaseMethod = Uppercase<Method>;
/** The name of a text encoding in upper case. */
export type UppercaseResponseEncoding = Uppercase<responseEncoding>;
