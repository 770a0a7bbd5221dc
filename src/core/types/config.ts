/* oxlint-disable no-explicit-any -- axios's generics default to `any`, and typed programs depend on it */
import type { CustomParamsSerializer, FormSerializerOptions, ParamsSerializerOptions } from './forms';
import type {
  AxiosHeaders,
  AxiosRequestHeaders,
  HeadersDefaults,
  RawAxiosRequestHeaders,
} from '../headers/merge';
import type { AxiosPromise } from './response';
import type { RequestBodyOptions, ResponseBodyOptions, RezoResponseType } from './bodies';
import type { AxiosBasicCredentials, ConnectionOptions, ProxyOption } from './connection';
import type { CacheMode, CacheOptions, CachingOptions } from '../../features/cache/rules/types';
import type { HookOptions } from '../../features/hooks/types';
import type { ProxyPoolOptions } from '../../features/proxy-pool/options';
import type { QueueingOptions } from '../../features/queue/types';
import type { CheckOptions } from '../../features/checksum/types';
import type { ProtocolOptions } from '../../features/protocols/types';
import type { CookieOptions, JarOption } from '../../features/cookies/rules/options';
import type { ProgressOptions } from './progress';
import type { RedirectOptions } from './redirects';
import type { ResendOptions } from '../../features/resend/types';
import type { StealthOptions } from '../../features/stealth/types';
import type { TimingOptions } from './timing';

type MethodName = Exclude<keyof HeadersDefaults, 'common'>;
export type Method = MethodName | Uppercase<MethodName>;

export interface AxiosAdapter {
  (config: InternalAxiosRequestConfig): AxiosPromise;
}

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
interface Environment {
  FormData?: new (...args: any[]) => object;
  fetch?: (input: URL | Request | string, init?: RequestInit) => Promise<Response>;
  Request?: new (input: URL | Request | string, init?: RequestInit) => Request;
  Response?: new (body?: any, init?: ResponseInit) => Response;
}

type HeadersByMethod = Partial<Record<MethodName | 'common', AxiosHeaders>>;
type ParamsOf<P> = unknown extends P ? Record<string, any> : P;

/** Every option, typed as programs read it back. `RezoRequestConfig` takes more spellings of a few. */
export interface AxiosRequestConfig<D = any, P = any>
  extends
    RequestBodyOptions<D>,
    ResponseBodyOptions,
    ConnectionOptions,
    TimingOptions,
    CheckOptions,
    CachingOptions,
    HookOptions,
    QueueingOptions,
    ProxyPoolOptions,
    ProtocolOptions,
    ProgressOptions,
    RedirectOptions,
    ResendOptions,
    StealthOptions,
    CookieOptions {
  method?: Method | (string & {});
  url?: string;
  baseURL?: string;
  allowAbsoluteUrls?: boolean;
  params?: P;
  paramsSerializer?: ParamsSerializerOptions<ParamsOf<P>> | CustomParamsSerializer<ParamsOf<P>>;
  headers?: (RawAxiosRequestHeaders & HeadersByMethod) | AxiosHeaders;
  auth?: AxiosBasicCredentials;
  adapter?: AdapterChoice | AdapterChoice[];
  env?: Environment;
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

/** A request's config once it is merged over the defaults. */
export interface InternalAxiosRequestConfig<D = any, P = any> extends AxiosRequestConfig<D, P> {
  headers: AxiosRequestHeaders;
  /** The `sessionId` of the client that made the request. */
  sessionId?: string;
}

export type RequestConfig = InternalAxiosRequestConfig;

export interface AxiosDefaults<D = any, P = any> extends Omit<AxiosRequestConfig<D, P>, 'headers'> {
  headers: HeadersDefaults;
}

export interface CreateAxiosDefaults<D = any, P = any> extends Omit<AxiosRequestConfig<D, P>, 'headers'> {
  headers?: RawAxiosRequestHeaders | AxiosHeaders | Partial<HeadersDefaults>;
}

/** The options that take more on the way in than axios's types allow. */
interface WiderOptions {
  url?: string | URL;
  baseURL?: string | URL;
  headers?: AxiosRequestConfig['headers'] | CreateAxiosDefaults['headers'] | Headers | [string, string][];
  proxy?: ProxyOption;
  jar?: JarOption;
  /** Only the modes are ours. The rest is for plugins. */
  cache?: CacheMode | boolean | object;
  responseType?: RezoResponseType;
  formSerializer?: FormSerializerOptions | 'urlencoded' | 'formdata';
}

export interface RezoRequestConfig<D = any, P = any>
  extends Omit<AxiosRequestConfig<D, P>, keyof WiderOptions>, WiderOptions {}

export interface RezoDefaultOptions extends RezoRequestConfig {
  /** Turns on the HTTP cache. Any other object is a plugin's, and goes into `defaults`. */
  cache?: boolean | CacheOptions | CacheMode | object;
  /** Loaded when the client is made, and kept up to date. JSON if it ends in `.json`, else Netscape format. */
  cookieFile?: string | URL;
}
