import {
  badOption,
  BOOLEAN,
  type Check,
  checkOption,
  closedGroup,
  type ConfigStep,
  eachOf,
  type Feature,
  type FeatureDescriptor,
  type FeatureTypes,
  FUNCTION,
  isFunction,
  OBJECT,
  registerFeature,
  TEXT,
} from '../../core/index';
import { isObject } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import { runMiddleware } from '../middleware/index';
import type { ConfigWith, FeatureDefinition, FeatureLayer } from './types';

export type { FeatureDefinition, FeatureHopRequest, FeatureHopResponse } from './types';
/** @internal */
export type { FeatureHop } from './types';

const loadHop = lazy<typeof import('./hop')>(() => require('./hop'));
const loadSign = lazy<typeof import('./sign')>(() => require('./sign'));

const DEFINITION: Check = /* @__PURE__ */ closedGroup({
  name: TEXT,
  requires: { takes: 'a list of features', accepts: Array.isArray },
  ...eachOf('options defaults', OBJECT),
  members: {
    takes: 'an object or a function',
    accepts: (value: unknown) => isObject(value) || isFunction(value),
  },
  extras: closedGroup(eachOf('response error', OBJECT)),
  ...eachOf('setUp flush prepare configure when call layer attempt hop sign wire', FUNCTION),
});

/** A misspelt `accepts` would silently drop the check. */
const OPTION: Check = /* @__PURE__ */ closedGroup({
  takes: TEXT,
  fields: OBJECT,
  credentials: {
    takes: "'all', 'secret' or a list of fields",
    accepts: (value: unknown) => value === 'all' || value === 'secret' || Array.isArray(value),
  },
  ...eachOf('accepts merge', FUNCTION),
  ...eachOf('isClosed isPerRequest', BOOLEAN),
});

function toLayer(step: FeatureLayer): ConfigStep {
  return (config, next, call) => runMiddleware([(given, send) => step(given, send, call)], config, next);
}

/** @internal The same feature, with steps that get a copy of each request and whose changes are checked. */
export function withCheckedSteps(definition: FeatureDefinition): FeatureDescriptor {
  const { name, call, layer, hop, sign, wire } = definition;
  let attempt = definition.attempt && toLayer(definition.attempt);
  if (sign) attempt = loadSign().refusingUnsigned(name, attempt);
  return {
    ...definition,
    call: call && (async (config, next, ofCall) => call(config, (changed = config) => next(changed), ofCall)),
    layer: layer && toLayer(layer),
    attempt,
    hop: hop && loadHop().toHopStep(name, hop),
    sign: sign && loadSign().toSignStep(name, sign),
    wire: wire && loadHop().toHopStep(name, wire),
  };
}

/**
 * Makes a feature of your own, for the `features` option. `Types` declares the options and members that it adds.
 * TypeScript takes it from a type such as `Feature<MyTypes>` where the result is assigned or returned.
 */
export function defineFeature<
  // oxlint-disable-next-line no-explicit-any -- as in `Feature`, it stands for a feature that brings no types
  Types extends FeatureTypes = any,
  Shared = undefined,
  State = Record<string, unknown>,
>(definition: FeatureDefinition<Shared, State, ConfigWith<Types>>): Feature<Types> {
  checkOption('feature', definition, DEFINITION);
  const name = definition?.name;
  if (!name) throw badOption('feature.name', 'a string that is not empty', name);
  for (const [key, option] of Object.entries(definition.options ?? {})) {
    checkOption(`feature.options.${key}`, option, OPTION);
    if (option.accepts && !option.takes)
      throw badOption(`feature.options.${key}.takes`, 'a string', option.takes);
  }
  return registerFeature(withCheckedSteps(definition as unknown as FeatureDefinition), `own:${name}`);
}
