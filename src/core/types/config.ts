/* oxlint-disable no-explicit-any -- axios's generics default to `any`, and typed programs depend on it */
import type { AxiosHeaders } from '../headers/axios-headers';
import type { AxiosRequestHeaders, HeadersDefaults, RawAxiosRequestHeaders } from '../headers/types';
import type { RequestBodyOptions, ResponseBodyOptions } from './bodies';
import type { AxiosBasicCredentials, ConnectionOptions, ProxyOption } from './connection';
import type { CustomParamsSerializer, ParamsSerializerOptions } from './forms';
import type { ProgressOptions } from './progress';
import type { RedirectOptions } from './redirects';
import type { AxiosPromise, AxiosResponse } from './response';
import type { TimingOptions } from './timing';

type MethodName = Exclude<keyof HeadersDefaults, 'common'>;
export type Method = MethodName | Uppercase<MethodName>;

export interface AxiosAdapter {
  (config: InternalAxiosRequestConfig): AxiosPromise;
}

/** An adapter whose response may have standard `Headers`. */
export type AdapterFunction = (
  config: InternalAxiosRequestConfig,
) => Promise<Omit<AxiosResponse, 'headers'> & { headers: AxiosResponse['headers'] | Headers }>;

export type AdapterChoice =
  | AxiosAdapter
  | 'http'
  | 'http2'
  | 'undici'
  | 'curl'
  | 'fetch'
  | 'xhr'
  | (string & {});

export interface TransitionalOptions {
  advertiseZstdAcceptEncoding?: boolean;
  clarifyTimeoutError?: boolean;
  encodeBasicAuthUsername?: boolean;
  forcedJSONParsing?: boolean;
  legacyInterceptorReqResOrdering?: boolean;
  silentJSONParsing?: boolean;
  validateStatusUndefinedResolves?: boolean;
}

/** Stand-ins for the runtime's own classes. */
export interface EnvConfig {
  Blob?: new (...args: any[]) => object;
  FormData?: new (...args: any[]) => object;
  fetch?: (input: URL | Request | string, init?: RequestInit) => Promise<Response>;
  Request?: new (input: URL | Request | string, init?: RequestInit) => Request;
  Response?: new (body?: any, init?: ResponseInit) => Response;
}

type HeadersByMethod = Partial<Record<MethodName | 'common', AxiosHeaders>>;
type ParamsOf<P> = unknown extends P ? Record<string, any> : P;

/** The options that features bring. The default import's preset fills in this and the next two. */
export interface FeatureOptions {}
/** Those that take more on the way in than programs read back. */
export interface FeatureInputs {}
/** Those that only a new client takes. */
export interface FeatureClientOptions {}

interface OwnKeys {
  /** A list from `rezo/features`, for a new client. Any other value is the program's own, so it is not typed. */
  features?: any;
}

/** Every option, typed as programs read it back. `RezoRequestConfig` takes more spellings of a few. */
export interface AxiosRequestConfig<D = any, P = any>
  extends
    RequestBodyOptions<D>,
    ResponseBodyOptions,
    ConnectionOptions,
    TimingOptions,
    ProgressOptions,
    RedirectOptions,
    OwnKeys,
    FeatureOptions {
  method?: Method | (string & {});
  url?: string;
  baseURL?: string;
  allowAbsoluteUrls?: boolean;
  params?: P;
  paramsSerializer?: ParamsSerializerOptions<ParamsOf<P>> | CustomParamsSerializer<ParamsOf<P>>;
  headers?: (RawAxiosRequestHeaders & HeadersByMethod) | AxiosHeaders;
  auth?: AxiosBasicCredentials;
  adapter?: AdapterChoice | AdapterChoice[];
  env?: EnvConfig;
  transitional?: TransitionalOptions;
  /** Further keys to mask when an error is serialised. */
  redact?: string[];
  withCredentials?: boolean;
  /** Whether a browser sends the XSRF header. By default only to the page's own origin. */
  withXSRFToken?: boolean | ((config: InternalAxiosRequestConfig<D, P>) => boolean | undefined);
  xsrfCookieName?: string;
  xsrfHeaderName?: string;
}

export type RawAxiosRequestConfig<D = any, P = any> = AxiosRequestConfig<D, P>;

/** The fields that features put on a request's config. */
export interface RequestFields {}

/** A request's config once it is merged over the defaults. */
export interface InternalAxiosRequestConfig<D = any, P = any>
  extends AxiosRequestConfig<D, P>, RequestFields {
  headers: AxiosRequestHeaders;
}

export type RequestConfig = InternalAxiosRequestConfig;

export interface AxiosDefaults<D = any, P = any> extends Omit<AxiosRequestConfig<D, P>, 'headers'> {
  headers: HeadersDefaults;
}

export interface CreateAxiosDefaults<D = any, P = any> extends Omit<AxiosRequestConfig<D, P>, 'headers'> {
  headers?: RawAxiosRequestHeaders | AxiosHeaders | Partial<HeadersDefaults>;
}

/** The options that take more on the way in than axios's types allow. */
interface WiderOptions extends FeatureInputs {
  url?: string | URL;
  baseURL?: string | URL;
  headers?: AxiosRequestConfig['headers'] | CreateAxiosDefaults['headers'] | Headers | [string, string][];
  proxy?: ProxyOption;
  adapter?: AdapterChoice | AdapterFunction | (AdapterChoice | AdapterFunction)[];
}

export interface RezoRequestConfig<D = any, P = any>
  extends Omit<AxiosRequestConfig<D, P>, keyof WiderOptions>, WiderOptions {}

export interface RezoDefaultOptions extends RezoRequestConfig, FeatureClientOptions {}
