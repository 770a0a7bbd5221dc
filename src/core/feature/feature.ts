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

/** A client in the making. */
export interface ClientSetup<Shared> {
  /** Already merged. A feature may change them. */
  defaults: AxiosDefaults;
  /** The options that were given for this client. */
  given: RezoDefaultOptions;
  /** The defaults of its parent, or the built-in ones. */
  inherited: AxiosDefaults;
  /** What `setUp` returned for the parent. */
  parent: Shared | undefined;
  /** `new` is by a constructor. `shared` is a default import, which a server shares between its users. */
  origin: 'new' | 'shared' | 'create' | 'extend';
  /** Whether it has a feature that signs requests, and whether that one is its own or its parent's. */
  signer: 'own' | 'inherited' | undefined;
}

/** All of a feature but its members and its steps. */
export interface FeatureParts<Shared, Config = RequestConfig> {
  /** Among a program's own features, a client has one of each name. */
  name: string;
  /** Features that it cannot work without. They come with it. */
  requires?: Feature[];
  /** How each of its options is checked and merged. */
  options?: Record<string, Option>;
  /** Values of its options, for the client that lists it. `null` is no value. */
  defaults?: Record<string, unknown>;
  /** Runs for each new client, and returns the feature's state for it: `call.shared`. */
  setUp?(client: ClientSetup<Shared>): Shared;
  /** Writes out what the state holds. `close()` awaits it once the calls have ended. Other clients may share the state. */
  flush?(shared: Shared): unknown;
  /** Fields of responses and errors, which are computed when they are read. */
  extras?: {
    response?: Record<string, (response: AxiosResponse) => unknown>;
    error?: Record<string, (error: RezoError) => unknown>;
  };
  /** May change the config before the request interceptors. `request` is what the caller gave. */
  prepare?(config: Config, shared: Shared, request: RezoRequestConfig): void;
  /** May check or change the config after them. It may run again for each attempt. */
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
  defaults: AxiosDefaults;
  request(config: RezoRequestConfig): Promise<RezoResponse>;
  getUri(config: RezoRequestConfig): string;
}
