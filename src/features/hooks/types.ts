import type { RezoError } from '../../core/errors/rezo-error';
import type { InternalAxiosRequestConfig } from '../../core/types/config';
import type { AxiosResponse, RezoResponse } from '../../core/types/response';

type Outcome<T> = T | void | Promise<T | void>;

export interface Hooks {
  /** Before each attempt. It may change the config, or return a response to use instead of sending. */
  beforeRequest?: ((config: InternalAxiosRequestConfig) => Outcome<Partial<AxiosResponse> | Response>)[];
  /** After each attempt that got a response, of any status. It may return another. */
  afterResponse?: ((response: RezoResponse) => Outcome<AxiosResponse>)[];
  beforeRetry?: ((error: RezoError, attempt: number, delay: number) => unknown)[];
  onRateLimitWait?: ((response: RezoResponse, attempt: number, delay: number) => unknown)[];
  /** Once, when the call has failed for good. It may return another error. */
  beforeError?: ((error: RezoError) => Outcome<Error>)[];
}
