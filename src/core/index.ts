// All that features, add-ons and entry points may use of the core.
export { Attempt, type Platform } from './adapter/attempt';
export { localAdapters, mayBeOwnAdapter } from './adapter/built-in';
export { meterDownload } from './adapter/metering';
export { RedirectTrail } from './adapter/redirect-trail';
export { toHopResponse } from './adapter/reply';
export { basicAuthorization } from './adapter/request';
export { settle } from './adapter/response';
export { bufferBody, convert, shapeOf } from './adapter/response-body';
export {
  findHeader,
  headerOf,
  type HopRequest,
  type HopResponse,
  hrefOf,
  type ProxyChoice,
  type SendHop,
  type Transport,
  type WireHeaders,
} from './adapter/transport';
export { hasBody } from './adapter/exchange';
export { discardIfStream, filterBody, isStream, type RequestBody, toBytes, WholeBody } from './body/body';
export { Progress } from './body/progress';
export { endedStreams, StreamBody } from './body/stream-body';
export { chunksOf, hasBeenRead, joinChunks, toNodeStream } from './body/streams';
export { decodeText } from './body/text';
export { noteResponse } from './call/allowance';
export {
  cancellationOf,
  onCancel,
  type Signal,
  signalOf,
  sleep,
  throwIfCancelled,
  unlessCancelled,
} from './call/cancellation';
export {
  CONTEXT,
  contextOf,
  copyConfig,
  ensureContext,
  ensureSettings,
  setContext,
  settingsOf,
} from './call/context';
export type { AttemptLog } from './call/delivery';
export { type CallPlan, planOf, withPlan } from './call/plan';
export { finallyWithResponse, type Layer } from './call/layer';
export { cancelledByClose, closedError, type Job, Lifetime, lifetimeOf } from './feature/lifetime';
export {
  METADATA,
  metadataOf,
  metadataOfFailure,
  type ResponseMetadata,
  timingsOf,
  whenClosed,
} from './call/metadata';
export { ownError } from './call/own-error';
export { type AxiosInstance, bodyVerb, type Shorthand, withContentType } from './client/axios';
export { adoptChangedBody, snapshotBody } from './client/changed-body';
export { releaseSources } from './client/upload-sources';
export { createChild } from './client/instance';
export type { AxiosInterceptorManager } from './client/interceptors';
export type { CallWithBody, Checked } from './client/signatures';
export { HttpStatusCode } from './client/status-codes';
export {
  BOOLEAN,
  type Check,
  checkOption,
  checkOptions,
  type Checks,
  closedGroup,
  COUNT,
  DURATION,
  eachOf,
  FUNCTION,
  isAmount,
  isBoolean,
  isCount,
  isFunction,
  isListOf,
  isText,
  OBJECT,
  TEXT,
} from './config/checks';
export { DEFAULT_ACCEPT, DEFAULT_ADAPTERS } from './config/defaults';
export { copy, mergeConfigs, mergeDeeply, withoutPrototype } from './config/merge';
export { type Option, PER_REQUEST, SHARED } from './config/options';
export {
  JSON_TYPE,
  jsonOf,
  MULTIPART,
  parseEarly,
  transformResponse,
  URL_ENCODED,
} from './config/transforms';
export { VERSION } from './config/version';
export { noteWithheld } from './credentials/withheld';
export { CanceledError, isCancel } from './errors/canceled-error';
export {
  badOption,
  copyError,
  failureAfter,
  invalidUrl,
  isFinal,
  missingPeer,
  notReplayable,
  notSupported,
  responseError,
  responseOf,
  responseTooLarge,
  statusError,
  suggest,
  timeoutError,
  toRezoError,
  TRANSIENT_STATUSES,
  unfitPeer,
  unknownOption,
  unsendable,
} from './errors/failures';
export type { ErrorCode, ErrorCodes } from './errors/codes';
export { hasCode } from './errors/flags';
export { maskError } from './errors/mask-error';
export { type Reason, reasonOf } from './errors/reasons';
export { maskerOfOutcome, maskWhenPrinted } from './errors/report';
export { type AxiosError, causedBy, type ErrorExtras, isAxiosError, RezoError } from './errors/rezo-error';
export { assemble, sendAside } from './feature/assemble';
export { sharedOf } from './feature/chain';
export { defineFeature, makeOwnService, refuseUncalled, registerFeature } from './feature/define';
export type {
  Client,
  ClientSetup,
  ConfigStep,
  FeatureDescriptor,
  FeatureParts,
  HopStep,
} from './feature/feature';
export { register, registrationOf } from './feature/feature-set';
export { afterPostponedWork, renewHop } from './feature/hops';
export { resolveConfig, type Session, sessionOf, setSession, stateOf } from './feature/session';
export { callStateOf, earlierStateOf } from './feature/step-call';
export { blobChunks } from './forms/blob';
export { appendFields, readOption } from './forms/fields';
export { PlatformFormData } from './forms/form-data';
export { isInMemoryForm } from './forms/in-memory';
export { multipartParts } from './forms/multipart';
export { boundaryOf, readPart } from './headers/multipart';
export type { NodeReadable } from './forms/node-form-types';
export { AxiosHeaders } from './headers/axios-headers';
export { parseContentType } from './headers/content-type';
export { flattenHeaders, mergeHeaders, toWireHeaders } from './headers/merge';
export { toWireValue } from './headers/syntax';
export { endOfItem, readParameters, trimBlanks } from '../runtime/text/parameters';
export type { MethodHeaders } from './headers/types';
export {
  credentialsOf,
  identityHeaders,
  routeOf,
  withoutRelease,
  withoutRequestIds,
} from './identity/identity';
export { onDestroy, sleepWhileOpen, waitsOf } from './resend/destroyed';
export { resend, type Resend, type ResendPolicy } from './resend/resend';
export { MASK, Masker, type MaskStyle, maskUrl, passwordIn, type SecretOptions } from './secrets/mask';
export { maskerOf } from './secrets/mask-object';
export { isSecret, looksLikeCredential, ownSecrets } from './secrets/names';
export { secretHeaders } from './secrets/secret-headers';
export type { AxiosRequestTransformer, ResponseType } from './types/bodies';
export type { AttemptRecord, Call, Delivery, Ending } from './call/types';
export type {
  AdapterFunction,
  AxiosAdapter,
  AxiosDefaults,
  EnvConfig,
  InternalAxiosRequestConfig,
  RequestConfig,
  RezoDefaultOptions,
  RezoRequestConfig,
} from './types/config';
export type { AxiosProxyConfig, Lookup, ProxyOptions } from './types/connection';
export type { Feature, FeatureTypes } from './types/feature';
export type { FormSerializerOptions, ParamsSerializerOptions } from './types/forms';
export type { AxiosProgressEvent } from './types/progress';
export type {
  AxiosPromise,
  AxiosResponse,
  Redirect,
  ResponseExtras,
  RezoResponse,
  Timings,
  WrittenResponse,
} from './types/response';
export type { SchemaIssue, StandardSchema } from './types/schema';
export type { Phase, Timeouts } from './types/timing';
export { isIdempotent, isSafe } from './url/methods';
export { originOf, ownOriginOf, TrustedOrigin } from './credentials/own-origin';
export {
  customEncoder,
  cycleError,
  encodeReadably,
  type ParamsSerializer,
  serializeParams,
} from './url/params';
export {
  addressOf,
  buildFullPath,
  buildURL,
  combineURLs,
  decodeEscapes,
  escapeRawBytes,
  fullUrl,
  isAbsoluteURL,
  withParams,
} from './url/url';
export type { BodyType, Data, Path, ReadAs, Typed } from './types/inference';
