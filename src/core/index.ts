// What add-ons and entry points may use of the core.
export { settle } from './adapter/response';
export type { MethodHeaders } from './headers/types';
export type {
  AdapterFunction,
  EnvConfig,
  AxiosAdapter,
  RezoDefaultOptions,
  RezoRequestConfig,
} from './types/config';
export type { ProxyOptions } from './types/connection';
export type { Feature } from './types/feature';
export type { Redirect, RezoResponse, Timings } from './types/response';
export type { StandardSchema } from './types/schema';
export type { Timeouts } from './types/timing';
export { encodeReadably } from './url/params';
export { buildFullPath, buildURL, combineURLs, isAbsoluteURL } from './url/url';

export { RezoError } from './errors/rezo-error';
/** @internal */
export { type HopStep } from './adapter/attempt';
/** @internal */
export {
  type WireHeaders,
  findHeader,
  type HopRequest,
  type Transport,
  type HopResponse,
} from './adapter/transport';
/** @internal */
export { joinChunks } from './body/streams';
/** @internal */
export { decodeText } from './body/text';
/** @internal */
export { throwIfCancelled, onCancel, sleep } from './call/cancellation';
/** @internal */
export { settingsOf } from './call/context';
/** @internal */
export { ORIGIN_CHECK } from './call/foreign-origin';
/** @internal */
export { DEFAULT_ACCEPT } from './config/defaults';
/** @internal */
export { isCancel } from './errors/canceled-error';
/** @internal */
export { statusError, suggest, badOption, invalidUrl, notSupported } from './errors/failures';
/** @internal */
export { causedBy } from './errors/rezo-error';
/** @internal */
export { type Client } from './feature/feature';
/** @internal */
export { resolveConfig } from './feature/session';
/** @internal */
export { AxiosHeaders } from './headers/axios-headers';
/** @internal */
export { parseContentType } from './headers/content-type';
/** @internal */
export { type RequestConfig } from './types/config';
/** @internal */
export { decodeEscapes } from './url/url';
/** @internal */
export { toBytes } from './body/body';
/** @internal */
export { checkOption, COUNT } from './config/checks';
/** @internal */
export { headerOf } from './adapter/transport';
/** @internal */
export { unlessCancelled } from './call/cancellation';
/** @internal */
export { type Checks, isCount, BOOLEAN, type Check, isFunction, OBJECT, isAmount } from './config/checks';
/** @internal */
export { missingPeer, unfitPeer, copyError } from './errors/failures';
/** @internal */
export { sessionOf } from './feature/session';
/** @internal */
export { checkOptions } from './config/checks';
