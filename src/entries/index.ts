export { create, rezo as default } from '../presets/rezo/default-client';
export { createRezoInstance } from '../presets/rezo/default-instance';
export * from '../presets/rezo/statics';

export * from '../presets/platform/axios-types';
export type { AxiosInterceptorOptions as InterceptorOptions } from '../presets/platform/axios-types';
export type { RezoClient, RezoInstance } from '../presets/rezo/clients';
export type { RezoStatic } from '../presets/rezo/default-instance';
export type {
  AdapterFunction,
  EnvConfig,
  ErrorCode,
  ErrorCodes,
  MethodHeaders,
  ProxyOptions,
  Redirect,
  RezoDefaultOptions,
  RezoRequestConfig,
  RezoResponse,
  StandardSchema,
  Timeouts,
  Timings,
} from '../core/index';
export type { BearerOptions } from '../features/bearer/index';
export type {
  CacheMode,
  CacheOptions,
  CacheStats,
  CacheStore,
  RequestCacheOptions,
} from '../features/cache/index';
export type { ChecksumOptions } from '../features/checksum/index';
export type {
  CookieFields,
  CookieInput,
  CookieJarLike,
  JarOption,
  Cookie,
  CookieFilter,
  CookieJarOptions,
  Cookies,
  CookieStore,
  SerializedJar,
} from '../features/cookies/index';
export type { Hooks } from '../features/hooks/index';
export type { ProtocolRequest, ProtocolResponse, ProtocolTransport } from '../features/protocols/index';
export type { ProxyManagerOptions, ProxyStatus } from '../features/proxy-pool/index';
export type { QueueLimits, QueueOptions, QueueTicket, RequestQueue } from '../features/queue/index';
export type { RedirectDecision } from '../features/redirects/index';
export type { RetryOptions, WaitTimeSource } from '../features/resend/index';
export type { TraceEvent } from '../features/trace/index';
export type {
  DownloadConfig,
  DownloadResult,
  TransferEvents,
  RezoTransfer,
  RezoStreamResponse,
  RezoDownloadResponse,
  RezoUploadResponse,
  ServerSentEvent,
  EventsConfig,
  JsonLinesConfig,
  PaginateConfig,
} from '../features/transfer/index';
export type { Middleware } from '../features/middleware/index';
