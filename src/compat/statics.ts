// Everything here is both a named export of the package and a static of the default instance.
export { Axios } from '../client/axios';
export { getAdapter } from '../client/get-adapter';
export { Rezo } from '../client/rezo';
export { mergeConfig } from '../config/merge';
export { VERSION } from '../config/version';
export { CanceledError, isCancel } from '../errors/canceled-error';
export { AxiosError, RezoError, isAxiosError, isAxiosError as isRezoError } from '../errors/rezo-error';
export { formToJSON, toFormData } from '../message/forms';
export { AxiosHeaders, AxiosHeaders as RezoHeaders } from '../message/headers';
export { CookieJar, CookieJar as RezoCookieJar } from '../platform/cookies';
export { RezoFormData } from '../platform/form-data';
export { ProxyManager } from '../platform/proxy-pool';
export { RezoQueue } from '../queue/index';
export { Cancel, CancelToken } from './cancel-token';
export { all, spread } from './promises';
export { HttpStatusCode } from './status-codes';
