/* oxlint-disable no-explicit-any -- axios's generics default to `any`, and typed programs depend on it */
import type { AxiosHeaders } from '../headers/axios-headers';
import type { AxiosRequestHeaders, HeadersDefaults, RawAxiosRequestHeaders } from '../headers/types';
import type { RequestBodyOptions, ResponseBodyOptions } from './bodies';
import type { AxiosBasicCredentials, ConnectionOptions, ProxyOption } from './connection';
import type { CustomParamsSerializer, ParamsSerializerOptions } from './forms';
import type { ProgressOptions } from './progress';
import type { RedirectOptions } from './redirects';
import type { AxiosPromise, AxiosResponse } from './response';
import type { StandardSchema } from './schema';
import type { TimingOptions } from './timing';

type MethodName = Exclude<keyof HeadersDefaults, 'common'>;
/** An HTTP method. */
export type Method = MethodName | Uppercase<MethodName>;

/** A function that sends a request and resolves with its response. */
export interface AxiosAdapter {
  (config: InternalAxiosRequestConfig): AxiosPromise;
}

/** An adapter whose response may have standard `Headers`. */
export type AdapterFunction = (config: InternalAxiosRequestConfig) => Promise<
  Omit<AxiosResponse, 'headers'> & {
    /** The response's headers, in axios's form or the standard one. */
    headers: AxiosResponse['headers'] | Headers;
  }
>;

/** An adapter, or the name of a built-in one. */
export type AdapterChoice =
  | AxiosAdapter
  | 'http'
  | 'http2'
  | 'undici'
  | 'curl'
  | 'fetch'
  | 'xhr'
  | (string & {});

/** Flags that choose between axios's older and newer behaviour. */
export interface TransitionalOptions {
  /** Asks for zstd where Node can decode it. */
  advertiseZstdAcceptEncoding?: boolean;
  /** Gives timeouts the code `ETIMEDOUT`. */
  clarifyTimeoutError?: boolean;
  /** Makes `xhr` send the user name in UTF-8. */
  encodeBasicAuthUsername?: boolean;
  /** Tries to parse JSON when `responseType` is not set. */
  forcedJSONParsing?: boolean;
  /** Runs the request interceptor that was added last first. */
  legacyInterceptorReqResOrdering?: boolean;
  /** Leaves invalid JSON as text under `responseType: 'json'`. */
  silentJSONParsing?: boolean;
  /** Makes `validateStatus: undefined` accept every status. */
  validateStatusUndefinedResolves?: boolean;
}

/** Stand-ins for the runtime's own classes. */
export interface EnvConfig {
  /** The class that wraps bytes in a form. */
  Blob?: new (...args: any[]) => object;
  /** The class of a form that is made from an object. */
  FormData?: new (...args: any[]) => object;
  /** The function that the `fetch` adapter calls. */
  fetch?: (input: URL | Request | string, init?: RequestInit) => Promise<Response>;
  /** The `Request` class that belongs to `fetch`. */
  Request?: new (input: URL | Request | string, init?: RequestInit) => Request;
  /** The `Response` class that belongs to `fetch`. */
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

/** The options whose types depend on those of the body and the params. */
interface DataOptions<D, P> {
  /** The request body. */
  data?: D;
  /** The query parameters. */
  params?: P;
  /** How `params` is written. */
  paramsSerializer?: ParamsSerializerOptions<ParamsOf<P>> | CustomParamsSerializer<ParamsOf<P>>;
  /** Whether a browser sends the XSRF header. By default only to the page's own origin. */
  withXSRFToken?: boolean | ((config: InternalAxiosRequestConfig<D, P>) => boolean | undefined);
}

interface OwnKeys {
  /** A list from `rezo/features`, for a new client. Any other value is the program's own, so it is not typed. */
  features?: any;
}

/** The options of a request. `RezoRequestConfig` accepts more types for a few of them. */
export interface AxiosRequestConfig<D = any, P = any>
  extends
    DataOptions<D, P>,
    RequestBodyOptions,
    ResponseBodyOptions,
    ConnectionOptions,
    TimingOptions,
    ProgressOptions,
    RedirectOptions,
    OwnKeys,
    FeatureOptions {
  /** The HTTP method. The default is `get`. */
  method?: Method | (string & {});
  /** The address, or a path under `baseURL`. */
  url?: string;
  /** The prefix for a relative `url`. */
  baseURL?: string;
  /**
   * Whether an absolute `url` overrides `baseURL`, as it does by default. If you set `true` yourself, the default
   * credentials go there too.
   */
  allowAbsoluteUrls?: boolean;
  /** The request headers. */
  headers?: (RawAxiosRequestHeaders & HeadersByMethod) | AxiosHeaders;
  /** Credentials for Basic authentication. */
  auth?: AxiosBasicCredentials;
  /** What sends the request. Of a list, the first that is available. */
  adapter?: AdapterChoice | AdapterChoice[];
  /** Replacements for `fetch`, `Request` and other globals. */
  env?: EnvConfig;
  /** Flags that choose between axios's older and newer behaviour. */
  transitional?: TransitionalOptions;
  /** Further names to mask in errors, traces, `toCurl`, spans and cassettes. */
  redact?: string[];
  /** Whether an error's JSON has the status, headers and body of the response. Their secrets are masked. */
  serializeErrorResponse?: boolean;
  /** Whether a browser sends its cookies to other origins too. */
  withCredentials?: boolean;
  /** The cookie that holds the XSRF token. */
  xsrfCookieName?: string;
  /** The header that carries the XSRF token. */
  xsrfHeaderName?: string;
}

/** Another name for `AxiosRequestConfig`. */
export type RawAxiosRequestConfig<D = any, P = any> = AxiosRequestConfig<D, P>;

/** The fields that features put on a request's config. */
export interface RequestFields {}

/** A request's config once it is merged over the defaults. */
export interface InternalAxiosRequestConfig<D = any, P = any>
  extends AxiosRequestConfig<D, P>, RequestFields {
  /** The request headers. */
  headers: AxiosRequestHeaders;
}

/** A request's config once it is merged over the defaults. */
export type RequestConfig = InternalAxiosRequestConfig;

/** The type of `client.defaults`. */
export interface AxiosDefaults<D = any, P = any> extends Omit<AxiosRequestConfig<D, P>, 'headers'> {
  /** The default headers: `common` for every request, and a group for each method. */
  headers: HeadersDefaults;
}

/** The options of a new client, with axios's types. */
export interface CreateAxiosDefaults<D = any, P = any> extends Omit<AxiosRequestConfig<D, P>, 'headers'> {
  /** The default headers, as one set or in groups such as `common` and `post`. */
  headers?: RawAxiosRequestHeaders | AxiosHeaders | Partial<HeadersDefaults>;
}

/** The options that take more on the way in than axios's types allow. */
interface WiderOptions extends FeatureInputs {
  /** The address, or a path under `baseURL`. */
  url?: string | URL;
  /** The prefix for a relative `url`. */
  baseURL?: string | URL;
  /** The request headers. */
  headers?: AxiosRequestConfig['headers'] | CreateAxiosDefaults['headers'] | Headers | [string, string][];
  /** The proxy to use. `false` ignores the environment's. */
  proxy?: ProxyOption;
  /** What sends the request. Of a list, the first that is available. */
  adapter?: AdapterChoice | AdapterFunction | (AdapterChoice | AdapterFunction)[];
}

/**
 * The options whose types are the same in every call. The compiler works them out once, and not again for
 * each type of body.
 */
type FixedOptions = Omit<
  Omit<AxiosRequestConfig, keyof WiderOptions> & WiderOptions,
  keyof DataOptions<any, any>
>;

/** The options of a request, as rezo's own clients accept them. */
export interface RezoRequestConfig<D = any, P = any> extends FixedOptions, DataOptions<D, P> {}

/** The options of a request whose `data` has the type `T`. */
export interface TypedConfig<T, D, P> extends RezoRequestConfig<D, P> {
  /** Validates `data`, replaces it with the schema's output, and gives it that type. */
  schema?: StandardSchema<T>;
}

/** The options of a new client. */
export interface RezoDefaultOptions extends RezoRequestConfig, FeatureClientOptions {}
