// The names of axios's types, which every preset exports.
export type { AxiosInstance } from '../../core/client/axios';
export type { AxiosInterceptorManager, AxiosInterceptorOptions } from '../../core/client/interceptors';
export type { AxiosResponseDefault } from '../../core/client/signatures';
export type { CancelStatic, CancelTokenSource, CancelTokenStatic } from '../../core/client/cancel-token';
export * from '../../core/client/type-names';
export type {
  AxiosRequestTransformer,
  AxiosResponseTransformer,
  responseEncoding,
  ResponseType,
} from '../../core/types/bodies';
export type {
  AddressFamily,
  AxiosBasicCredentials,
  AxiosProxyConfig,
  LookupAddress,
  LookupAddressEntry,
} from '../../core/types/connection';
export type { AxiosProgressEvent } from '../../core/types/progress';
export type { Canceler, GenericAbortSignal } from '../../core/types/timing';
export type {
  AxiosAdapter,
  AxiosDefaults,
  AxiosRequestConfig,
  CreateAxiosDefaults,
  InternalAxiosRequestConfig,
  Method,
  RawAxiosRequestConfig,
  TransitionalOptions,
} from '../../core/types/config';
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
} from '../../core/types/forms';
export type {
  AxiosRequestHeaders,
  AxiosResponseHeaders,
  HeadersDefaults,
  RawAxiosRequestHeaders,
  RawAxiosResponseHeaders,
} from '../../core/headers/types';
export type { AxiosPromise, AxiosResponse } from '../../core/types/response';
export type {
  AxiosHeaderParameters,
  AxiosHeaderValue,
  RawAxiosHeaders,
} from '../../core/headers/axios-headers';
export type { AxiosStatic } from '../../core/client/static-types';
