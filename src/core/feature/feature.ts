import type { AdapterFeatures, Attempt, HopStep } from '../adapter/attempt';
import type { Layer } from '../call/layer';
import type { ResponseMetadata } from '../call/metadata';

import type { Option } from '../config/options';
import type {
  AxiosAdapter,
  AxiosDefaults,
  RequestConfig,
  RezoDefaultOptions,
  RezoRequestConfig,
} from '../types/config';
import type { Feature } from '../types/feature';
import type { AxiosPromise, AxiosResponse, RezoResponse } from '../types/response';
import type { CALL_STAGES, CUSTOM_ADAPTER_STAGES, HOP_STAGES, LAYER_STAGES } from './stages';

/** A step runs at its stage, and only for a request that `when` picks. */
export interface Step<Stages extends readonly string[], Run, More extends unknown[] = []> {
  stage: Stages[number];
  when(config: RequestConfig, ...more: More): unknown;
  run: Run;
}

/** A layer that is also told the features of its client. */
export type ClientLayer = (
  config: RequestConfig,
  next: AxiosAdapter,
  features: AdapterFeatures,
) => AxiosPromise;

/** A client's interceptors as a feature sees them. One that was ejected leaves a null. */
export type InterceptorLists = Record<
  'request' | 'response',
  { handlers?: ({ rejected?: unknown } | null)[] }
>;

/** A client in the making. */
export interface ClientSetup<State> {
  /** Already merged. A feature may change them. */
  defaults: AxiosDefaults;
  /** The options that were given for this client. */
  given: RezoDefaultOptions;
  /** The defaults of its parent, or the built-in ones. */
  inherited: AxiosDefaults;
  /** This feature's state in the parent. */
  parent: State | undefined;
  /** `new` is by a constructor. `shared` is a default import, which a server shares between its users. */
  origin: 'new' | 'shared' | 'create' | 'extend';
}

/** All that a feature adds to a client. */
export interface FeatureDescriptor<State = unknown> {
  name: string;
  /** Features that come with it, unless the client has one of their name. */
  requires?: Feature[];
  options?: Record<string, Option>;
  /** Values of its options, for the client that lists it. They are checked when the feature is made. `null` is no value. */
  defaults?: Record<string, unknown>;
  /** Methods and accessors of the client, which is their `this`. */
  members?: object & ThisType<Client>;
  /** Fields of responses, which are computed on access. */
  responseExtras?: Record<string, (metadata: ResponseMetadata, response: AxiosResponse) => unknown>;

  /** Changes what all clients share. It runs whenever a client's features are put together. */
  install?(): void;
  /** Gives the state for a new client. */
  setUp?(client: ClientSetup<State>): State;
  /** Before the request interceptors. `request` is what the caller gave. */
  prepare?(config: RequestConfig, state: State, request: RezoRequestConfig): void;
  /** After them, once for each call. */
  attach?(config: RequestConfig, state: State, interceptors: InterceptorLists): void;
  /** The Content-Type for `postForm` and its like, if it is not multipart. */
  formType?(request: RezoRequestConfig, defaults: AxiosDefaults): string | undefined;
  /** Says its options in the core's terms, through `ensureSettings`. It runs again for each attempt. */
  configure?(config: RequestConfig): void;
  /** Takes the place of the core's way to turn a body into text. */
  decodeText?: AdapterFeatures['decodeText'];
  /** Readies an error that is about to reach the caller, or that has just ended `attempt`. */
  release?(error: unknown, attempt?: Attempt): void;

  calls?: Step<typeof CALL_STAGES, Layer>[];
  layers?: Step<typeof LAYER_STAGES, Layer>[];
  customAdapters?: Step<typeof CUSTOM_ADAPTER_STAGES, ClientLayer>[];
  hops?: Step<typeof HOP_STAGES, HopStep, [attempt: Attempt]>[];
}

/** A client as its members see it. */
export interface Client {
  defaults: AxiosDefaults;
  request(config: RezoRequestConfig): Promise<RezoResponse>;
  getUri(config: RezoRequestConfig): string;
}
