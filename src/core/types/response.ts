/* oxlint-disable no-explicit-any -- axios's generics default to `any`, and typed programs depend on it */
import type { InternalAxiosRequestConfig } from './config';
import type { Cookies } from '../../features/cookies/formats/collection';
import type { AxiosResponseHeaders, RawAxiosResponseHeaders } from '../headers/merge';

/** A 3xx that was followed. */
export interface Redirect {
  /** The URL that answered with it. */
  url: string;
  status: number;
  headers: AxiosResponseHeaders;
}

/** Milliseconds spent in each phase. A phase that did not happen, or that the transport cannot see, is 0. */
export interface Timings {
  queue: number;
  dns: number;
  connect: number;
  tls: number;
  firstByte: number;
  download: number;
  total: number;
}

/** What a response tells beyond axios's fields. All are computed on access, and none is enumerable. */
export interface ResponseExtras {
  finalUrl: string;
  redirects: Redirect[];
  /** The cookies set along the chain of redirects. */
  cookies: Cookies;
  timings: Timings;
  /** Bytes of the body, as they arrived and after decompression. */
  sizes: { wire: number; decoded: number };
  /** How many times the adapter was called. */
  attempts: number;
  fromCache: boolean;
  /** Of the body, if the `checksum` option asked for it. A stream has it once it has ended. */
  checksum?: string;
}

export interface AxiosResponse<T = any, D = any, H = {}, P = any> extends Partial<ResponseExtras> {
  status: number;
  statusText: string;
  headers: (H & RawAxiosResponseHeaders) | AxiosResponseHeaders;
  data: T;
  config: InternalAxiosRequestConfig<D, P>;
  request?: any;
  duration?: number;
}

export type RezoResponse<T = any, D = any, P = any> = AxiosResponse<T, D, {}, P> & ResponseExtras;

export type AxiosPromise<T = any, D = any, P = any> = Promise<AxiosResponse<T, D, {}, P>>;
