import { isPlainObject } from '../../runtime/kinds';
import { defineComputed } from '../../runtime/properties';
import type { AdapterResponse } from '../adapter/response';
import { contextOf, copyConfig } from '../call/context';
import { metadataOf } from '../call/metadata';
import { mergeDeeply } from '../config/merge';
import { validateOptions } from '../config/options';
import { badOption } from '../errors/failures';
import type { RequestConfig } from '../types/config';
import type { Feature, FeatureTypes } from '../types/feature';
import type { AxiosResponse } from '../types/response';
import type { ClientSetup, FeatureDescriptor } from './feature';
import { type FeatureSet, type Hooks, NO_FEATURES, type Registration, registrations } from './feature-set';
import { CALL_STAGES, CUSTOM_ADAPTER_STAGES, HOP_STAGES, LAYER_STAGES } from './stages';

type Tables = typeof NO_FEATURES;

/** Makes an entry for the `features` option. */
export function feature<Types extends FeatureTypes, State = undefined>(
  descriptor: FeatureDescriptor<State>,
): Feature<Types> {
  const defaults = Object.fromEntries(
    Object.entries(descriptor.defaults ?? {}).filter(([, value]) => value != null),
  );
  validateOptions(copyConfig(defaults as never), new Map(Object.entries(descriptor.options ?? {})));
  // The tag keeps a merge from copying it.
  const handle = Object.freeze({ name: descriptor.name, [Symbol.toStringTag]: 'Feature' });
  registrations.set(handle, { descriptor: { ...descriptor, defaults } as FeatureDescriptor, list });
  return handle as unknown as Feature<Types>;
}

function descriptorOf(entry: unknown): FeatureDescriptor {
  const descriptor = registrations.get(entry as object)?.descriptor;
  if (!descriptor)
    throw badOption('Each entry of features', 'what a function of rezo/features returns', entry);
  return descriptor;
}

function withExtras(Base: typeof AdapterResponse, all: FeatureDescriptor[]): typeof AdapterResponse {
  const extras = all
    .flatMap((each) => Object.entries(each.responseExtras ?? {}))
    .filter(([name]) => !(name in Base.prototype));
  if (extras.length === 0) return Base;
  class RezoResponse extends Base {}
  for (const [name, compute] of extras) {
    defineComputed(RezoResponse.prototype as AxiosResponse, name, (response) => {
      const metadata = metadataOf(response);
      return metadata && compute(metadata, response);
    });
  }
  return RezoResponse;
}

function joinHooks<Extra>(
  all: FeatureDescriptor[],
  hookOf: (
    each: FeatureDescriptor,
  ) => ((config: RequestConfig, state: unknown, extra: Extra) => void) | undefined,
): Hooks<Extra> {
  const hooks = all.filter(hookOf).map((each) => ({ run: hookOf(each)!, owner: each.setUp && each.name }));
  return (config, states, extra) => {
    for (const { run, owner } of hooks) {
      if (!owner) run(config, undefined, extra);
      // A bare `Axios` has no states, and skips the features that need one.
      else if (states.size > 0) run(config, states.get(owner), extra);
    }
  };
}

/** The tables of `parent` with more features. A feature replaces one of its own name. */
export function assemble(features: readonly unknown[], parent: Tables = NO_FEATURES): Tables {
  const byName = new Map([...parent.all, ...features.map(descriptorOf)].map((each) => [each.name, each]));
  // A Map visits what is added on the way.
  for (const { requires = [] } of byName.values()) {
    for (const each of requires) if (!byName.has(each.name)) byName.set(each.name, descriptorOf(each));
  }
  // Steps of one stage go by the names of their features, so that the order of a list decides nothing.
  const all = [...byName.keys()].sort().map((name) => byName.get(name)!);
  const inOrder = <Each extends { stage: string }>(
    stages: readonly string[],
    stepsOf: (each: FeatureDescriptor) => Each[] | undefined,
  ): Each[] =>
    stages.flatMap((stage) =>
      all.flatMap((each) => stepsOf(each) ?? []).filter((step) => step.stage === stage),
    );

  const options = new Map(NO_FEATURES.options);
  for (const each of all) {
    for (const [name, option] of Object.entries(each.options ?? {}))
      options.set(name, { ...options.get(name), ...option });
    each.install?.();
  }
  const configurers = all.flatMap((each) => each.configure ?? []);
  return {
    all,
    options,
    calls: inOrder(CALL_STAGES, (each) => each.calls),
    layers: inOrder(LAYER_STAGES, (each) => each.layers),
    customAdapters: inOrder(CUSTOM_ADAPTER_STAGES, (each) => each.customAdapters),
    hops: inOrder(HOP_STAGES, (each) => each.hops).reverse(),
    prepare: joinHooks(all, (each) => each.prepare),
    attach: joinHooks(all, (each) => each.attach),
    Response: withExtras(parent.Response, all),
    decodeText: all.find((each) => each.decodeText)?.decodeText ?? parent.decodeText,
    configure(config): void {
      const context = contextOf(config);
      if (context) context.settings = undefined;
      for (const configure of configurers) configure(config);
    },
    release: (error, attempt) => all.forEach((each) => each.release?.(error, attempt)),
  };
}

const list: Registration['list'] = (parent, entries, parentDefaults, config) => {
  // A false entry is what `isWanted && feature()` leaves.
  const listed = entries.filter(Boolean);
  const features = { ...parent, ...assemble(listed, parent) };
  const inherited = { ...parentDefaults };
  const given = { ...config, features: undefined };
  for (const name of new Set(listed.map((entry) => descriptorOf(entry).name))) {
    const valuesIn = ({ all }: FeatureSet): object => all.find((each) => each.name === name)?.defaults ?? {};
    // A feature that is replaced takes its values with it.
    for (const key of Object.keys(valuesIn(parent))) Reflect.deleteProperty(inherited, key);
    for (const [key, value] of Object.entries(valuesIn(features))) {
      const own = Reflect.get(given, key);
      const merge = features.options.get(key)?.merge ?? mergeDeeply;
      Reflect.set(given, key, own === undefined ? value : merge(value, own));
    }
  }
  return [features, inherited, given];
};

/**
 * For an option that holds the settings of a service, which is found by their identity. A copy of them gives the
 * client a service of its own, which is made now, so that a bad setting fails where it was written.
 */
export function makeOwnService(
  { defaults, given, origin }: ClientSetup<undefined>,
  name: string,
  serviceOf: (settings: unknown) => unknown,
): void {
  const settings: unknown = Reflect.get(defaults, name);
  if (!isPlainObject(settings) || (origin === 'extend' && !Reflect.get(given, name))) return;
  const own = { ...settings };
  Reflect.set(defaults, name, own);
  serviceOf(own);
}
