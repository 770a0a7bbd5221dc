export { create, rezo as default } from '../compat/default-client';
export { createRezoInstance } from '../compat/default-instance';
export * from '../compat/statics';

export type { AxiosInstance } from '../client/axios';
export type { AxiosInterceptorManager, AxiosInterceptorOptions } from '../client/interceptors';
export type { RezoInstance } from '../client/rezo';
export type { AxiosResponseDefault } from '../client/signatures';
export type { CancelStatic, CancelTokenSource, CancelTokenStatic } from '../compat/cancel-token';
export type { AxiosStatic, RezoStatic } from '../compat/default-instance';
export * from '../compat/type-names';
export type {
  AxiosRequestTransformer,
  AxiosResponseTransformer,
  responseEncoding,
  ResponseType,
} from '../config/options/bodies';
export type {
  AddressFamily,
  AxiosBasicCredentials,
  AxiosProxyConfig,
  LookupAddress,
  LookupAddressEntry,
  ProxyOptions,
} from '../config/options/connection';
export type { CookieFields, CookieInput, CookieJarLike, JarOption } from '../config/options/cookies';
export type { AxiosProgressEvent } from '../config/options/progress';
export type { RedirectDecision } from '../config/options/redirects';
export type { RetryOptions, WaitTimeSource } from '../config/options/retry';
export type { Canceler, GenericAbortSignal, Timeouts } from '../config/options/timing';
export type {
  AxiosAdapter,
  AxiosDefaults,
  AxiosRequestConfig,
  CreateAxiosDefaults,
  InternalAxiosRequestConfig,
  Method,
  RawAxiosRequestConfig,
  RezoDefaultOptions,
  RezoRequestConfig,
  TransitionalOptions,
} from '../config/types';
export type { Cookies } from '../cookies/collection';
export type { SerializedJar } from '../cookies/jar';
export type { Cookie, CookieFilter, CookieJarOptions, CookieStore } from '../cookies/types';
export type {
  CustomParamsSerializer,
  FormDataVisitorHelpers,
  FormSerializerOptions,
  GenericFormData,
  GenericHTMLFormElement,
  ParamEncoder,
  ParamsSerializerOptions,
  SerializerOptions,
  SerializerVisitor,
} from '../message/form-types';
export type {
  AxiosHeaderParameters,
  AxiosHeaderValue,
  AxiosRequestHeaders,
  AxiosResponseHeaders,
  HeadersDefaults,
  RawAxiosHeaders,
  RawAxiosRequestHeaders,
  RawAxiosResponseHeaders,
} from '../message/headers';
export type { AxiosPromise, AxiosResponse, Redirect, RezoResponse, Timings } from '../message/response';
export type { CacheMode, CacheOptions, CacheStats, CacheStore } from '../config/options/cache';
export type { ChecksumOptions, StandardSchema } from '../config/options/checks';
export type { ProtocolRequest, ProtocolResponse, ProtocolTransport } from '../config/options/protocols';
export type * from '../transfer/iteration-types';
export type * from '../transfer/types';
export type { BearerOptions, Hooks, Middleware } from '../config/options/hooks';
export type { TraceEvent } from '../message/trace';
export type * from '../proxy/manager-types';
export type * from '../queue/types';
