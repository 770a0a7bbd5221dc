import { listOf } from '../../runtime/kinds';
import { defineMembers, defineValue } from '../../runtime/properties';
import { createAdapter, runAttempt } from '../adapter/adapter';
import type { AdapterFeatures, Platform } from '../adapter/attempt';
import { AdapterResponse } from '../adapter/response';
import { builtInTransports } from '../adapter/built-in';
import { copyConfig } from '../call/context';
import { ownError } from '../call/own-error';
import { AxiosHeaders } from '../headers/axios-headers';
import { AXIOS_OPTIONS } from '../config/axios-options';
import { isFunction } from '../config/checks';
import type { Option, OptionTable } from '../config/options';
import { maskError } from '../errors/mask-error';
import type {
  AxiosAdapter,
  AxiosDefaults,
  RequestConfig,
  RezoDefaultOptions,
  RezoRequestConfig,
} from '../types/config';
import type { AxiosPromise } from '../types/response';
import type { Step } from './chain';
import { adapterFor } from './choose-adapter';
import type { ConfigStep, HopStep, ListedFeature } from './feature';
import type { Session } from './session';

/** The features of a client, sorted into the tables that its requests read. Clients with the same ones share it. */
export interface FeatureSet extends AdapterFeatures {
  /** The set that an entry point began with. */
  preset: FeatureSet;
  /** Of a preset: the class behind its callable instances, which has the members of all its features. */
  Instance: Function;
  /** `undefined` stands for one that this build lacks. */
  adapters: Record<string, AxiosAdapter | undefined>;
  all: ListedFeature[];
  /** Those that have a `sign` step. */
  signers: ListedFeature[];
  options: OptionTable;
  /** The computed fields of `Response`, for the responses of a program's own adapter. */
  responseExtras: [string, PropertyDescriptor][];
  steps: Record<'call' | 'layer' | 'attempt', Step<ConfigStep>[]> &
    Record<'hop' | 'renewed' | 'sign' | 'signed' | 'wire', Step<HopStep>[]>;
  /** Lets the features prepare a new call, and runs all the rest of it, which is `send`. */
  accept(
    config: RequestConfig,
    session: Session,
    request: RezoRequestConfig,
    send: () => AxiosPromise,
  ): AxiosPromise;
  /** Runs the `call` steps around `dispatch`. */
  runCall(config: RequestConfig, session: Session, dispatch: AxiosAdapter): AxiosPromise;
  /** Runs the layers, the attempts and the adapter. */
  runLayers(config: RequestConfig, session: Session): AxiosPromise;
  addErrorExtras(error: unknown): void;
}

/** A program's own adapter may throw, or return its response as it is. */
async function callOwnAdapter(adapter: AxiosAdapter, config: RequestConfig): AxiosPromise {
  try {
    // The config of a failed attempt masks itself in JSON, and an adapter may serialise it to send it.
    const isMasked = 'toJSON' in config;
    return await adapter(
      isMasked ? copyConfig(config, { headers: new AxiosHeaders(config.headers) }) : config,
    );
  } catch (error) {
    // The error of the body's stream may belong to another request, so it becomes the cause of this call's own.
    throw error === (config.data as { errored?: unknown } | undefined)?.errored
      ? ownError(error, config)
      : error;
  }
}

/** Calls the adapter, with no step around it. */
export function callAdapter(
  config: RequestConfig,
  session: Session,
  adapter: AxiosAdapter = adapterFor(config, session.features),
): AxiosPromise {
  const transport = builtInTransports.get(adapter);
  return transport ? runAttempt(config, transport, session) : callOwnAdapter(adapter, config);
}

/** What stands behind an entry of the `features` option. */
export interface Registration {
  /** A function that was not called has none. */
  feature?: ListedFeature;
  /** The latest list that ended with this entry. A server may give the same one to a new client for each request. */
  latest?: { parent: FeatureSet; listed: unknown[]; features: FeatureSet };
  /** A client's set and options once it lists features. This comes with them, so `rezo/core` lacks the code. */
  list(
    parent: FeatureSet,
    features: readonly unknown[],
    inherited: AxiosDefaults,
    given: RezoDefaultOptions,
  ): [FeatureSet, AxiosDefaults, RezoDefaultOptions];
}

/** A hidden property, because V8 would keep an entry of a WeakMap, and its set, until a full collection. */
const REGISTRATION: unique symbol = /* @__PURE__ */ Symbol();

export function register<Entry extends object>(entry: Entry, registration: Registration): Entry {
  return defineValue(entry, REGISTRATION, registration);
}

export function registrationOf(entry: unknown): Registration | undefined {
  return (entry as { [REGISTRATION]?: Registration } | undefined)?.[REGISTRATION];
}

/** If a `features` option holds none of ours, it is the program's own. */
export function firstRegistration(option: unknown): Registration | undefined {
  return registrationOf(listOf(option).find(registrationOf));
}

/** The set of a client without features, but for its preset and its adapters. */
export const NO_FEATURES: Omit<FeatureSet, 'platform' | 'preset' | 'Instance' | 'adapters'> = {
  all: [],
  signers: [],
  options: new Map(
    Object.entries({
      ...AXIOS_OPTIONS,
      features: {
        takes: 'a list such as [retry()], with each function called, and given to a new client',
        // `[guard]` would otherwise pass for a key of the program's own, and guard nothing.
        accepts: (value: unknown) =>
          !firstRegistration(value) && !(Array.isArray(value) && value.some(isFunction)),
      } satisfies Option,
    }),
  ),
  steps: {} as FeatureSet['steps'],
  Response: AdapterResponse,
  responseExtras: [],
  accept: (_config, _session, _request, send) => send(),
  configure(): void {},
  runCall: (config, _session, dispatch) => dispatch(config),
  runLayers: callAdapter,
  sendHop: (request, { features }) => features.platform.sendOverWire(request, request.handle),
  addErrorExtras(): void {},
  finishError: maskError,
};

/** Makes `tables` the set that an entry point begins with, and gives it an adapter for each transport. */
export function createPreset(platform: Platform, tables: typeof NO_FEATURES = NO_FEATURES): FeatureSet {
  const preset = { ...tables, platform, adapters: {} } as FeatureSet;
  preset.preset = preset;
  for (const [name, transport] of Object.entries(platform.transports))
    preset.adapters[name] = transport && createAdapter(name, transport, preset);
  return preset;
}

/** Gives `target` the members of the features that `except` lacks. */
export function defineMembersOf(
  features: FeatureSet,
  target: object,
  except?: FeatureSet,
  states?: Session['states'],
): void {
  if (features === except) return;
  for (const { key, members } of features.all) {
    if (!members || except?.all.some((other) => other.key === key)) continue;
    defineMembers(target, typeof members === 'function' ? members(states?.get(key)) : members);
  }
}
