import { defineMembers } from '../../runtime/properties';
import { createAdapter } from '../adapter/adapter';
import type { AdapterFeatures, Platform } from '../adapter/attempt';
import { AdapterResponse } from '../adapter/response';
import { defaultDecodeText } from '../body/default-text';
import { AXIOS_OPTIONS } from '../config/axios-options';
import type { Option, OptionTable } from '../config/options';
import type {
  AxiosAdapter,
  AxiosDefaults,
  RequestConfig,
  RezoDefaultOptions,
  RezoRequestConfig,
} from '../types/config';
import type { FeatureDescriptor, InterceptorLists } from './feature';

/** Calls one hook of every feature, each with its own of a client's states. */
export type Hooks<Extra> = (config: RequestConfig, states: Map<string, unknown>, extra: Extra) => void;

/** The features of a client, sorted into the tables that its requests read. Clients with the same ones share it. */
export interface FeatureSet
  extends AdapterFeatures, Required<Pick<FeatureDescriptor, 'calls' | 'layers' | 'customAdapters'>> {
  /** The set that an entry point began with. */
  preset: FeatureSet;
  /** `undefined` stands for one that this build lacks. */
  adapters: Record<string, AxiosAdapter | undefined>;
  all: FeatureDescriptor[];
  options: OptionTable;
  prepare: Hooks<RezoRequestConfig>;
  attach: Hooks<InterceptorLists>;
}

/** What stands behind an entry of the `features` option. */
export interface Registration {
  descriptor: FeatureDescriptor;
  /** A client's set and options once it lists features. This comes with them, so `rezo/core` lacks the code. */
  list(
    parent: FeatureSet,
    features: unknown[],
    inherited: AxiosDefaults,
    given: RezoDefaultOptions,
  ): [FeatureSet, AxiosDefaults, RezoDefaultOptions];
}

export const registrations: WeakMap<object, Registration> = /* @__PURE__ */ new WeakMap();

/** If a `features` option holds none of ours, it is the program's own. */
export function firstRegistration(option: unknown): Registration | undefined {
  return [option]
    .flat()
    .map((entry) => registrations.get(entry as object))
    .find(Boolean);
}

/** The set of a client without features, but for its preset and its adapters. */
export const NO_FEATURES: Omit<FeatureSet, 'platform' | 'preset' | 'adapters'> = {
  all: [],
  options: new Map(
    Object.entries({
      ...AXIOS_OPTIONS,
      features: {
        takes: 'given to a new client, such as one from create()',
        accepts: (value) => !firstRegistration(value),
      } satisfies Option,
    }),
  ),
  calls: [],
  layers: [],
  customAdapters: [],
  hops: [],
  Response: AdapterResponse,
  decodeText: defaultDecodeText,
  prepare(): void {},
  attach(): void {},
  configure(): void {},
  release(): void {},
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
export function defineMembersOf({ all }: FeatureSet, target: object, except?: FeatureSet): void {
  for (const { name, members } of all) {
    if (members && !except?.all.some((other) => other.name === name)) defineMembers(target, members);
  }
}
