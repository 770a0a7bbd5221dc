import type { Layer } from '../../core/call/layer';
import { type Check, closedGroup, eachOf, isFunction, isListOf } from '../../core/config/checks';
import { copy } from '../../core/config/merge';
import type { RezoError } from '../../core/errors/rezo-error';
import { feature } from '../../core/feature/assemble';
import type { InternalAxiosRequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import type { AxiosResponse, RezoResponse } from '../../core/types/response';
import { isPlainObject } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import { errorDetails } from '../error-details/index';
import { responseDetails } from '../response-details/index';

type Outcome<T> = T | void | Promise<T | void>;

/** Functions that run at fixed points of a call. */
export interface Hooks {
  /** Before each attempt. It may change the config, or return a response to use instead of sending. */
  beforeRequest?: ((config: InternalAxiosRequestConfig) => Outcome<Partial<AxiosResponse> | Response>)[];
  /** After each attempt that got a response, of any status. It may return another. */
  afterResponse?: ((response: RezoResponse) => Outcome<AxiosResponse>)[];
  /** Before the delay of each retry. */
  beforeRetry?: ((error: RezoError, attempt: number, delay: number) => unknown)[];
  /** Before each wait for a rate limit. */
  onRateLimitWait?: ((response: RezoResponse, attempt: number, delay: number) => unknown)[];
  /** Once, when the call has failed for good. It may return another error. */
  beforeError?: ((error: RezoError) => Outcome<Error>)[];
}

export interface HooksTypes extends FeatureTypes {
  options: {
    /** Functions that run at fixed points of a call. */
    hooks?: Hooks;
  };
}

declare module '../../core/call/context' {
  interface CallContext {
    /** The latest body that a `beforeRequest` hook set, if it is a stream. */
    hookStream?: object;
  }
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

/** Calls the hooks one after another, and ignores their results. */
export async function callHooks<Arguments extends unknown[]>(
  hooks: ((...values: Arguments) => unknown)[] | undefined,
  ...values: Arguments
): Promise<void> {
  for (const hook of hooks ?? []) await hook(...values);
}

const runErrorHooks: Layer = (config, next) =>
  next(config).catch(async (error: RezoError) => {
    let failure: Error = error;
    for (const hook of config.hooks!.beforeError!) {
      const replacement = await hook(failure as RezoError);
      if (replacement instanceof Error) failure = replacement;
    }
    throw failure;
  });

/** Adds the `hooks` option. */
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
      { stage: 'fail', when: (config) => Array.isArray(config.hooks?.beforeError), run: runErrorHooks },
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
