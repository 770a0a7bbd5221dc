import type { RezoError } from '../../core/errors/rezo-error';
import type { AxiosPromise, AxiosResponse, RezoResponse } from '../../core/types/response';
import type { InternalAxiosRequestConfig } from '../../core/types/config';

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

export type Middleware = (
  config: InternalAxiosRequestConfig,
  next: (config?: InternalAxiosRequestConfig) => AxiosPromise,
) => AxiosResponse | AxiosPromise;

type Token = string | null | undefined;

export interface BearerOptions {
  token?: Token | (() => Token | Promise<Token>);
  /** Called once for any number of 401s. It gives the new token, or leaves it where `token()` finds it. */
  refresh?: () => Outcome<Token>;
}

/** Where a program's own code joins a request, or watches it. */
export interface HookOptions {
  hooks?: Hooks;
  bearer?: BearerOptions | false;
  /** Prints attempts, hops, waits and timings. */
  debug?: boolean;
  /** As `debug`, with the headers. */
  verbose?: boolean;
  /** Prints only the URLs, statuses and waits. */
  trackUrl?: boolean;
}
