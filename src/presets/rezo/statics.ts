// Everything here is both a named export of the package and a static of the default instance.
export { Axios } from '../../core/client/axios';
export { getAdapter } from '../../core/client/get-adapter';
export { Rezo } from './rezo';
export { mergeConfig } from '../../core/config/merge';
export { VERSION } from '../../core/config/version';
export { CanceledError, isCancel } from '../../core/errors/canceled-error';
export {
  AxiosError,
  RezoError,
  isAxiosError,
  isAxiosError as isRezoError,
} from '../../core/errors/rezo-error';
export { formToJSON, toFormData } from '../../core/forms/convert';
export { AxiosHeaders, AxiosHeaders as RezoHeaders } from '../../core/headers/merge';
export { CookieJar, CookieJar as RezoCookieJar } from '../../features/cookies/index';
export { RezoFormData } from '../../core/forms/form-data';
export { ProxyManager } from '../../features/proxy-pool/index';
export { RezoQueue } from '../../features/queue/queue-of';
export { Cancel, CancelToken } from '../../core/client/cancel-token';
export { all, spread } from '../../core/client/promises';
export { HttpStatusCode } from '../../core/client/status-codes';
