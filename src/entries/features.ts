export {
  type AttemptRecord,
  type Call,
  type Check,
  checkOption,
  type Delivery,
  type Ending,
  type ErrorCodes,
  type ErrorExtras,
  type Feature,
  type FeatureTypes,
  isFinal,
  resend,
  type Resend,
  type ResendPolicy,
  type ResponseExtras,
} from '../core/index';
export { bearer, type BearerOptions } from '../features/bearer/index';
export { bigint } from '../features/bigint/index';
export { bodyOptions } from '../features/body-options/index';
export { breaker, type BreakerOptions } from '../features/breaker/index';
export {
  cache,
  type CacheMode,
  type CacheOptions,
  type CacheStore,
  type RequestCacheOptions,
} from '../features/cache/index';
export { charsets, destroy, extend, sessionId } from '../features/basics/index';
export { checksum, type ChecksumOptions } from '../features/checksum/index';
export { close } from '../features/close/index';
export { connections } from '../features/connections/index';
export { CookieJar, cookies, type JarOption } from '../features/cookies/index';
export {
  defineFeature,
  type FeatureDefinition,
  type FeatureHopRequest,
  type FeatureHopResponse,
} from '../features/custom/index';
export { dnsCache } from '../features/dns-cache/index';
export { errorDetails } from '../features/error-details/index';
export { guard, type GuardOptions, isPublicAddress } from '../features/guard/index';
export { hooks, type Hooks } from '../features/hooks/index';
export { idempotency, type IdempotencyOptions } from '../features/idempotency/index';
export { middleware, type Middleware } from '../features/middleware/index';
export { optionChecks } from '../features/option-checks/index';
export { pathParams } from '../features/path-params/index';
export { protocols } from '../features/protocols/index';
export { ProxyManager, proxyManager } from '../features/proxy-pool/index';
export { queue, type QueueOptions, RezoQueue } from '../features/queue/index';
export { redirects } from '../features/redirects/index';
export { rateLimitWait, retry, type RetryOptions } from '../features/resend/index';
export { responseDetails } from '../features/response-details/index';
export { schema } from '../features/schema/index';
export { stealth } from '../features/stealth/index';
export { timeouts } from '../features/timeouts/index';
export { tls, type TlsOptions } from '../features/tls/index';
export { trace } from '../features/trace/index';
export { transfers } from '../features/transfer/index';
