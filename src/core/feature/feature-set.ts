import { defineComputed, defineMembers } from '../../runtime/properties';
import { createAdapter } from '../adapter/adapter';
import type { AdapterFeatures } from '../adapter/attempt';
import type { Platform } from '../adapter/contract';
import { AdapterResponse } from '../adapter/response';
import { contextOf } from '../call/context';
import { metadataOf } from '../call/metadata';
import { AXIOS_OPTIONS } from '../config/axios-options';
import type { Option, OptionTable } from '../config/options';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { Feature } from '../types/feature';
import type { AxiosResponse } from '../types/response';
import { descriptorOf, type FeatureDescriptor } from './feature';
import { CALL_STAGES, CUSTOM_ADAPTER_STAGES, HOP_STAGES, LAYER_STAGES } from './stages';

type Steps = 'calls' | 'layers' | 'customAdapters' | 'hops';
type Having<Hook extends keyof FeatureDescriptor> = (FeatureDescriptor &
  Required<Pick<FeatureDescriptor, Hook>>)[];

const FEATURES_OPTION: Option = {
  takes: 'given to a new client, such as one from create()',
  accepts: (value) => ![value].flat().some(descriptorOf),
};

/** The features of a client, sorted into the tables that its requests read. Clients with the same ones share it. */
export class FeatureSet implements AdapterFeatures {
  readonly platform: Platform;
  /** The set that an entry point began with. */
  readonly preset: FeatureSet;
  /** `undefined` stands for one that this build lacks. */
  readonly adapters: Record<string, AxiosAdapter | undefined>;
  readonly byName: Map<string, FeatureDescriptor>;
  readonly options: OptionTable;
  readonly calls: NonNullable<FeatureDescriptor['calls']>;
  readonly layers: NonNullable<FeatureDescriptor['layers']>;
  readonly customAdapters: NonNullable<FeatureDescriptor['customAdapters']>;
  readonly hops: AdapterFeatures['hops'];
  readonly preparing: Having<'prepare'>;
  readonly attaching: Having<'attach'>;
  readonly Response: typeof AdapterResponse;
  readonly #configuring: Having<'configure'>;

  /** A feature replaces one of its own name in `parent`. */
  constructor(features: readonly Feature[], platform: Platform, parent?: FeatureSet) {
    this.platform = platform;
    this.preset = parent?.preset ?? this;
    this.adapters = parent?.adapters ?? {};
    if (!parent) {
      for (const [name, transport] of Object.entries(platform.transports))
        this.adapters[name] = transport && createAdapter(name, transport, this);
    }

    const byName = (this.byName = new Map(parent?.byName));
    for (const each of features) byName.set(each.name, descriptorOf(each)!);
    // A Map visits what is added on the way.
    for (const { requires = [] } of byName.values()) {
      for (const each of requires) if (!byName.has(each.name)) byName.set(each.name, descriptorOf(each)!);
    }
    // Steps of one stage go by the names of their features, so that the order of a list decides nothing.
    const all = [...byName.keys()].sort().map((name) => byName.get(name)!);
    const having = <Hook extends keyof FeatureDescriptor>(hook: Hook): Having<Hook> =>
      all.filter((each) => each[hook]) as Having<Hook>;
    const inOrder = <Kind extends Steps>(
      kind: Kind,
      stages: readonly string[],
    ): NonNullable<FeatureDescriptor[Kind]> => {
      const steps = all.flatMap((each): { stage: string }[] => each[kind] ?? []);
      return stages.flatMap((stage) => steps.filter((step) => step.stage === stage)) as never;
    };

    const options = [AXIOS_OPTIONS, { features: FEATURES_OPTION }, ...all.map((each) => each.options ?? {})];
    const table = new Map<string, Option>();
    for (const [name, option] of options.flatMap(Object.entries))
      table.set(name, { ...table.get(name), ...option });
    this.options = table;
    this.calls = inOrder('calls', CALL_STAGES);
    this.layers = inOrder('layers', LAYER_STAGES);
    this.customAdapters = inOrder('customAdapters', CUSTOM_ADAPTER_STAGES);
    this.hops = inOrder('hops', HOP_STAGES).reverse();
    this.preparing = having('prepare');
    this.attaching = having('attach');
    this.#configuring = having('configure');

    const Base = parent?.Response ?? AdapterResponse;
    const extras = all
      .flatMap((each) => Object.entries(each.responseExtras ?? {}))
      .filter(([name]) => !(name in Base.prototype));
    this.Response = extras.length > 0 ? class RezoResponse extends Base {} : Base;
    for (const [name, compute] of extras) {
      defineComputed(this.Response.prototype as AxiosResponse, name, (response) => {
        const metadata = metadataOf(response);
        return metadata && compute(metadata, response);
      });
    }
    for (const each of all) each.install?.();
  }

  configure(config: RequestConfig): void {
    const context = contextOf(config);
    if (context) context.settings = undefined;
    for (const each of this.#configuring) each.configure(config);
  }

  release(error: unknown): void {
    for (const each of this.byName.values()) each.release?.(error);
  }

  /** Gives `target` the members of the features that `except` lacks. */
  defineMembersOn(target: object, except?: FeatureSet): void {
    for (const [name, { members }] of this.byName) {
      if (members && members !== except?.byName.get(name)?.members) defineMembers(target, members);
    }
  }
}
