/* oxlint-disable no-explicit-any -- the signatures of axios's error class */
import type { InternalAxiosRequestConfig } from '../types/config';
import { AxiosError } from './rezo-error';

/** The error of a request that was cancelled. Its code is `ERR_CANCELED`. */
export class CanceledError<T = unknown, D = any, P = any> extends AxiosError<T, D, P> {
  /** Always `CanceledError`. */
  declare readonly name: 'CanceledError';
  /** The mark that `isCancel` looks for. */
  declare __CANCEL__?: boolean;

  /** Makes the error. The default message is `canceled`. */
  constructor(message?: string, config?: InternalAxiosRequestConfig<D, P>, request?: any) {
    super(message ?? 'canceled', 'ERR_CANCELED', config, request);
    this.name = 'CanceledError';
    this.__CANCEL__ = true;
  }
}

/** Tells whether a value is the error of a cancelled request. */
export function isCancel<T = any, D = any, P = any>(value: any): value is CanceledError<T, D, P> {
  return Boolean(value?.__CANCEL__);
}
