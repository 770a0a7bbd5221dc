import type { HopRequest, HopResponse, SendHop } from '../adapter/transport';
import type { Option } from '../config/options';
import type { RezoError } from '../errors/rezo-error';
import type { Call } from '../call/types';
import type { AxiosDefaults, RequestConfig, RezoDefaultOptions, RezoRequestConfig } from '../types/config';
import type { Feature } from '../types/feature';
import type { AxiosPromise, AxiosResponse, RezoResponse } from '../types/response';

/** A step around a call or one of its attempts. It passes a config to `next`, and returns the response. */
export type ConfigStep<Shared = unknown, State = Record<string, unknown>> = (
  config: RequestConfig,
  next: (config: RequestConfig) => AxiosPromise,
  call: Call<Shared, State>,
) => AxiosPromise;

/** A step around one exchange. It passes a copy of a request that it changes. */
export type HopStep<Shared = unknown, State = Record<string, unknown>> = (
  request: HopRequest,
  next: SendHop,
  call: Call<Shared, State>,
) => Promise<HopResponse>;

/** What `setUp` is told about a client that is being made. */
export interface ClientSetup<Shared> {
  /** The client's defaults, already merged. A feature may change them. */
  defaults: AxiosDefaults;
  /** The options that were given for this client. */
  given: RezoDefaultOptions;
  /** The defaults of its parent, or the built-in ones. */
  inherited: AxiosDefaults;
  /** What `setUp` returned for the parent, if the parent has this feature. */
  parent: Shared | undefined;
  /** How it is made. `new` is by a constructor. `shared` is a default import, which a server's users share. */
  origin: 'new' | 'shared' | 'create' | 'extend';
  /** Whether it has a feature that signs requests, and whether that one is its own or its parent's. */
  signer: 'own' | 'inherited' | undefined;
}

/** All of a feature but its members and its steps. */
export interface FeatureParts<Shared, Config = RequestConfig> {
  /** A client has one of your features of each name, so a child's replaces its parent's. A built-in stays. */
  name: string;
  /** Features that it cannot work without. They come with it. */
  requires?: Feature[];
  /**
   * How each of its config keys is checked and merged: `takes` in words, the test `accepts(value)`, and perhaps
   * `fields`, `isClosed`, `merge`, `isPerRequest` and `credentials`.
   */
  options?: Record<string, Option>;
  /** Values of its options, for the client that lists it. `null` is no value. */
  defaults?: Record<string, unknown>;
  /** Runs for each new client, and returns the feature's state for it: `call.shared`. */
  setUp?(client: ClientSetup<Shared>): Shared;
  /**
   * Writes out what the state holds. `close()` awaits it after the calls have ended, once for each state, which other
   * clients may share. A parent keeps its children's own states until then.
   */
  flush?(shared: Shared): unknown;
  /** Fields of responses and errors, which are computed when they are read. */
  extras?: {
    /** For each field of a response, the function that computes it. */
    response?: Record<string, (response: AxiosResponse) => unknown>;
    /** For each field of an error, the function that computes it. */
    error?: Record<string, (error: RezoError) => unknown>;
  };
  /** May change the config before the request interceptors. `request` is what the caller gave. */
  prepare?(config: Config, shared: Shared, request: RezoRequestConfig): void;
  /** May check or change the config after the request interceptors. It may run again for each attempt. */
  configure?(config: Config, shared: Shared): void;
  /** The feature's steps run only for a request for which this is truthy. */
  when?(config: Config, shared: Shared): unknown;
}

/** A built-in feature. Its steps get the request itself, where a program's get a checked copy. */
export interface FeatureDescriptor<
  Shared = unknown,
  State = Record<string, unknown>,
> extends FeatureParts<Shared> {
  /** Methods and accessors of the client, which is their `this`. */
  members?: object & ThisType<Client>;
  call?: ConfigStep<Shared, State>;
  layer?: ConfigStep<Shared, State>;
  attempt?: ConfigStep<Shared, State>;
  hop?: HopStep<Shared, State>;
  sign?: HopStep<Shared, State>;
  wire?: HopStep<Shared, State>;
}

/** A feature as a client holds it. */
export interface ListedFeature extends FeatureDescriptor {
  /** Its name. That of a program's feature has a prefix, so that it never replaces a built-in. */
  key: string;
}

/** A client as its members see it. */
export interface Client {
  /** The options that each of its requests starts from. */
  defaults: AxiosDefaults;
  /** Sends a request through its interceptors and features. */
  request(config: RezoRequestConfig): Promise<RezoResponse>;
  /** Gives the URL that a config would request, with its params. */
  getUri(config: RezoRequestConfig): string;
}
