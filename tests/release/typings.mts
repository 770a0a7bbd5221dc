// The typings of version 1.22.0 (commit f4f7d89), each held against today's. Nothing may be taken out of this record.
import type * as rezo from 'rezo';
import type * as cookies from 'rezo/cookies';
import type * as crawler from 'rezo/crawler';
import type * as redis from 'rezo/redis';
import type * as stealth from 'rezo/stealth';
import type * as httpEntry from 'rezo/adapters/http';
import type * as http2Entry from 'rezo/adapters/http2';
import type * as undiciEntry from 'rezo/adapters/undici';
import type * as curlEntry from 'rezo/adapters/curl';
import type * as fetchEntry from 'rezo/adapters/fetch';
import type * as xhrEntry from 'rezo/adapters/xhr';
import type * as httpAdapter from 'rezo/unsafe/adapters/http.js';
import type * as xhrAdapter from 'rezo/unsafe/adapters/xhr.js';
import type * as buildFullPath from 'rezo/unsafe/core/buildFullPath.js';
import type * as settle from 'rezo/unsafe/core/settle.js';
import type * as buildURL from 'rezo/unsafe/helpers/buildURL.js';
import type * as combineURLs from 'rezo/unsafe/helpers/combineURLs.js';
import type * as isAbsoluteURL from 'rezo/unsafe/helpers/isAbsoluteURL.js';
import type { LostMembers, LostOptions, LostVariants, Refused, Sample } from './compare.mjs';

/** The compiler's error names what was lost. */
declare function keeps<_Lost extends never>(): void;

type D = Sample<'D'>;
type P = Sample<'P'>;
type V = Sample<'V'>;
type Store = Sample<'Store'>;
type T = Sample<'T'>;
type H = Sample<'H'>;
type Output = Sample<'Output'>;
type Item = Sample<'Item'>;
type Events = Sample<'Events'>;
type Jar = Sample<'Jar'>;

keeps<LostOptions<rezo.AxiosRequestConfig<D, P>, AxiosRequestConfig<D, P>>>();
keeps<LostMembers<rezo.Axios, Axios>>();
keeps<LostMembers<rezo.Rezo, Rezo>>();
keeps<LostOptions<rezo.RezoRequestConfig<D, P>, RezoRequestConfig<D, P>>>();
keeps<LostMembers<rezo.AxiosInstance, AxiosInstance>>();
keeps<LostMembers<rezo.AxiosInterceptorManager<V>, AxiosInterceptorManager<V>>>();
keeps<LostOptions<rezo.AxiosInterceptorOptions, AxiosInterceptorOptions>>();
keeps<LostMembers<rezo.RezoInstance, RezoInstance>>();
keeps<Refused<Awaited<ReturnType<typeof rezo.default.get<1, rezo.AxiosResponseDefault>>>['data'], 1>>();
keeps<LostMembers<rezo.CancelStatic, CancelStatic>>();
keeps<LostMembers<rezo.CancelTokenSource, CancelTokenSource>>();
keeps<LostMembers<rezo.CancelTokenStatic, CancelTokenStatic>>();
keeps<LostMembers<rezo.AxiosStatic, AxiosStatic>>();
keeps<LostMembers<rezo.RezoStatic, RezoStatic>>();
keeps<LostOptions<rezo.AxiosRequestTransformer, AxiosRequestTransformer>>();
keeps<LostOptions<rezo.AxiosResponseTransformer, AxiosResponseTransformer>>();
keeps<Refused<rezo.responseEncoding, responseEncoding>>();
keeps<Refused<rezo.ResponseType, ResponseType>>();
keeps<Refused<rezo.AddressFamily, AddressFamily>>();
keeps<LostOptions<rezo.AxiosBasicCredentials, AxiosBasicCredentials>>();
keeps<LostOptions<rezo.AxiosProxyConfig, AxiosProxyConfig>>();
keeps<Refused<rezo.LookupAddress, LookupAddress>>();
keeps<LostOptions<rezo.LookupAddressEntry, LookupAddressEntry>>();
keeps<LostOptions<rezo.ProxyOptions, ProxyOptions>>();
keeps<LostOptions<rezo.CookieFields, CookieFields>>();
keeps<Refused<rezo.CookieInput, CookieInput>>();
keeps<LostOptions<rezo.CookieJarLike, CookieJarLike>>();
keeps<Refused<rezo.JarOption, JarOption>>();
keeps<LostMembers<rezo.AxiosProgressEvent, AxiosProgressEvent>>();
keeps<Refused<rezo.RedirectDecision, RedirectDecision>>();
keeps<LostOptions<rezo.RetryOptions, RetryOptions>>();
keeps<Refused<rezo.WaitTimeSource, WaitTimeSource>>();
keeps<Refused<rezo.Canceler, Canceler>>();
keeps<LostOptions<rezo.GenericAbortSignal, GenericAbortSignal>>();
keeps<LostOptions<rezo.Timeouts, Timeouts>>();
keeps<LostOptions<rezo.AxiosAdapter, AxiosAdapter>>();
keeps<LostOptions<rezo.AxiosDefaults<D, P>, AxiosDefaults<D, P>>>();
keeps<LostOptions<rezo.CreateAxiosDefaults<D, P>, CreateAxiosDefaults<D, P>>>();
keeps<LostOptions<rezo.InternalAxiosRequestConfig<D, P>, InternalAxiosRequestConfig<D, P>>>();
keeps<Refused<rezo.Method, Method>>();
keeps<LostOptions<rezo.RawAxiosRequestConfig<D, P>, RawAxiosRequestConfig<D, P>>>();
keeps<LostOptions<rezo.RezoDefaultOptions, RezoDefaultOptions>>();
keeps<LostOptions<rezo.TransitionalOptions, TransitionalOptions>>();
keeps<LostMembers<rezo.Cookies, Cookies>>();
keeps<LostMembers<rezo.SerializedJar, SerializedJar>>();
keeps<LostMembers<rezo.Cookie, Cookie>>();
keeps<LostOptions<rezo.CookieFilter, CookieFilter>>();
keeps<LostOptions<rezo.CookieJarOptions<Store>, CookieJarOptions<Store>>>();
keeps<LostOptions<rezo.CookieStore, CookieStore>>();
keeps<Refused<rezo.CustomParamsSerializer<P>, CustomParamsSerializer<P>>>();
keeps<LostMembers<rezo.FormDataVisitorHelpers, FormDataVisitorHelpers>>();
keeps<LostOptions<rezo.FormSerializerOptions, FormSerializerOptions>>();
keeps<LostOptions<rezo.GenericFormData, GenericFormData>>();
keeps<LostOptions<rezo.GenericHTMLFormElement, GenericHTMLFormElement>>();
keeps<Refused<rezo.ParamEncoder, ParamEncoder>>();
keeps<LostOptions<rezo.ParamsSerializerOptions<P>, ParamsSerializerOptions<P>>>();
keeps<LostOptions<rezo.SerializerOptions, SerializerOptions>>();
keeps<Refused<rezo.SerializerVisitor, SerializerVisitor>>();
keeps<Refused<rezo.AxiosHeaderParameters, AxiosHeaderParameters>>();
keeps<Refused<rezo.AxiosHeaderValue, AxiosHeaderValue>>();
keeps<Refused<rezo.AxiosRequestHeaders, AxiosRequestHeaders>>();
keeps<Refused<rezo.AxiosResponseHeaders, AxiosResponseHeaders>>();
keeps<LostOptions<rezo.HeadersDefaults, HeadersDefaults>>();
keeps<LostMembers<rezo.RawAxiosHeaders, RawAxiosHeaders>>();
keeps<LostMembers<rezo.RawAxiosRequestHeaders, RawAxiosRequestHeaders>>();
keeps<LostMembers<rezo.RawAxiosResponseHeaders, RawAxiosResponseHeaders>>();
keeps<Refused<rezo.AxiosPromise<T, D, P>, AxiosPromise<T, D, P>>>();
keeps<LostMembers<rezo.AxiosResponse<T, D, H, P>, AxiosResponse<T, D, H, P>>>();
keeps<LostMembers<rezo.Redirect, Redirect>>();
keeps<LostMembers<rezo.RezoResponse<T, D, P>, RezoResponse<T, D, P>>>();
keeps<LostMembers<rezo.Timings, Timings>>();
keeps<Refused<rezo.CacheMode, CacheMode>>();
keeps<LostOptions<rezo.CacheOptions, CacheOptions>>();
keeps<LostMembers<rezo.CacheStats, CacheStats>>();
keeps<LostOptions<rezo.CacheStore, CacheStore>>();
keeps<LostOptions<rezo.ChecksumOptions, ChecksumOptions>>();
keeps<LostOptions<rezo.StandardSchema<Output>, StandardSchema<Output>>>();
keeps<LostMembers<rezo.ProtocolRequest, ProtocolRequest>>();
keeps<LostOptions<rezo.ProtocolResponse, ProtocolResponse>>();
keeps<Refused<rezo.ProtocolTransport, ProtocolTransport>>();
keeps<LostOptions<rezo.BearerOptions, BearerOptions>>();
keeps<LostOptions<rezo.Hooks, Hooks>>();
keeps<Refused<rezo.Middleware, Middleware>>();
keeps<LostVariants<rezo.TraceEvent, TraceEvent>>();
keeps<LostMembers<rezo.CanceledError<T, D, P>, CanceledError<T, D, P>>>();
keeps<LostMembers<rezo.AxiosError<T, D, P>, AxiosError<T, D, P>>>();
keeps<LostMembers<rezo.RezoError<T, D, P>, AxiosError<T, D, P>>>();
keeps<LostMembers<rezo.AxiosHeaders, AxiosHeaders>>();
keeps<LostMembers<rezo.RezoHeaders, AxiosHeaders>>();
keeps<LostMembers<rezo.CookieJar<rezo.CookieStore>, CookieJar<rezo.CookieStore>>>();
keeps<LostMembers<rezo.RezoCookieJar<rezo.CookieStore>, CookieJar<rezo.CookieStore>>>();
keeps<LostMembers<rezo.RezoFormData, RezoFormData>>();
keeps<LostMembers<rezo.ProxyManager, ProxyManager>>();
keeps<LostMembers<rezo.RezoQueue, RezoQueue>>();
keeps<LostMembers<rezo.Cancel, Cancel>>();
keeps<LostMembers<rezo.CancelToken, CancelToken>>();
keeps<Refused<rezo.HttpStatusCode, 200 | 404>>();
keeps<Refused<rezo.AxiosAdapterConfig, AxiosAdapterConfig>>();
keeps<Refused<rezo.AxiosAdapterName, AxiosAdapterName>>();
keeps<Refused<rezo.AxiosInterceptorFulfilled<V>, AxiosInterceptorFulfilled<V>>>();
keeps<Refused<rezo.AxiosInterceptorRejected, AxiosInterceptorRejected>>();
keeps<LostMembers<rezo.AxiosInterceptorHandler<V>, AxiosInterceptorHandler<V>>>();
keeps<Refused<rezo.AxiosRequestInterceptorUse<V>, AxiosRequestInterceptorUse<V>>>();
keeps<Refused<rezo.AxiosResponseInterceptorUse<V>, AxiosResponseInterceptorUse<V>>>();
keeps<Refused<rezo.MaxDownloadRate, MaxDownloadRate>>();
keeps<Refused<rezo.MaxUploadRate, MaxUploadRate>>();
keeps<Refused<rezo.Milliseconds, Milliseconds>>();
keeps<LostMembers<rezo.RawCommonResponseHeaders, RawCommonResponseHeaders>>();
keeps<Refused<rezo.UppercaseMethod, UppercaseMethod>>();
keeps<Refused<rezo.UppercaseResponseEncoding, UppercaseResponseEncoding>>();
keeps<LostMembers<rezo.ServerSentEvent, ServerSentEvent>>();
keeps<LostOptions<rezo.EventsConfig, EventsConfig>>();
keeps<LostOptions<rezo.JsonLinesConfig, JsonLinesConfig>>();
keeps<LostOptions<rezo.PaginateConfig<Item>, PaginateConfig<Item>>>();
keeps<LostOptions<rezo.DownloadConfig, DownloadConfig>>();
keeps<LostMembers<rezo.DownloadResult, DownloadResult>>();
keeps<LostMembers<rezo.TransferEvents<T>, TransferEvents<T>>>();
keeps<LostMembers<rezo.RezoTransfer<T, Events>, RezoTransfer<T, Events>>>();
keeps<LostMembers<rezo.RezoStreamResponse, RezoStreamResponse>>();
keeps<LostMembers<rezo.RezoDownloadResponse, RezoDownloadResponse>>();
keeps<LostMembers<rezo.RezoUploadResponse, RezoUploadResponse>>();
keeps<LostOptions<rezo.ProxyManagerOptions, ProxyManagerOptions>>();
keeps<LostMembers<rezo.ProxyStatus, ProxyStatus>>();
keeps<LostOptions<rezo.QueueLimits, QueueLimits>>();
keeps<LostOptions<rezo.QueueOptions, QueueOptions>>();
keeps<LostMembers<rezo.QueueTicket, QueueTicket>>();
keeps<LostOptions<rezo.RequestQueue, RequestQueue>>();
keeps<LostMembers<cookies.FetchWithCookies<typeof fetch, Jar>, FetchWithCookies<typeof fetch, Jar>>>();
keeps<LostMembers<cookies.CookieJar<rezo.CookieStore>, CookieJar<rezo.CookieStore>>>();
keeps<LostOptions<crawler.Frontier, Frontier>>();
keeps<LostMembers<crawler.FrontierClaim, FrontierClaim>>();
keeps<LostMembers<crawler.FrontierEntry, FrontierEntry>>();
keeps<LostOptions<crawler.CrawlOptions, CrawlOptions>>();
keeps<LostVariants<crawler.Page, Page>>();
keeps<LostMembers<crawler.PageDocument, PageDocument>>();
keeps<LostMembers<crawler.PageElement, PageElement>>();
keeps<Refused<crawler.UrlPattern, UrlPattern>>();
keeps<LostMembers<stealth.StealthProfile, StealthProfile>>();
keeps<LostMembers<httpEntry.Rezo, Rezo>>();
keeps<LostMembers<http2Entry.Rezo, Rezo>>();
keeps<LostMembers<undiciEntry.Rezo, Rezo>>();
keeps<LostMembers<curlEntry.Rezo, Rezo>>();
keeps<LostMembers<fetchEntry.Rezo, Rezo>>();
keeps<LostMembers<xhrEntry.Rezo, Rezo>>();
keeps<
  LostMembers<
    typeof rezo,
    {
      Axios: AxiosClass;
      Rezo: RezoClass;
      default: RezoStatic;
      create: {
        (config?: rezo.RezoDefaultOptions): rezo.RezoInstance;
        (config?: rezo.CreateAxiosDefaults): rezo.AxiosInstance;
      };
      createRezoInstance: (adapter?: rezo.AxiosAdapter, config?: rezo.RezoDefaultOptions) => rezo.RezoStatic;
      getAdapter: (
        choices: AdapterChoice | readonly AdapterChoice[] | undefined,
        config?: rezo.AxiosRequestConfig,
      ) => rezo.AxiosAdapter;
      mergeConfig: <D = any, P = any>(
        base: rezo.AxiosRequestConfig<D, P> | undefined,
        over: rezo.AxiosRequestConfig<D, P> | undefined,
      ) => rezo.AxiosRequestConfig<D, P>;
      VERSION: string;
      CanceledError: CanceledErrorClass;
      isCancel: <T = any, D = any, P = any>(value: any) => value is rezo.CanceledError<T, D, P>;
      AxiosError: AxiosErrorClass;
      RezoError: AxiosErrorClass;
      isAxiosError: <T = any, D = any, P = any>(value: any) => value is rezo.AxiosError<T, D, P>;
      isRezoError: <T = any, D = any, P = any>(value: any) => value is rezo.AxiosError<T, D, P>;
      formToJSON: (form: rezo.GenericFormData | rezo.GenericHTMLFormElement) => object;
      toFormData: (
        source: object,
        form?: rezo.GenericFormData | null,
        options?: rezo.FormSerializerOptions,
      ) => rezo.GenericFormData;
      AxiosHeaders: AxiosHeadersClass;
      RezoHeaders: AxiosHeadersClass;
      CookieJar: CookieJarClass;
      RezoCookieJar: CookieJarClass;
      RezoFormData: RezoFormDataClass;
      ProxyManager: ProxyManagerClass;
      RezoQueue: RezoQueueClass;
      Cancel: CanceledErrorClass;
      CancelToken: CancelTokenClass;
      all: <T>(values: (T | Promise<T>)[]) => Promise<T[]>;
      spread: <T, R>(callback: (...values: T[]) => R) => (values: T[]) => R;
      HttpStatusCode: Record<'Ok' | 'NotFound', number>;
    }
  >
>();
keeps<
  LostMembers<
    typeof cookies,
    {
      withCookies: <Fetch extends AnyFetch, Jar extends Jars = rezo.CookieJar<undefined>>(
        fetch: Fetch,
        jar?: Jar,
      ) => cookies.FetchWithCookies<Fetch, Jar>;
      CookieJar: CookieJarClass;
    }
  >
>();
keeps<
  LostMembers<
    typeof crawler,
    { crawl: (start: Start, options?: crawler.CrawlOptions) => AsyncGenerator<crawler.Page, void, any> }
  >
>();
keeps<
  LostMembers<
    typeof redis,
    {
      redisCache: (client: RedisClient, options: RedisOptions) => rezo.CacheStore;
      redisFrontier: (client: RedisClient, options: RedisFrontierOptions) => crawler.Frontier;
      redisJar: (client: RedisClient, options: RedisJarOptions) => rezo.CookieJar<rezo.CookieStore>;
      redisQueue: (client: RedisClient, options: RedisQueueOptions) => rezo.RequestQueue;
    }
  >
>();
keeps<
  LostMembers<typeof stealth, { chrome: StealthProfile; firefox: StealthProfile; safari: StealthProfile }>
>();
keeps<
  LostMembers<typeof httpEntry, { default: RezoStatic; executeRequest: AxiosAdapter; Rezo: RezoClass }>
>();
keeps<
  LostMembers<typeof http2Entry, { default: RezoStatic; executeRequest: AxiosAdapter; Rezo: RezoClass }>
>();
keeps<
  LostMembers<typeof undiciEntry, { default: RezoStatic; executeRequest: AxiosAdapter; Rezo: RezoClass }>
>();
keeps<
  LostMembers<typeof curlEntry, { default: RezoStatic; executeRequest: AxiosAdapter; Rezo: RezoClass }>
>();
keeps<
  LostMembers<typeof fetchEntry, { default: RezoStatic; executeRequest: AxiosAdapter; Rezo: RezoClass }>
>();
keeps<LostMembers<typeof xhrEntry, { default: RezoStatic; executeRequest: AxiosAdapter; Rezo: RezoClass }>>();
keeps<LostMembers<typeof httpAdapter, { default: AxiosAdapter }>>();
keeps<LostMembers<typeof xhrAdapter, { default: AxiosAdapter }>>();
keeps<
  LostMembers<
    typeof buildFullPath,
    {
      default: (
        baseURL: Address,
        url: Address,
        allowAbsoluteUrls?: boolean,
        config?: rezo.InternalAxiosRequestConfig<unknown, unknown>,
      ) => string;
    }
  >
>();
keeps<
  LostMembers<
    typeof settle,
    {
      default: (
        resolve: (response: rezo.AxiosResponse<any, any, {}, any>) => void,
        reject: (error: unknown) => void,
        response: rezo.AxiosResponse<any, any, {}, any>,
      ) => void;
    }
  >
>();
keeps<
  LostMembers<
    typeof buildURL,
    {
      default: (url: string, params?: unknown, serializer?: ParamsSerializer | null) => string;
      encode: (value: unknown) => string;
    }
  >
>();
keeps<LostMembers<typeof combineURLs, { default: (baseURL: string, url?: string | null) => string }>>();
keeps<LostMembers<typeof isAbsoluteURL, { default: (url: unknown) => boolean }>>();
keeps<LostOptions<Parameters<typeof redis.redisCache>[1], RedisOptions>>();
keeps<LostOptions<Parameters<typeof redis.redisFrontier>[1], RedisFrontierOptions>>();
keeps<LostOptions<Parameters<typeof redis.redisJar>[1], RedisJarOptions>>();
keeps<LostOptions<Parameters<typeof redis.redisQueue>[1], RedisQueueOptions>>();

// The exported types.

interface AxiosRequestConfig<D = any, P = any> {
  method?: rezo.Method | (string & {});
  url?: string;
  baseURL?: string;
  allowAbsoluteUrls?: boolean;
  params?: P;
  paramsSerializer?: rezo.ParamsSerializerOptions<ParamsOf<P>> | rezo.CustomParamsSerializer<ParamsOf<P>>;
  headers?:
    | rezo.AxiosHeaders
    | (Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>> &
        Partial<Record<'common' | MethodName, rezo.AxiosHeaders>>);
  auth?: rezo.AxiosBasicCredentials;
  adapter?: AdapterChoice | AdapterChoice[];
  env?: Environment;
  transitional?: rezo.TransitionalOptions;
  redact?: string[];
  withCredentials?: boolean;
  withXSRFToken?: boolean | ((config: rezo.InternalAxiosRequestConfig<D, P>) => boolean | undefined);
  xsrfCookieName?: string;
  xsrfHeaderName?: string;
  data?: D;
  body?: unknown;
  json?: unknown;
  form?: unknown;
  formData?: unknown;
  multipart?: unknown;
  contentType?: string;
  transformRequest?: rezo.AxiosRequestTransformer | rezo.AxiosRequestTransformer[];
  formSerializer?: rezo.FormSerializerOptions;
  formDataHeaderPolicy?: 'legacy' | 'content-only';
  maxBodyLength?: number;
  responseType?: rezo.ResponseType;
  responseEncoding?: (string & {}) | rezo.responseEncoding;
  encoding?: string | null;
  transformResponse?: rezo.AxiosResponseTransformer | rezo.AxiosResponseTransformer[];
  parseReviver?: (this: any, key: string, value: any, context?: { source?: string } | undefined) => any;
  decompress?: boolean;
  maxContentLength?: number;
  validateStatus?: ((status: number) => boolean) | null;
  proxy?: false | rezo.AxiosProxyConfig;
  httpAgent?: any;
  httpsAgent?: any;
  transport?: any;
  socketPath?: string | null;
  allowedSocketPaths?: string | string[] | null;
  lookup?: Lookup;
  dnsLookup?: Lookup;
  family?: rezo.AddressFamily;
  keepAlive?: boolean;
  keepAliveMsecs?: number;
  rejectUnauthorized?: boolean;
  insecureHTTPParser?: boolean;
  httpVersion?: 1 | 2;
  http2?: boolean;
  dnsCache?: boolean | { ttl?: number; maxEntries?: number };
  http2Options?: { sessionTimeout?: number } & Record<string, any>;
  fetchOptions?: Record<string, any> | Omit<RequestInit, 'method' | 'headers' | 'body' | 'signal'>;
  timeout?: number;
  timeoutErrorMessage?: string;
  timeouts?: rezo.Timeouts;
  signal?: rezo.GenericAbortSignal;
  cancelToken?: CancelToken2;
  checksum?: rezo.ChecksumOptions;
  schema?: rezo.StandardSchema;
  bigint?: boolean;
  cache?: any;
  hooks?: rezo.Hooks;
  bearer?: false | rezo.BearerOptions;
  debug?: boolean;
  verbose?: boolean;
  trackUrl?: boolean;
  queue?: false | rezo.QueueOptions | rezo.RequestQueue;
  priority?: number;
  proxyManager?: false | rezo.ProxyManagerOptions | { status(): rezo.ProxyStatus[] };
  useProxyManager?: boolean;
  defaultProtocol?: string;
  allowFileUrls?: boolean;
  protocols?: Record<string, rezo.ProtocolTransport>;
  onUploadProgress?: ProgressListener;
  onDownloadProgress?: ProgressListener;
  maxRate?: number | [number, number];
  followRedirects?: boolean;
  maxRedirects?: number;
  sensitiveHeaders?: string[];
  redirectHeaders?: Record<string, 'always' | 'same-site' | 'never'>;
  redirectReferer?: boolean;
  beforeRedirect?: (
    next: Record<string, any>,
    response: { headers: Record<string, string>; statusCode: number },
    previous: { headers: Record<string, string>; url: string; method: string },
  ) => void;
  retry?: number | boolean | rezo.RetryOptions;
  waitOnStatus?: boolean | number[];
  waitTimeSource?: rezo.WaitTimeSource;
  maxWaitTime?: number;
  maxWaitAttempts?: number;
  defaultWaitTime?: number;
  stealth?: false | stealth.StealthProfile;
  jar?: any;
  cookies?: rezo.CookieInput;
}
interface Axios {
  defaults: rezo.AxiosDefaults;
  interceptors: Interceptors;
  getUri: { (config?: rezo.RezoRequestConfig): string; (config?: rezo.AxiosRequestConfig): string };
  request: AxiosRequest;
  get: AxiosVerb;
  delete: AxiosVerb;
  head: AxiosVerb;
  options: AxiosVerb;
  post: AxiosBodyVerb;
  put: AxiosBodyVerb;
  patch: AxiosBodyVerb;
  query: AxiosBodyVerb;
  postForm: AxiosBodyVerb;
  putForm: AxiosBodyVerb;
  patchForm: AxiosBodyVerb;
}
interface Rezo {
  defaults: rezo.AxiosDefaults & { headers: Record<string, rezo.AxiosHeaderValue> };
  postJson: CallWithBody;
  putJson: CallWithBody;
  patchJson: CallWithBody;
  postMultipart: CallWithBody;
  putMultipart: CallWithBody;
  patchMultipart: CallWithBody;
  sessionId: string;
  adapter: rezo.AxiosAdapter;
  jar: rezo.CookieJar<undefined>;
  setCookies: (cookies: rezo.CookieInput, url?: string | URL) => void | Promise<void>;
  getCookies: (url?: string | URL) => rezo.Cookies;
  clearCookies: () => void | Promise<void>;
  saveCookies: (path?: string | URL) => Promise<void>;
  clearCache: () => Promise<void>;
  invalidateCache: (url: string | URL) => Promise<void>;
  getCacheStats: () => rezo.CacheStats;
  queue: rezo.RezoQueue | undefined;
  proxyManager: rezo.ProxyManager | undefined;
  use: (middleware: rezo.Middleware) => () => void;
  stream: (url: string | URL, config?: rezo.RezoRequestConfig) => rezo.RezoStreamResponse;
  download: (
    url: string | URL,
    path: string | URL,
    config?: rezo.DownloadConfig,
  ) => rezo.RezoDownloadResponse;
  upload: (url: string | URL, data: unknown, config?: rezo.RezoRequestConfig) => rezo.RezoUploadResponse;
  events: (url: string | URL, config?: rezo.EventsConfig) => AsyncGenerator<rezo.ServerSentEvent, void, any>;
  jsonLines: <Line = unknown>(
    url: string | URL,
    config?: rezo.JsonLinesConfig & Typed<Line>,
  ) => AsyncGenerator<Line, void, any>;
  paginate: <Item = unknown>(
    url: string | URL,
    config?: rezo.PaginateConfig<Item>,
  ) => AsyncGenerator<Item, void, any>;
  fetch: {
    (input: URL | RequestInfo, init?: RequestInit): Promise<Response>;
    (input: string | URL | Request, init?: RequestInit): Promise<Response>;
  };
  create: {
    (config?: rezo.RezoDefaultOptions): rezo.RezoInstance;
    (config?: rezo.CreateAxiosDefaults): rezo.AxiosInstance;
  };
  extend: (config?: rezo.RezoDefaultOptions) => rezo.RezoInstance;
  destroy: () => void;
  request: RezoRequest;
  get: RezoVerb;
  delete: RezoVerb;
  head: RezoVerb;
  options: RezoVerb;
  post: RezoBodyVerb;
  put: RezoBodyVerb;
  patch: RezoBodyVerb;
  query: RezoBodyVerb;
  postForm: RezoBodyVerb;
  putForm: RezoBodyVerb;
  patchForm: RezoBodyVerb;
  interceptors: Interceptors;
  getUri: { (config?: rezo.RezoRequestConfig): string; (config?: rezo.AxiosRequestConfig): string };
}
interface RezoRequestConfig<D = any, P = any> extends Omit<
  AxiosRequestConfig<D, P>,
  'url' | 'baseURL' | 'headers' | 'formSerializer' | 'responseType' | 'proxy' | 'cache' | 'jar'
> {
  url?: string | URL;
  baseURL?: string | URL;
  headers?:
    | rezo.AxiosHeaders
    | Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>
    | (Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>> &
        Partial<Record<'common' | MethodName, rezo.AxiosHeaders>>)
    | Partial<rezo.HeadersDefaults>
    | Headers
    | [string, string][];
  proxy?: ProxyOption;
  jar?: rezo.JarOption;
  cache?: boolean | object | rezo.CacheMode;
  responseType?: RezoResponseType;
  formSerializer?: rezo.FormSerializerOptions | 'formdata' | 'urlencoded';
}
interface AxiosInstance extends Omit<Axios, 'defaults'> {
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    config: rezo.AxiosRequestConfig<D, P>,
  ): Result<false, T, R, D, P>;
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string,
    config?: rezo.AxiosRequestConfig<D, P>,
  ): Result<false, T, R, D, P>;
  defaults: rezo.AxiosDefaults & { headers: Record<string, rezo.AxiosHeaderValue> };
  create: (config?: rezo.CreateAxiosDefaults) => rezo.AxiosInstance;
}
interface AxiosInterceptorManager<V> {
  use: (
    fulfilled?: Fulfilled<V> | null,
    rejected?: Rejected | null,
    options?: rezo.AxiosInterceptorOptions,
  ) => number;
  eject: (id: number) => void;
  clear: () => void;
  handlers?: Interceptor<V>[];
}
interface AxiosInterceptorOptions {
  synchronous?: boolean;
  runWhen?: ((config: RequestConfig) => boolean) | null;
}
interface RezoInstance extends Rezo {
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    config: rezo.RezoRequestConfig<D, P> & Typed<T>,
  ): Result<true, T, R, D, P>;
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string | URL,
    config?: rezo.RezoRequestConfig<D, P> & Typed<T>,
  ): Result<true, T, R, D, P>;
}
interface CancelStatic {
  new (message?: string): rezo.Cancel;
}
interface CancelTokenSource {
  token: CancelToken2;
  cancel: rezo.Canceler;
}
interface CancelTokenStatic {
  new (executor: (cancel: rezo.Canceler) => void): CancelToken2;
  source: () => rezo.CancelTokenSource;
}
interface AxiosStatic extends AxiosInstance {
  Axios: typeof rezo.Axios;
  getAdapter: (
    choices: AdapterChoice | readonly AdapterChoice[] | undefined,
    config?: rezo.AxiosRequestConfig,
  ) => rezo.AxiosAdapter;
  mergeConfig: <D = any, P = any>(
    base: rezo.AxiosRequestConfig<D, P> | undefined,
    over: rezo.AxiosRequestConfig<D, P> | undefined,
  ) => rezo.AxiosRequestConfig<D, P>;
  VERSION: string;
  CanceledError: typeof rezo.CanceledError;
  isCancel: <T = any, D = any, P = any>(value: any) => value is rezo.CanceledError<T, D, P>;
  AxiosError: typeof rezo.AxiosError;
  isAxiosError: <T = any, D = any, P = any>(value: any) => value is rezo.AxiosError<T, D, P>;
  formToJSON: (form: rezo.GenericFormData | rezo.GenericHTMLFormElement) => object;
  toFormData: (
    source: object,
    form?: rezo.GenericFormData | null,
    options?: rezo.FormSerializerOptions,
  ) => rezo.GenericFormData;
  AxiosHeaders: typeof rezo.AxiosHeaders;
  Cancel: typeof rezo.CanceledError;
  CancelToken: typeof rezo.CancelToken;
  all: <T>(values: (T | Promise<T>)[]) => Promise<T[]>;
  spread: <T, R>(callback: (...values: T[]) => R) => (values: T[]) => R;
  HttpStatusCode: typeof rezo.HttpStatusCode;
}
interface RezoStatic extends RezoInstance {
  createRezoInstance: (adapter?: rezo.AxiosAdapter, config?: rezo.RezoDefaultOptions) => rezo.RezoStatic;
  default: rezo.RezoStatic;
  Axios: typeof rezo.Axios;
  getAdapter: (
    choices: AdapterChoice | readonly AdapterChoice[] | undefined,
    config?: rezo.AxiosRequestConfig,
  ) => rezo.AxiosAdapter;
  Rezo: typeof rezo.Rezo;
  mergeConfig: <D = any, P = any>(
    base: rezo.AxiosRequestConfig<D, P> | undefined,
    over: rezo.AxiosRequestConfig<D, P> | undefined,
  ) => rezo.AxiosRequestConfig<D, P>;
  VERSION: string;
  CanceledError: typeof rezo.CanceledError;
  isCancel: <T = any, D = any, P = any>(value: any) => value is rezo.CanceledError<T, D, P>;
  AxiosError: typeof rezo.AxiosError;
  RezoError: typeof rezo.AxiosError;
  isAxiosError: <T = any, D = any, P = any>(value: any) => value is rezo.AxiosError<T, D, P>;
  isRezoError: <T = any, D = any, P = any>(value: any) => value is rezo.AxiosError<T, D, P>;
  formToJSON: (form: rezo.GenericFormData | rezo.GenericHTMLFormElement) => object;
  toFormData: (
    source: object,
    form?: rezo.GenericFormData | null,
    options?: rezo.FormSerializerOptions,
  ) => rezo.GenericFormData;
  AxiosHeaders: typeof rezo.AxiosHeaders;
  RezoHeaders: typeof rezo.AxiosHeaders;
  CookieJar: typeof rezo.CookieJar;
  RezoCookieJar: typeof rezo.CookieJar;
  RezoFormData: typeof rezo.RezoFormData;
  ProxyManager: typeof rezo.ProxyManager;
  RezoQueue: typeof rezo.RezoQueue;
  Cancel: typeof rezo.CanceledError;
  CancelToken: typeof rezo.CancelToken;
  all: <T>(values: (T | Promise<T>)[]) => Promise<T[]>;
  spread: <T, R>(callback: (...values: T[]) => R) => (values: T[]) => R;
  HttpStatusCode: typeof rezo.HttpStatusCode;
}
interface AxiosRequestTransformer {
  (this: rezo.InternalAxiosRequestConfig, data: any, headers: rezo.AxiosRequestHeaders): any;
}
interface AxiosResponseTransformer {
  (
    this: rezo.InternalAxiosRequestConfig,
    data: any,
    headers: rezo.AxiosResponseHeaders,
    status?: number,
  ): any;
}
type responseEncoding = EncodingName | Uppercase<EncodingName>;
type ResponseType = 'json' | 'text' | 'arraybuffer' | 'blob' | 'stream' | 'formdata' | 'document';
type AddressFamily = 4 | 6 | undefined;
interface AxiosBasicCredentials {
  username: string;
  password: string;
}
interface AxiosProxyConfig {
  protocol?: string;
  host: string;
  port: number;
  auth?: rezo.AxiosBasicCredentials;
}
type LookupAddress = string | rezo.LookupAddressEntry;
interface LookupAddressEntry {
  address: string;
  family?: rezo.AddressFamily;
}
interface ProxyOptions {
  host?: string;
  hostname?: string;
  timeout?: number;
  auth?: rezo.AxiosBasicCredentials;
  protocol?: string;
  port: number;
}
interface CookieFields {
  key?: string;
  name?: string;
  value?: string;
  domain?: string | null;
  path?: string | null;
  expires?: string | number | Date | null;
  maxAge?: string | number | null;
  hostOnly?: boolean | null;
  secure?: boolean;
  httpOnly?: boolean;
  sameSite?: string;
}
type CookieInput =
  | readonly (string | rezo.CookieFields)[]
  | CookieValues
  | string
  | { array: readonly rezo.CookieFields[] };
interface CookieJarLike {
  getCookieString: (url: string) => Awaitable<string | null | undefined>;
  setCookie: (cookie: string, url: string, options: { ignoreError: boolean }) => unknown;
}
type JarOption = boolean | rezo.CookieJarLike | readonly rezo.CookieJarLike[];
interface AxiosProgressEvent {
  loaded: number;
  total?: number;
  lengthComputable: boolean;
  progress?: number;
  bytes: number;
  rate?: number;
  estimated?: number;
  upload?: boolean;
  download?: boolean;
  event?: any;
}
type RedirectDecision = boolean | { redirect: boolean; url?: string | URL; method?: string };
interface RetryOptions {
  limit?: number;
  retries?: number;
  delay?: number;
  backoff?: number | 'exponential' | 'linear' | ((attempt: number, delay: number) => number);
  maxDelay?: number;
  retryOn?: (string | number)[];
  retryStatusCodes?: number[];
  methods?: string[];
  retryOnTimeout?: boolean;
  retryOnNetworkError?: boolean;
  condition?: RetryCondition;
  retryCondition?: RetryCondition;
  onRetry?: (error: rezo.AxiosError<unknown, any, any>, attempt: number, delay: number) => unknown;
  onRetryExhausted?: (error: rezo.AxiosError<unknown, any, any>, totalAttempts: number) => unknown;
}
type WaitTimeSource =
  | 'retry-after'
  | { header: string }
  | { body: string }
  | ((response: rezo.RezoResponse & { headers: rezo.AxiosResponseHeaders }) => number | null | undefined);
type Canceler = (message?: string, config?: rezo.AxiosRequestConfig, request?: any) => void;
interface GenericAbortSignal {
  aborted: boolean;
  addEventListener?: (...args: any) => any;
  removeEventListener?: (...args: any) => any;
  onabort?: ((...args: any) => any) | null;
}
interface Timeouts {
  connect?: number;
  response?: number;
  idle?: number;
  total?: number;
}
interface AxiosAdapter {
  (config: rezo.InternalAxiosRequestConfig): rezo.AxiosPromise;
}
interface AxiosDefaults<D = any, P = any> extends Omit<AxiosRequestConfig<D, P>, 'headers'> {
  headers: rezo.HeadersDefaults;
}
interface CreateAxiosDefaults<D = any, P = any> extends Omit<AxiosRequestConfig<D, P>, 'headers'> {
  headers?:
    | rezo.AxiosHeaders
    | Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>
    | Partial<rezo.HeadersDefaults>;
}
interface InternalAxiosRequestConfig<D = any, P = any> extends Omit<AxiosRequestConfig<D, P>, 'headers'> {
  headers: rezo.AxiosRequestHeaders;
  sessionId?: string;
}
type Method = MethodName | Uppercase<MethodName>;
interface RawAxiosRequestConfig<D = any, P = any> extends AxiosRequestConfig<D, P> {}
interface RezoDefaultOptions extends Omit<RezoRequestConfig, 'paramsSerializer' | 'cache'> {
  cache?: boolean | object | rezo.CacheMode | rezo.CacheOptions;
  cookieFile?: string | URL;
  paramsSerializer?:
    | rezo.ParamsSerializerOptions<Record<string, any>>
    | rezo.CustomParamsSerializer<Record<string, any>>;
}
interface TransitionalOptions {
  advertiseZstdAcceptEncoding?: boolean;
  clarifyTimeoutError?: boolean;
  encodeBasicAuthUsername?: boolean;
  forcedJSONParsing?: boolean;
  legacyInterceptorReqResOrdering?: boolean;
  silentJSONParsing?: boolean;
  validateStatusUndefinedResolves?: boolean;
}
interface Cookies {
  array: rezo.Cookie[];
  string: string;
  serialized: rezo.CookieFields[];
  netscape: string;
  setCookiesString: string[];
}
interface SerializedJar {
  version: 1;
  cookies: rezo.CookieFields[];
}
interface Cookie {
  key: string;
  value: string;
  domain: string | null;
  path: string | null;
  expires: Date | 'Infinity' | null;
  maxAge: number | 'Infinity' | '-Infinity' | null;
  hostOnly: boolean | null;
  secure: boolean;
  httpOnly: boolean;
  sameSite: string | undefined;
  creation: Date | 'Infinity' | null;
  creationIndex: number;
  lastAccessed: Date | 'Infinity' | null;
  cookieString: () => string;
  toString: () => string;
  toJSON: () => rezo.CookieFields;
}
interface CookieFilter {
  name?: string;
  domain?: string;
  path?: string;
}
interface CookieJarOptions<Store = rezo.CookieStore | undefined> {
  store?: Store;
  access?: 'rw' | 'r' | 'w';
  onIgnored?: (cookie: string, reason: string) => void;
  strict?: boolean;
  now?: () => number | Date;
  limits?: CookieLimits;
  rejectPublicSuffixes?: boolean;
  looseMode?: boolean;
  allowSpecialUseDomain?: boolean;
  allowSecureOnLocal?: boolean;
  enforceSecureOriginOnStorage?: boolean;
  prefixSecurity?: 'silent' | 'strict' | 'unsafe-disabled';
}
interface CookieStore {
  synchronous: boolean;
  findCookie: (domain: string, path: string, key: string, done: StoreCallback<rezo.Cookie | null>) => void;
  findCookies: (
    domain: string,
    path: string | null,
    allowSpecialUse: boolean,
    done: StoreCallback<rezo.Cookie[]>,
  ) => void;
  putCookie: (cookie: rezo.Cookie, done: StoreCallback<void>) => void;
  updateCookie?: (old: rezo.Cookie, cookie: rezo.Cookie, done: StoreCallback<void>) => void;
  removeCookie: (domain: string, path: string, key: string, done: StoreCallback<void>) => void;
  getAllCookies: (done: StoreCallback<rezo.Cookie[]>) => void;
}
type CustomParamsSerializer<P = Record<string, any>> = (
  params: P,
  options?: rezo.ParamsSerializerOptions<P>,
) => string;
interface FormDataVisitorHelpers {
  defaultVisitor: rezo.SerializerVisitor;
  convertValue: (value: any) => any;
  isVisitable: (value: any) => boolean;
}
interface FormSerializerOptions {
  indexes?: boolean | null;
  dots?: boolean;
  metaTokens?: boolean;
  maxDepth?: number;
  visitor?: rezo.SerializerVisitor;
  Blob?: new (...parameters: any[]) => any;
}
interface GenericFormData {
  append: (name: string, value: any, options?: any) => any;
}
interface GenericHTMLFormElement {
  name: string;
  method: string;
  submit: () => void;
}
type ParamEncoder = (value: any, defaultEncoder: (value: any) => any) => any;
interface ParamsSerializerOptions<P = Record<string, any>> extends FormSerializerOptions {
  serialize?: rezo.CustomParamsSerializer<P>;
  encode?: rezo.ParamEncoder;
  arrayFormat?: 'brackets' | 'comma' | 'indices' | 'repeat';
}
interface SerializerOptions extends FormSerializerOptions {}
type SerializerVisitor = (
  this: rezo.GenericFormData,
  value: any,
  key: string | number,
  path: (string | number)[] | null,
  helpers: rezo.FormDataVisitorHelpers,
) => boolean;
type AxiosHeaderParameters = Record<string, string>;
type AxiosHeaderValue = rezo.AxiosHeaders | string | string[] | number | boolean | null;
type AxiosRequestHeaders = rezo.RawAxiosRequestHeaders & rezo.AxiosHeaders;
type AxiosResponseHeaders = rezo.RawAxiosResponseHeaders & rezo.AxiosHeaders;
interface HeadersDefaults {
  common: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  delete: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  get: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  head: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  patch: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  post: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  put: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  link?: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  options?: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  purge?: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  query?: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
  unlink?: Partial<rezo.RawAxiosHeaders & Suggested<RequestHeaderName>>;
}
interface RawAxiosHeaders {
  [name: string]: rezo.AxiosHeaderValue;
}
interface RawAxiosRequestHeaders {
  Accept?: rezo.AxiosHeaderValue;
  Authorization?: rezo.AxiosHeaderValue;
  'Content-Encoding'?: rezo.AxiosHeaderValue;
  'Content-Length'?: rezo.AxiosHeaderValue;
  'Content-Type'?: rezo.AxiosHeaderValue;
  Location?: rezo.AxiosHeaderValue;
  'User-Agent'?: rezo.AxiosHeaderValue;
}
interface RawAxiosResponseHeaders {
  'Content-Encoding'?: rezo.AxiosHeaderValue;
  'Content-Length'?: rezo.AxiosHeaderValue;
  'Content-Type'?: rezo.AxiosHeaderValue;
  'Cache-Control'?: rezo.AxiosHeaderValue;
  Server?: rezo.AxiosHeaderValue;
  'content-encoding'?: rezo.AxiosHeaderValue;
  'content-length'?: rezo.AxiosHeaderValue;
  'content-type'?: rezo.AxiosHeaderValue;
  'cache-control'?: rezo.AxiosHeaderValue;
  server?: rezo.AxiosHeaderValue;
  'set-cookie'?: string[];
}
type AxiosPromise<T = any, D = any, P = any> = Promise<rezo.AxiosResponse<T, D, {}, P>>;
interface AxiosResponse<T = any, D = any, H = {}, P = any> {
  status: number;
  statusText: string;
  headers:
    | rezo.AxiosResponseHeaders
    | (H &
        Partial<
          rezo.RawAxiosHeaders &
            Suggested<
              | ResponseHeaderName
              | 'content-encoding'
              | 'content-length'
              | 'content-type'
              | 'cache-control'
              | 'server'
            > & { 'set-cookie': string[] }
        >);
  data: T;
  config: rezo.InternalAxiosRequestConfig<D, P>;
  request?: any;
  duration?: number;
  finalUrl?: string;
  redirects?: rezo.Redirect[];
  cookies?: rezo.Cookies;
  timings?: rezo.Timings;
  sizes?: { wire: number; decoded: number };
  attempts?: number;
  fromCache?: boolean;
  checksum?: string;
}
interface Redirect {
  url: string;
  status: number;
  headers: rezo.AxiosResponseHeaders;
}
type RezoResponse<T = any, D = any, P = any> = rezo.AxiosResponse<T, D, {}, P> & ResponseExtras;
interface Timings {
  queue: number;
  dns: number;
  connect: number;
  tls: number;
  firstByte: number;
  download: number;
  total: number;
}
type CacheMode = 'default' | 'no-store' | 'reload' | 'no-cache' | 'force-cache' | 'only-if-cached';
interface CacheOptions {
  maxEntries?: number;
  maxSize?: number;
  ttl?: number;
  store?: rezo.CacheStore;
}
interface CacheStats {
  response?: { size: number; hits: number; misses: number; revalidations: number; storeErrors: number };
  dns?: { size: number };
}
interface CacheStore {
  get: (key: string) => unknown;
  set: (key: string, value: string, ttl: number) => unknown;
  delete: (key: string) => unknown;
  clear: () => unknown;
}
interface ChecksumOptions {
  algorithm?: string;
  digest?: 'base64' | 'base64url' | 'hex';
  expected?: string;
}
interface StandardSchema<Output = any> {
  '~standard': {
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
  };
}
interface ProtocolRequest {
  url: string;
  method: string;
  headers: Record<string, string | string[]>;
  body: AsyncIterable<Uint8Array<ArrayBufferLike>> | undefined;
  signal: AbortSignal;
}
interface ProtocolResponse {
  status?: number;
  statusText?: string;
  headers?: Headers | Record<string, string | string[]>;
  body?:
    | string
    | Uint8Array<ArrayBufferLike>
    | AsyncIterable<string | Uint8Array<ArrayBufferLike>>
    | ReadableStream<Uint8Array<ArrayBufferLike>>
    | null;
}
type ProtocolTransport =
  | ((request: rezo.ProtocolRequest) => rezo.ProtocolResponse | Promise<rezo.ProtocolResponse>)
  | { request(...args: never[]): unknown };
interface BearerOptions {
  token?: Token | (() => Token | Promise<Token>);
  refresh?: () => Outcome<Token>;
}
interface Hooks {
  beforeRequest?: ((
    config: rezo.InternalAxiosRequestConfig,
  ) => Outcome<Response | Partial<rezo.AxiosResponse<any, any, {}, any>>>)[];
  afterResponse?: ((response: rezo.RezoResponse) => Outcome<rezo.AxiosResponse<any, any, {}, any>>)[];
  beforeRetry?: ((error: rezo.AxiosError<unknown, any, any>, attempt: number, delay: number) => unknown)[];
  onRateLimitWait?: ((response: rezo.RezoResponse, attempt: number, delay: number) => unknown)[];
  beforeError?: ((error: rezo.AxiosError<unknown, any, any>) => Outcome<Error>)[];
}
type Middleware = (
  config: rezo.InternalAxiosRequestConfig,
  next: (config?: rezo.InternalAxiosRequestConfig) => rezo.AxiosPromise,
) => rezo.AxiosResponse | rezo.AxiosPromise;
type TraceEvent = TraceFact & { id: number; sessionId: string | undefined; elapsed: number };
interface CanceledError<T = unknown, D = any, P = any> {
  name: 'CanceledError';
  __CANCEL__?: boolean;
  isAxiosError: boolean;
  code?: string;
  config?: rezo.InternalAxiosRequestConfig<D, P>;
  request?: any;
  response?: rezo.AxiosResponse<T, D, {}, P>;
  status?: number;
  cause?: Error;
  event?: any;
  phase?: Phase | 'total';
  issues?: readonly SchemaIssue[];
  suggestion?: string;
  isTimeout?: boolean;
  isNetworkError?: boolean;
  isHttpError?: boolean;
  isProxyError?: boolean;
  isTlsError?: boolean;
  isRetryable?: boolean;
  toJSON: () => object;
}
interface AxiosError<T = unknown, D = any, P = any> extends Omit<
  CanceledError<T, D, P>,
  'name' | '__CANCEL__'
> {}
interface AxiosHeaders {
  getAccept: Getter;
  setAccept: Setter;
  hasAccept: Tester;
  getAcceptEncoding: ParsingGetter;
  setAcceptEncoding: Setter;
  hasAcceptEncoding: Tester;
  getAuthorization: Getter;
  setAuthorization: Setter;
  hasAuthorization: Tester;
  getContentEncoding: ParsingGetter;
  setContentEncoding: Setter;
  hasContentEncoding: Tester;
  getContentLength: Getter;
  setContentLength: Setter;
  hasContentLength: Tester;
  getContentType: Getter;
  setContentType: Setter;
  hasContentType: Tester;
  getUserAgent: Getter;
  setUserAgent: Setter;
  hasUserAgent: Tester;
  set: {
    (name?: string, value?: rezo.AxiosHeaderValue, rewrite?: boolean | Matcher): rezo.AxiosHeaders;
    (headers?: HeaderSource, rewrite?: boolean): rezo.AxiosHeaders;
  };
  get: {
    (
      name: string,
      parser: (value: rezo.AxiosHeaderValue) => rezo.AxiosHeaderParameters,
    ): rezo.AxiosHeaderParameters;
    (name: string, parser: RegExp): RegExpExecArray | null;
    (name: string, parser?: true | Parser): rezo.AxiosHeaderValue;
  };
  has: (name: string, matcher?: Matcher) => boolean;
  delete: (names: string | string[], matcher?: Matcher) => boolean;
  clear: (matcher?: Matcher) => boolean;
  normalize: (format?: boolean) => rezo.AxiosHeaders;
  concat: (...sources: HeaderSource[]) => rezo.AxiosHeaders;
  getSetCookie: () => string[];
  toJSON: {
    (asStrings: true): Record<string, string>;
    (asStrings?: boolean): Record<string, string | string[]>;
  };
  toString: () => string;
}
interface CookieJar<Store extends rezo.CookieStore | undefined = undefined> {
  store: rezo.CookieStore;
  setCookie: (
    cookie: string | rezo.CookieFields,
    url: string | URL,
    options?: SetCookieOptions,
  ) => Promise<rezo.Cookie | undefined>;
  setCookieSync: (
    cookie: string | rezo.CookieFields,
    url: string | URL,
    options?: SetCookieOptions,
  ) => rezo.Cookie | undefined;
  getCookies: (url: string | URL, options?: GetCookieOptions) => Promise<rezo.Cookie[]>;
  getCookiesSync: (url: string | URL, options?: GetCookieOptions) => rezo.Cookie[];
  getCookieString: (url: string | URL, options?: GetCookieOptions) => Promise<string>;
  getCookieStringSync: (url: string | URL, options?: GetCookieOptions) => string;
  removeAllCookies: () => Promise<void>;
  removeAllCookiesSync: () => void;
  load: (path: string | URL) => Promise<void>;
  save: (path: string | URL, options?: SaveCookiesOptions) => Promise<void>;
  serialize: () => Promise<rezo.SerializedJar>;
  setCookies: (cookies: rezo.CookieInput, url?: string | URL) => Answer<Store, void>;
  get: (name: string, domain?: string, path?: string) => Answer<Store, rezo.Cookie | undefined>;
  filter: (selection?: Selection) => Answer<Store, rezo.Cookie[]>;
  domains: () => Answer<Store, string[]>;
  remove: (selection: Selection) => Answer<Store, number>;
  removeExpired: () => Answer<Store, number>;
  removeSessionCookies: () => Answer<Store, number>;
  nextExpiry: () => Answer<Store, Date | undefined>;
  toNetscape: () => Answer<Store, string>;
  toJSON: () => rezo.SerializedJar;
}
interface RezoFormData {
  append: (name: string, value: unknown, filenameOrOptions?: string | PartOptions) => void;
  resume: () => rezo.RezoFormData;
  getBoundary: () => string;
  setBoundary: (boundary: string) => void;
  getHeaders: (extra?: Record<string, any>) => Record<string, any>;
  getBuffer: () => Buffer<ArrayBuffer>;
  hasKnownLength: () => boolean;
  getLength: (done: (error: Error | null, length: number) => void) => void;
  getLengthSync: () => number;
  submit: (target: string | object, done?: (error: Error | null, response: any) => void) => any;
}
interface ProxyManager {
  add: (proxy: string | URL | rezo.ProxyOptions) => void;
  remove: (proxy: string | URL | rezo.ProxyOptions) => boolean;
  status: () => rezo.ProxyStatus[];
}
interface RezoQueue {
  size: number;
  pending: number;
  add: <T>(
    task: () => T | PromiseLike<T>,
    options?: { priority?: number; signal?: AbortSignal } | undefined,
  ) => Promise<T>;
  pause: () => void;
  start: () => void;
  clear: () => void;
  onIdle: () => Promise<void>;
  acquire: (ticket: rezo.QueueTicket) => Release | Promise<Release>;
  pauseHost: (host: string, milliseconds: number) => void;
}
interface Cancel {
  message: string | undefined;
}
interface CancelToken {
  reason?: rezo.Cancel;
  promise: Promise<rezo.Cancel>;
  throwIfRequested: () => void;
  subscribe: (listener: (reason: any) => void) => void;
  unsubscribe: (listener: (reason: any) => void) => void;
  toAbortSignal: () => AbortSignal;
}
type AxiosAdapterConfig = AdapterChoice;
type AxiosAdapterName = (string & {}) | 'http' | 'http2' | 'undici' | 'curl' | 'fetch' | 'xhr';
type AxiosInterceptorFulfilled<V> = Fulfilled<V>;
type AxiosInterceptorRejected = Rejected;
interface AxiosInterceptorHandler<V> {
  fulfilled: Fulfilled<V>;
  rejected?: Rejected;
  synchronous: boolean;
  runWhen?: ((config: RequestConfig) => boolean) | null;
}
type AxiosRequestInterceptorUse<V> = rezo.AxiosInterceptorManager<V>['use'];
type AxiosResponseInterceptorUse<V> = rezo.AxiosInterceptorManager<V>['use'];
type MaxDownloadRate = number;
type MaxUploadRate = number;
type Milliseconds = number;
interface RawCommonResponseHeaders {
  'Content-Encoding': rezo.AxiosHeaderValue;
  'Content-Length': rezo.AxiosHeaderValue;
  'Content-Type': rezo.AxiosHeaderValue;
  'Cache-Control': rezo.AxiosHeaderValue;
  Server: rezo.AxiosHeaderValue;
  'content-encoding': rezo.AxiosHeaderValue;
  'content-length': rezo.AxiosHeaderValue;
  'content-type': rezo.AxiosHeaderValue;
  'cache-control': rezo.AxiosHeaderValue;
  server: rezo.AxiosHeaderValue;
  'set-cookie': string[];
}
type UppercaseMethod = Uppercase<rezo.Method>;
type UppercaseResponseEncoding = Uppercase<rezo.responseEncoding>;
interface ServerSentEvent {
  event: string;
  data: string;
  id: string;
}
interface EventsConfig extends Omit<RezoRequestConfig, 'paramsSerializer'> {
  reconnect?: number | boolean;
  maxEventSize?: number;
  paramsSerializer?:
    | rezo.ParamsSerializerOptions<Record<string, any>>
    | rezo.CustomParamsSerializer<Record<string, any>>;
}
interface JsonLinesConfig extends Omit<RezoRequestConfig, 'paramsSerializer'> {
  maxLineSize?: number;
  paramsSerializer?:
    | rezo.ParamsSerializerOptions<Record<string, any>>
    | rezo.CustomParamsSerializer<Record<string, any>>;
}
interface PaginateConfig<Item = unknown> extends Omit<JsonLinesConfig, 'maxLineSize'> {
  items?: (response: rezo.RezoResponse) => Iterable<Item> | PromiseLike<Iterable<Item>>;
  next?: (response: rezo.RezoResponse) => NextPage | PromiseLike<NextPage>;
  limit?: number;
}
interface DownloadConfig extends Omit<JsonLinesConfig, 'maxLineSize'> {
  resume?: boolean;
  ifModified?: boolean;
}
interface DownloadResult {
  path: string;
  size: number;
  skipped: boolean;
  status: number;
  statusText: string;
  headers:
    | rezo.AxiosResponseHeaders
    | Partial<
        rezo.RawAxiosHeaders &
          Suggested<
            | ResponseHeaderName
            | 'content-encoding'
            | 'content-length'
            | 'content-type'
            | 'cache-control'
            | 'server'
          > & { 'set-cookie': string[] }
      >;
  data: undefined;
  config: rezo.InternalAxiosRequestConfig;
  request?: any;
  duration?: number;
  finalUrl: string;
  redirects: rezo.Redirect[];
  cookies: rezo.Cookies;
  timings: rezo.Timings;
  sizes: { wire: number; decoded: number };
  attempts: number;
  fromCache: boolean;
  checksum?: string;
}
interface TransferEvents<Result> {
  start: { url: string; method: string };
  redirect: rezo.Redirect;
  headers: Pick<rezo.RezoResponse, 'headers' | 'status' | 'statusText'>;
  progress: rezo.AxiosProgressEvent;
  data: Uint8Array<ArrayBufferLike>;
  finish: Result;
  error: rezo.AxiosError<unknown, any, any>;
}
interface RezoTransfer<Result, Events = rezo.TransferEvents<Result>> {
  on: <Name extends keyof Events>(
    name: Name,
    listener: (value: Events[Name]) => unknown,
  ) => rezo.RezoTransfer<Result, Events>;
  once: <Name extends keyof Events>(
    name: Name,
    listener: (value: Events[Name]) => unknown,
  ) => rezo.RezoTransfer<Result, Events>;
  off: <Name extends keyof Events>(
    name: Name,
    listener: (value: Events[Name]) => unknown,
  ) => rezo.RezoTransfer<Result, Events>;
  cancel: (reason?: unknown) => void;
}
interface RezoStreamResponse {
  pipe: <Destination extends { write(chunk: Uint8Array): unknown }>(
    destination: Destination,
    options?: { end?: boolean } | undefined,
  ) => Destination;
  pause: () => rezo.RezoStreamResponse;
  resume: () => rezo.RezoStreamResponse;
  on: <Name extends keyof rezo.TransferEvents<rezo.RezoResponse<undefined>> | 'end' | 'close'>(
    name: Name,
    listener: (
      value: (rezo.TransferEvents<rezo.RezoResponse<undefined>> & { end: void; close: void })[Name],
    ) => unknown,
  ) => rezo.RezoStreamResponse;
  once: <Name extends keyof rezo.TransferEvents<rezo.RezoResponse<undefined>> | 'end' | 'close'>(
    name: Name,
    listener: (
      value: (rezo.TransferEvents<rezo.RezoResponse<undefined>> & { end: void; close: void })[Name],
    ) => unknown,
  ) => rezo.RezoStreamResponse;
  off: <Name extends keyof rezo.TransferEvents<rezo.RezoResponse<undefined>> | 'end' | 'close'>(
    name: Name,
    listener: (
      value: (rezo.TransferEvents<rezo.RezoResponse<undefined>> & { end: void; close: void })[Name],
    ) => unknown,
  ) => rezo.RezoStreamResponse;
  cancel: (reason?: unknown) => void;
}
interface RezoDownloadResponse {
  on: <Name extends keyof rezo.TransferEvents<rezo.DownloadResult>>(
    name: Name,
    listener: (value: rezo.TransferEvents<rezo.DownloadResult>[Name]) => unknown,
  ) => rezo.RezoDownloadResponse;
  once: <Name extends keyof rezo.TransferEvents<rezo.DownloadResult>>(
    name: Name,
    listener: (value: rezo.TransferEvents<rezo.DownloadResult>[Name]) => unknown,
  ) => rezo.RezoDownloadResponse;
  off: <Name extends keyof rezo.TransferEvents<rezo.DownloadResult>>(
    name: Name,
    listener: (value: rezo.TransferEvents<rezo.DownloadResult>[Name]) => unknown,
  ) => rezo.RezoDownloadResponse;
  cancel: (reason?: unknown) => void;
}
interface RezoUploadResponse {
  on: <Name extends 'headers' | 'redirect' | 'start' | 'progress' | 'finish' | 'error'>(
    name: Name,
    listener: (value: Omit<rezo.TransferEvents<rezo.RezoResponse>, 'data'>[Name]) => unknown,
  ) => rezo.RezoUploadResponse;
  once: <Name extends 'headers' | 'redirect' | 'start' | 'progress' | 'finish' | 'error'>(
    name: Name,
    listener: (value: Omit<rezo.TransferEvents<rezo.RezoResponse>, 'data'>[Name]) => unknown,
  ) => rezo.RezoUploadResponse;
  off: <Name extends 'headers' | 'redirect' | 'start' | 'progress' | 'finish' | 'error'>(
    name: Name,
    listener: (value: Omit<rezo.TransferEvents<rezo.RezoResponse>, 'data'>[Name]) => unknown,
  ) => rezo.RezoUploadResponse;
  cancel: (reason?: unknown) => void;
}
interface ProxyManagerOptions {
  proxies: readonly (string | URL | rezo.ProxyOptions)[];
  rotation?: 'random' | 'sequential' | 'per-proxy-limit';
  limit?: number;
  maxFailures?: number;
  cooldown?: number;
  allowHosts?: readonly string[];
  denyHosts?: readonly string[];
}
interface ProxyStatus {
  url: string;
  state: 'ready' | 'benched';
  requests: number;
  failures: number;
  readyIn: number;
}
interface QueueLimits {
  concurrency?: number;
  interval?: number;
  intervalCap?: number;
}
interface QueueOptions {
  perHost?: number | rezo.QueueLimits;
  concurrency?: number;
  interval?: number;
  intervalCap?: number;
}
interface QueueTicket {
  host: string;
  priority: number;
  signal: AbortSignal;
}
interface RequestQueue {
  acquire: (ticket: rezo.QueueTicket) => (() => void) | PromiseLike<() => void>;
  pauseHost: (host: string, milliseconds: number) => void | PromiseLike<unknown>;
}
interface FetchWithCookies<Fetch extends AnyFetch = typeof fetch, Jar = rezo.CookieJar> {
  (
    input: Parameters<Fetch>[0],
    init?: (Parameters<Fetch>[1] & { maxRedirect?: number }) | undefined,
  ): Promise<Awaited<ReturnType<Fetch>>>;
  jar: Jar;
}
interface Frontier {
  add: (entries: crawler.FrontierEntry[], limit: number) => void | Promise<void>;
  take: (signal: AbortSignal) => Promise<crawler.FrontierClaim | undefined>;
  close?: () => void | Promise<void>;
}
interface FrontierClaim {
  done: () => void | Promise<void>;
  release: () => void | Promise<void>;
  url: string;
  depth: number;
}
interface FrontierEntry {
  url: string;
  depth: number;
}
interface CrawlOptions {
  client?: CrawlClient;
  maxDepth?: number;
  maxPages?: number;
  concurrency?: number;
  include?: crawler.UrlPattern | readonly crawler.UrlPattern[];
  exclude?: crawler.UrlPattern | readonly crawler.UrlPattern[];
  robots?: boolean;
  frontier?: crawler.Frontier;
  signal?: AbortSignal;
}
type Page = PageFields &
  (
    | { readonly response: rezo.RezoResponse; readonly error: undefined }
    | { readonly response: rezo.RezoResponse | undefined; readonly error: rezo.AxiosError }
  );
interface PageDocument {
  title: string;
  documentElement: crawler.PageElement;
  head: crawler.PageElement;
  body: crawler.PageElement;
  getElementById: (id: string) => crawler.PageElement | null;
  querySelector: (selectors: string) => crawler.PageElement | null;
  querySelectorAll: (selectors: string) => crawler.PageElement[];
}
interface PageElement {
  tagName: string;
  id: string;
  className: string;
  attributes: Iterable<{ name: string; value: string }>;
  children: crawler.PageElement[];
  parentElement: crawler.PageElement | null;
  nextElementSibling: crawler.PageElement | null;
  previousElementSibling: crawler.PageElement | null;
  textContent: string;
  innerHTML: string;
  outerHTML: string;
  getAttribute: (name: string) => string | null;
  hasAttribute: (name: string) => boolean;
  matches: (selectors: string) => boolean;
  closest: (selectors: string) => crawler.PageElement | null;
  append: (...nodes: (string | crawler.PageElement)[]) => void;
  remove: () => void;
  querySelector: (selectors: string) => crawler.PageElement | null;
  querySelectorAll: (selectors: string) => crawler.PageElement[];
}
type UrlPattern = string | RegExp | ((url: string) => boolean);
interface StealthProfile {
  browser: 'chrome' | 'firefox' | 'safari';
  userAgent: string;
}
interface AxiosClass {
  new (defaults?: rezo.AxiosRequestConfig): rezo.Axios;
}
interface RezoClass {
  new (config?: rezo.RezoDefaultOptions, adapter?: rezo.AxiosAdapter): rezo.Rezo;
}
interface CanceledErrorClass {
  new <T = unknown, D = any, P = any>(
    message?: string,
    config?: rezo.InternalAxiosRequestConfig<D, P>,
    request?: any,
  ): rezo.CanceledError<T, D, P>;
  ECONNABORTED: 'ECONNABORTED';
  ECONNREFUSED: 'ECONNREFUSED';
  ETIMEDOUT: 'ETIMEDOUT';
  ERR_BAD_OPTION: 'ERR_BAD_OPTION';
  ERR_BAD_OPTION_VALUE: 'ERR_BAD_OPTION_VALUE';
  ERR_BAD_REQUEST: 'ERR_BAD_REQUEST';
  ERR_BAD_RESPONSE: 'ERR_BAD_RESPONSE';
  ERR_CANCELED: 'ERR_CANCELED';
  ERR_DEPRECATED: 'ERR_DEPRECATED';
  ERR_FORM_DATA_DEPTH_EXCEEDED: 'ERR_FORM_DATA_DEPTH_EXCEEDED';
  ERR_FR_TOO_MANY_REDIRECTS: 'ERR_FR_TOO_MANY_REDIRECTS';
  ERR_INVALID_URL: 'ERR_INVALID_URL';
  ERR_NETWORK: 'ERR_NETWORK';
  ERR_NOT_SUPPORT: 'ERR_NOT_SUPPORT';
  from: <T = unknown, D = any, P = any>(
    error: unknown,
    code?: string,
    config?: rezo.InternalAxiosRequestConfig<D, P>,
    request?: any,
    response?: rezo.AxiosResponse<T, D, {}, P>,
    properties?: object,
  ) => rezo.AxiosError<T, D, P>;
  isRezoError: <T = any, D = any, P = any>(value: any) => value is rezo.AxiosError<T, D, P>;
}
interface AxiosErrorClass {
  new <T = unknown, D = any, P = any>(
    message?: string,
    code?: string,
    config?: rezo.InternalAxiosRequestConfig<D, P>,
    request?: any,
    response?: rezo.AxiosResponse<T, D, {}, P>,
  ): rezo.AxiosError<T, D, P>;
  ECONNABORTED: 'ECONNABORTED';
  ECONNREFUSED: 'ECONNREFUSED';
  ETIMEDOUT: 'ETIMEDOUT';
  ERR_BAD_OPTION: 'ERR_BAD_OPTION';
  ERR_BAD_OPTION_VALUE: 'ERR_BAD_OPTION_VALUE';
  ERR_BAD_REQUEST: 'ERR_BAD_REQUEST';
  ERR_BAD_RESPONSE: 'ERR_BAD_RESPONSE';
  ERR_CANCELED: 'ERR_CANCELED';
  ERR_DEPRECATED: 'ERR_DEPRECATED';
  ERR_FORM_DATA_DEPTH_EXCEEDED: 'ERR_FORM_DATA_DEPTH_EXCEEDED';
  ERR_FR_TOO_MANY_REDIRECTS: 'ERR_FR_TOO_MANY_REDIRECTS';
  ERR_INVALID_URL: 'ERR_INVALID_URL';
  ERR_NETWORK: 'ERR_NETWORK';
  ERR_NOT_SUPPORT: 'ERR_NOT_SUPPORT';
  from: <T = unknown, D = any, P = any>(
    error: unknown,
    code?: string,
    config?: rezo.InternalAxiosRequestConfig<D, P>,
    request?: any,
    response?: rezo.AxiosResponse<T, D, {}, P>,
    properties?: object,
  ) => rezo.AxiosError<T, D, P>;
  isRezoError: <T = any, D = any, P = any>(value: any) => value is rezo.AxiosError<T, D, P>;
}
interface AxiosHeadersClass {
  new (headers?: HeaderSource): rezo.AxiosHeaders;
  from: (headers?: HeaderSource) => rezo.AxiosHeaders;
  concat: (...sources: HeaderSource[]) => rezo.AxiosHeaders;
  parseParameters: (value: rezo.AxiosHeaderValue) => rezo.AxiosHeaderParameters;
  accessor: (names: string | string[]) => rezo.AxiosHeaders;
}
interface CookieJarClass {
  new <Store extends rezo.CookieStore | undefined = undefined>(
    options?: rezo.CookieJarOptions<Store>,
  ): rezo.CookieJar<Store>;
}
interface RezoFormDataClass {
  new (options?: { maxDataSize?: number; pauseStreams?: boolean } | undefined): rezo.RezoFormData;
}
interface ProxyManagerClass {
  new (options: rezo.ProxyManagerOptions): rezo.ProxyManager;
}
interface RezoQueueClass {
  new (options?: rezo.QueueOptions): rezo.RezoQueue;
}
interface CancelTokenClass {
  new (executor: (cancel: rezo.Canceler) => void): rezo.CancelToken;
  source: () => rezo.CancelTokenSource;
}

// Types that those refer to, and that no entry point exports.

type ParamsOf<P> = unknown extends P ? Record<string, any> : P;
type Suggested<Name extends string> = Record<Name, rezo.AxiosHeaderValue>;
type RequestHeaderName =
  | 'Accept'
  | 'Authorization'
  | 'Content-Encoding'
  | 'Content-Length'
  | 'Content-Type'
  | 'Location'
  | 'User-Agent';
type MethodName = Exclude<keyof rezo.HeadersDefaults, 'common'>;
type AdapterChoice =
  | rezo.AxiosAdapter
  | 'http'
  | 'http2'
  | 'undici'
  | 'curl'
  | 'fetch'
  | 'xhr'
  | (string & {});
interface Environment {
  FormData?: new (...args: any[]) => object;
  fetch?: (input: string | URL | Request, init?: RequestInit) => Promise<Response>;
  Request?: new (input: string | URL | Request, init?: RequestInit) => Request;
  Response?: new (body?: any, init?: ResponseInit) => Response;
}
type Lookup =
  | ((hostname: string, options: object, callback: LookupCallback) => void)
  | ((hostname: string, options: object) => Promise<LookupAnswer>);
interface CancelToken2 {
  reason?: Cancel2;
  promise: Promise<Cancel2>;
  subscribe: (listener: (reason: any) => void) => void;
  unsubscribe: (listener: (reason: any) => void) => void;
  throwIfRequested: () => void;
  toAbortSignal: () => AbortSignal;
}
type ProgressListener = (event: rezo.AxiosProgressEvent) => void;
interface Interceptors {
  request: rezo.AxiosInterceptorManager<RequestConfig>;
  response: rezo.AxiosInterceptorManager<rezo.AxiosResponse<any, any, {}, any>>;
}
type Result<Own, T, R, D, P> = Promise<R extends Usual ? Reply<Own, T, D, P> : R>;
type CallWithBody = <T = any, R = Usual, D = any, P = any>(
  ...call: WithBody<true, T, D, P>
) => Result<true, T, R, D, P>;
type Typed<T> = { schema?: rezo.StandardSchema<T> };
type ProxyOption = string | URL | rezo.ProxyOptions | false;
type RezoResponseType = rezo.ResponseType | 'auto' | 'buffer' | 'arrayBuffer';
type Fulfilled<V> = (value: V) => V | Promise<V>;
type Rejected = (error: any) => any;
interface Interceptor<V> extends AxiosInterceptorHandler<V> {}
type RequestConfig = rezo.InternalAxiosRequestConfig;
type EncodingName =
  | `utf${'8' | '-8' | '16le'}`
  | `ucs${'2' | '-2'}`
  | `base64${'' | 'url'}`
  | 'ascii'
  | 'ansi'
  | 'latin1'
  | 'binary'
  | 'hex';
type CookieValues = Record<
  string,
  string | number | { value: string | number; replace?: boolean } | undefined
>;
type Awaitable<T> = T | PromiseLike<T>;
type RetryCondition = (error: rezo.AxiosError, attempt: number) => boolean | Promise<boolean>;
interface CookieLimits {
  size?: number;
  perDomain?: number;
  total?: number;
}
type StoreCallback<T = void> = (error: Error | null, result?: T) => void;
type ResponseHeaderName = 'Cache-Control' | 'Content-Encoding' | 'Content-Length' | 'Content-Type' | 'Server';
interface ResponseExtras {
  finalUrl: string;
  redirects: rezo.Redirect[];
  cookies: rezo.Cookies;
  timings: rezo.Timings;
  sizes: { wire: number; decoded: number };
  attempts: number;
  fromCache: boolean;
  checksum?: string;
}
type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };
type Token = string | null | undefined;
type Outcome<T> = T | void | Promise<T | void>;
type TraceFact =
  | { type: 'start'; method: string; url: string; config: RequestConfig }
  | { type: 'attempt'; attempt: number }
  | { type: 'request'; method: string; url: string; headers: Fields }
  | { type: 'response'; status: number; headers: Fields; proxy: string | undefined }
  | { type: 'wait'; reason: string; delay: number; cause: string }
  | { type: 'end'; status: number; attempts: number; fromCache: boolean; timings: rezo.Timings | undefined }
  | { type: 'error'; status: number | undefined; code: string | undefined; message: string };
type Phase = 'queue' | 'connect' | 'proxy' | 'tls' | 'response' | 'body';
interface SchemaIssue {
  message: string;
  path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}
interface Getter {
  (parser?: RegExp): RegExpExecArray | null;
  (matcher?: Matcher): rezo.AxiosHeaderValue;
}
type Setter = (value: rezo.AxiosHeaderValue, rewrite?: boolean | Matcher) => rezo.AxiosHeaders;
type Tester = (matcher?: Matcher) => boolean;
interface ParsingGetter {
  (parser: (value: rezo.AxiosHeaderValue) => rezo.AxiosHeaderParameters): rezo.AxiosHeaderParameters;
  (parser: RegExp): RegExpExecArray | null;
  (parser?: true | Parser): rezo.AxiosHeaderValue;
}
type Matcher = string | RegExp | ((this: rezo.AxiosHeaders, value: string, name: string) => boolean);
type HeaderSource = rezo.RawAxiosHeaders | rezo.AxiosHeaders | HeaderPairs | string | null | undefined;
type Parser = (this: rezo.AxiosHeaders, value: rezo.AxiosHeaderValue, name: string) => any;
interface SetCookieOptions {
  ignoreError?: boolean;
  http?: boolean;
  sameSiteContext?: 'strict' | 'lax' | 'none';
}
interface GetCookieOptions {
  allPaths?: boolean;
  http?: boolean;
  sameSiteContext?: 'strict' | 'lax' | 'none';
}
interface SaveCookiesOptions {
  session?: boolean;
}
type Answer<Store, T> = Store extends rezo.CookieStore ? T | Promise<T> : T;
type Selection = rezo.CookieFilter | ((cookie: rezo.Cookie) => boolean);
interface PartOptions {
  filename?: string;
  filepath?: string;
  contentType?: string;
  knownLength?: number;
  header?: string | Record<string, any>;
}
type Release = () => void;
type NextPage = string | URL | rezo.RezoRequestConfig | null | undefined | false | void;
type AnyFetch = (input: never, init?: never) => Promise<unknown>;
interface CrawlClient {
  defaults: object;
  request: (config: object) => Promise<unknown>;
  getUri: (config: object) => string;
}
interface PageFields {
  url: string;
  depth: number;
  document: crawler.PageDocument | undefined;
  links: string[];
}
type Jars = rezo.CookieJarLike | readonly rezo.CookieJarLike[];
type Start = string | URL | readonly (string | URL)[];
interface RedisClient {
  status: string;
  options: { keyPrefix?: string };
  connect: () => Promise<unknown>;
  duplicate: () => unknown;
  eval: (script: string, keyCount: number, ...values: (string | number)[]) => Promise<unknown>;
  on: (event: 'error' | 'end' | 'close' | 'ready', listener: (error?: Error) => void) => unknown;
}
interface RedisOptions {
  name: string;
  timeout?: number;
}
interface RedisFrontierOptions {
  lease?: number;
  name: string;
  timeout?: number;
}
interface RedisJarOptions {
  name: string;
  timeout?: number;
  strict?: boolean;
  access?: 'rw' | 'r' | 'w';
  onIgnored?: (cookie: string, reason: string) => void;
  now?: () => number | Date;
  limits?: CookieLimits;
  rejectPublicSuffixes?: boolean;
  looseMode?: boolean;
  allowSpecialUseDomain?: boolean;
  allowSecureOnLocal?: boolean;
  enforceSecureOriginOnStorage?: boolean;
  prefixSecurity?: 'silent' | 'strict' | 'unsafe-disabled';
}
interface RedisQueueOptions extends QueueOptions {
  name: string;
  timeout?: number;
}
type Address = string | URL | null | undefined;
type ParamsSerializer = rezo.ParamsSerializerOptions | rezo.CustomParamsSerializer;
type LookupCallback = (
  error: Error | null,
  address: rezo.LookupAddress | rezo.LookupAddress[],
  family?: rezo.AddressFamily,
) => void;
type LookupAnswer =
  | rezo.LookupAddress
  | [address: rezo.LookupAddressEntry | rezo.LookupAddressEntry[], family?: rezo.AddressFamily];
interface Cancel2 {
  message: string | undefined;
}
type Usual = rezo.AxiosResponseDefault;
type Reply<Own, T, D, P> = Own extends true ? rezo.RezoResponse<T, D, P> : rezo.AxiosResponse<T, D, {}, P>;
type WithBody<Own, T, D, P> = [url: Url<Own>, data?: D, config?: Config<Own, T, D, P>];
type Fields = Record<string, string | string[] | undefined>;
type HeaderPairs = Iterable<readonly [string, rezo.AxiosHeaderValue]>;
type Url<Own> = Own extends true ? string | URL : string;
type Config<Own, T, D, P> = Own extends true
  ? rezo.RezoRequestConfig<D, P> & Typed<T>
  : rezo.AxiosRequestConfig<D, P>;
type AxiosRequest = {
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    config: rezo.AxiosRequestConfig<D, P>,
  ): Result<false, T, R, D, P>;
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    config: rezo.AxiosRequestConfig<D, P>,
  ): Result<false, T, R, D, P>;
};
type AxiosVerb = {
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string,
    config?: rezo.AxiosRequestConfig<D, P>,
  ): Result<false, T, R, D, P>;
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string,
    config?: rezo.AxiosRequestConfig<D, P>,
  ): Result<false, T, R, D, P>;
};
type AxiosBodyVerb = {
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string,
    data?: D,
    config?: rezo.AxiosRequestConfig<D, P>,
  ): Result<false, T, R, D, P>;
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string,
    data?: D,
    config?: rezo.AxiosRequestConfig<D, P>,
  ): Result<false, T, R, D, P>;
};
type RezoRequest = {
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    target: string | URL | (rezo.RezoRequestConfig<D, P> & Typed<T>),
    config?: rezo.RezoRequestConfig<D, P> & Typed<T>,
  ): Result<true, T, R, D, P>;
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    config: rezo.AxiosRequestConfig<D, P>,
  ): Result<true, T, R, D, P>;
};
type RezoVerb = {
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string | URL,
    config?: rezo.RezoRequestConfig<D, P> & Typed<T>,
  ): Result<true, T, R, D, P>;
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string,
    config?: rezo.AxiosRequestConfig<D, P>,
  ): Result<true, T, R, D, P>;
};
type RezoBodyVerb = {
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string | URL,
    data?: D,
    config?: rezo.RezoRequestConfig<D, P> & Typed<T>,
  ): Result<true, T, R, D, P>;
  <T = any, R = rezo.AxiosResponseDefault, D = any, P = any>(
    url: string,
    data?: D,
    config?: rezo.AxiosRequestConfig<D, P>,
  ): Result<true, T, R, D, P>;
};
