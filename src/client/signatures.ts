/* oxlint-disable no-explicit-any -- axios's generics default to `any`, and typed programs depend on it */
import type { RezoRequestConfig } from '../config/types';
import type { RezoResponse } from '../message/response';

declare const useDefaultResponse: unique symbol;

/** As the `R` of a call, it asks for the usual response type. */
export interface AxiosResponseDefault {
  readonly [useDefaultResponse]: true;
}

type Result<T, R, D, P> = Promise<R extends AxiosResponseDefault ? RezoResponse<T, D, P> : R>;

export type CallWithConfig = <T = any, R = AxiosResponseDefault, D = any, P = any>(
  config: RezoRequestConfig<D, P>,
) => Result<T, R, D, P>;

export type CallWithUrl = <T = any, R = AxiosResponseDefault, D = any, P = any>(
  url: string | URL,
  config?: RezoRequestConfig<D, P>,
) => Result<T, R, D, P>;

export type CallWithBody = <T = any, R = AxiosResponseDefault, D = any, P = any>(
  url: string | URL,
  data?: D,
  config?: RezoRequestConfig<D, P>,
) => Result<T, R, D, P>;
