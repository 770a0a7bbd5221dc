import { PlatformFormData } from '../forms/form-data';
import type { AxiosDefaults, TransitionalOptions } from '../types/config';
import { parseJson, serializeBody } from './transforms';

export const DEFAULT_ADAPTERS: readonly string[] = ['xhr', 'http', 'fetch'];
export const DEFAULT_ACCEPT = 'application/json, text/plain, */*';

export const TRANSITIONAL: TransitionalOptions = {
  silentJSONParsing: true,
  forcedJSONParsing: true,
  clarifyTimeoutError: false,
  legacyInterceptorReqResOrdering: true,
  advertiseZstdAcceptEncoding: false,
  validateStatusUndefinedResolves: true,
  encodeBasicAuthUsername: false,
};

function validateStatus(status: number): boolean {
  return status >= 200 && status < 300;
}

/** A fresh copy each time, because programs change their defaults in place. */
export function builtInDefaults(): AxiosDefaults {
  return {
    transitional: { ...TRANSITIONAL },
    adapter: [...DEFAULT_ADAPTERS],
    transformRequest: [serializeBody],
    transformResponse: [parseJson],
    timeout: 0,
    xsrfCookieName: 'XSRF-TOKEN',
    xsrfHeaderName: 'X-XSRF-TOKEN',
    maxContentLength: -1,
    maxBodyLength: -1,
    env: { FormData: PlatformFormData, Blob: globalThis.Blob } as AxiosDefaults['env'],
    validateStatus,
    headers: {
      // The empty Content-Type gives that header axios's spelling and position when it is set later.
      common: { Accept: DEFAULT_ACCEPT, 'Content-Type': undefined },
      get: {},
      delete: {},
      head: {},
      options: {},
      post: {},
      put: {},
      patch: {},
      purge: {},
      link: {},
      unlink: {},
      query: {},
    } as AxiosDefaults['headers'],
  };
}
