export { create, rezo as default } from '../presets/rezo/default-client';
export { createRezoInstance } from '../presets/rezo/default-instance';
export * from '../presets/rezo/statics';

export type { AxiosInstance } from '../core/client/axios';
export type { AxiosInterceptorManager, AxiosInterceptorOptions } from '../core/client/interceptors';
export type { RezoInstance } from '../presets/rezo/rezo';
export type { AxiosResponseDefault } from '../core/client/signatures';
export type { CancelStatic, CancelTokenSource, CancelTokenStatic } from '../core/client/cancel-token';
export type { AxiosStatic, RezoStatic } from '../presets/rezo/default-instance';
export * from '../core/client/type-names';
export type {
  AxiosRequestTransformer,
  AxiosResponseTransformer,
  responseEncoding,
  ResponseType,
} from '../core/types/bodies';
export type {
  AddressFamily,
  AxiosBasicCredentials,
  AxiosProxyConfig,
  LookupAddress,
  LookupAddressEntry,
  ProxyOptions,
} from '../core/types/connection';
export type { CookieFields, CookieInput, CookieJarLike, JarOption } from '../features/cookies/rules/options';
export type { AxiosProgressEvent } from '../core/types/progress';
export type { RedirectDecision } from '../core/types/redirects';
export type { RetryOptions, WaitTimeSource } from '../features/resend/types';
export type { Canceler, GenericAbortSignal, Timeouts } from '../core/types/timing';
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
} from '../core/types/config';
export type { Cookies } from '../features/cookies/formats/collection';
export type { SerializedJar } from '../features/cookies/jar';
export type { Cookie, CookieFilter, CookieJarOptions, CookieStore } from '../features/cookies/rules/types';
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
} from '../core/types/forms';
export type {
  AxiosHeaderParameters,
  AxiosHeaderValue,
  AxiosRequestHeaders,
  AxiosResponseHeaders,
  HeadersDefaults,
  RawAxiosHeaders,
  RawAxiosRequestHeaders,
  RawAxiosResponseHeaders,
} from '../core/headers/merge';
export type { AxiosPromise, AxiosResponse, Redirect, RezoResponse, Timings } from '../core/types/response';
export type { CacheMode, CacheOptions, CacheStats, CacheStore } from '../features/cache/rules/types';
export type { ChecksumOptions, StandardSchema } from '../features/checksum/types';
export type { ProtocolRequest, ProtocolResponse, ProtocolTransport } from '../features/protocols/types';
export type * from '../features/transfer/iterate/types';
export type * from '../features/transfer/call/types';
export type { BearerOptions, Hooks, Middleware } from '../features/hooks/types';
export type { TraceEvent } from '../features/trace/types';
export type * from '../features/proxy-pool/types';
export type * from '../features/queue/old-types';
