// Everything here is both a named export of the package and a static of the default import.
export * from '../../core/client/statics';
export { isRezoError, RezoError } from '../../core/errors/rezo-error';
export { RezoFormData } from '../../core/forms/rezo-form-data';
export { AxiosHeaders as RezoHeaders } from '../../core/headers/axios-headers';
export { CookieJar, CookieJar as RezoCookieJar } from '../../features/cookies/index';
export { ProxyManager } from '../../features/proxy-pool/index';
export { RezoQueue } from '../../features/queue/index';
export { Axios, getAdapter, mergeConfig, Rezo } from './clients';
