import { type Check, closedGroup, eachOf, isFunction, isListOf } from '../../core/config/checks';
import { copy } from '../../core/config/merge';
import { feature } from '../../core/feature/assemble';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import { isPlainObject } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import { errorDetails } from '../error-details/index';
import { responseDetails } from '../response-details/index';
import { failThroughHooks } from './announce';
import type { Hooks } from './types';

export { announce } from './announce';
export type { Hooks } from './types';

export interface HooksTypes extends FeatureTypes {
  options: { hooks?: Hooks };
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

const HOOK_LIST: Check = { takes: 'an array of functions', accepts: (value) => isListOf(value, isFunction) };

/** A hook that is already there is not added again, so a config that is sent twice runs each hook once. */
function appendHooks(base: unknown, over: unknown): unknown {
  if (!isPlainObject(over)) return over;
  const merged = new Map(Object.entries(isPlainObject(base) ? (copy(base) as object) : {}));
  for (const [name, list] of Object.entries(over)) {
    if (list === undefined || /^(__proto__|constructor|prototype)$/.test(name)) continue;
    merged.set(name, Array.isArray(list) ? [...new Set([merged.get(name) ?? [], list].flat())] : list);
  }
  return Object.fromEntries(merged);
}

export function hooks(option?: Hooks): Feature<HooksTypes> {
  const check = closedGroup(
    eachOf('beforeRequest afterResponse beforeRetry onRateLimitWait beforeError', HOOK_LIST),
  );
  return feature({
    name: 'hooks',
    requires: [errorDetails(), responseDetails()],
    options: { hooks: { ...check, merge: appendHooks } },
    defaults: { hooks: option },
    calls: [
      {
        stage: 'fail',
        when: (config) => Array.isArray(config.hooks?.beforeError),
        run: (config, next) =>
          next(config).catch((error: unknown) => failThroughHooks(config.hooks!.beforeError!, error)),
      },
    ],
    layers: [
      {
        stage: 'intercept',
        when: (config) => config.hooks?.beforeRequest?.length || config.hooks?.afterResponse?.length,
        run: (config, next) => load().runHooks(config, next),
      },
    ],
  });
}
