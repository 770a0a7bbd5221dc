import { isPlainObject } from '../../runtime/kinds';
import { amend } from '../../runtime/properties';
import { copyConfig } from '../call/context';
import { mergeDeeply } from '../config/merge';
import { validateOptions } from '../config/options';
import type { Feature, FeatureTypes } from '../types/feature';
import { assemble, listedFeatureOf } from './assemble';
import type { ClientSetup, FeatureDescriptor, ListedFeature } from './feature';
import { type FeatureSet, register, type Registration, registrationOf } from './feature-set';

/** Neither a feature nor a set ever changes, so the same list on the same parent can share its set. */
function setFor(listed: unknown[], parent: FeatureSet): FeatureSet {
  const last = registrationOf(listed[listed.length - 1]);
  const latest = last?.latest;
  const isSame =
    latest?.parent === parent &&
    latest.listed.length === listed.length &&
    latest.listed.every((entry, index) => entry === listed[index]);
  if (isSame) return latest.features;
  // It throws unless each entry is registered.
  const features = assemble(listed, parent);
  last!.latest = { parent, listed, features };
  return features;
}

const list: Registration['list'] = (parent, entries, parentDefaults, config) => {
  // A false entry is what `isWanted && feature()` leaves.
  const listed = entries.filter(Boolean);
  const features = setFor(listed, parent);
  const inherited = { ...parentDefaults };
  const given = amend(config, { features: undefined });
  for (const key of new Set(listed.map((entry) => listedFeatureOf(entry).key))) {
    const valuesIn = ({ all }: FeatureSet): object => all.find((each) => each.key === key)?.defaults ?? {};
    // A feature that is replaced takes its values with it.
    for (const name of Object.keys(valuesIn(parent))) Reflect.deleteProperty(inherited, name);
    for (const [name, value] of Object.entries(valuesIn(features))) {
      const own = Reflect.get(given, name);
      const merge = features.options.get(name)?.merge;
      Reflect.set(
        given,
        name,
        own === undefined ? value : merge ? merge(value, own, mergeDeeply) : mergeDeeply(value, own),
      );
    }
  }
  return [features, inherited, given];
};

/** Makes an entry for the `features` option. A client has one feature of each `key`. */
export function registerFeature(descriptor: FeatureDescriptor, key: string): Feature {
  const defaults = Object.fromEntries(
    Object.entries(descriptor.defaults ?? {}).filter(([, value]) => value != null),
  );
  validateOptions(copyConfig(defaults as never), new Map(Object.entries(descriptor.options ?? {})));
  // Every field is present, so that the chain reads all features as objects of one shape.
  const { name, requires, options, setUp, members, extras, prepare, configure, when } = descriptor;
  const { flush, call, layer, attempt, hop, sign, wire } = descriptor;
  const parts = { key, name, requires, options, defaults, setUp, members, extras, prepare, configure, when };
  const feature: ListedFeature = Object.assign(parts, { flush, call, layer, attempt, hop, sign, wire });
  // The tag keeps a merge from copying it.
  const handle = register({ name, [Symbol.toStringTag]: 'Feature' }, { feature, list, latest: undefined });
  return Object.freeze(handle) as unknown as Feature;
}

/** Makes `features: factory` an error. Any other function there passes for a key of the program's own. */
export function refuseUncalled(factory: () => Feature): void {
  register(factory, { list: (parent, _entries, inherited, given) => [parent, inherited, given] });
}

/** Makes a built-in feature, whose steps have the places that `order.ts` gives them. */
export function defineFeature<
  Types extends FeatureTypes,
  Shared = undefined,
  State = Record<string, unknown>,
>(descriptor: FeatureDescriptor<Shared, State>): Feature<Types> {
  return registerFeature(descriptor as FeatureDescriptor, descriptor.name);
}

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
