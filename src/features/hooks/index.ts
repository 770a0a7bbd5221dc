import {
  type AxiosResponse,
  type Check,
  closedGroup,
  copy,
  defineFeature,
  eachOf,
  ensureContext,
  type Feature,
  type FeatureTypes,
  type InternalAxiosRequestConfig,
  isFunction,
  isListOf,
  type Layer,
  ownError,
  responseOf,
  type RezoError,
  type RezoResponse,
} from '../../core/index';
import { responseDetails } from '../response-details/index';
import { isPlainObject, listOf } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import { memberOf } from '../../runtime/properties';

type Outcome<T> = T | void | Promise<T | void>;

/** Functions that run at fixed points of a call. They may be async. If one throws, the call fails. */
export interface Hooks {
  /**
   * Runs before each attempt. It may change the config in place, or return `{ status, headers, data }` or a
   * `Response` to use instead of sending. It may set `config.data` to any kind of body, which rezo serialises
   * and measures for that attempt.
   */
  beforeRequest?: ((config: InternalAxiosRequestConfig) => Outcome<Partial<AxiosResponse> | Response>)[];
  /**
   * Runs after each attempt that got a response, before `validateStatus` decides. It may return another
   * response.
   */
  afterResponse?: ((response: RezoResponse) => Outcome<AxiosResponse>)[];
  /** Runs before the delay of each retry. `delay` is in milliseconds. */
  beforeRetry?: ((error: RezoError, attempt: number, delay: number) => unknown)[];
  /** Runs before each wait for a rate limit. `attempt` counts the waits, from 1. `delay` is in milliseconds. */
  onRateLimitWait?: ((response: RezoResponse, attempt: number, delay: number) => unknown)[];
  /** Runs once, when the call has failed and will not be sent again. It may return another error. */
  beforeError?: ((error: RezoError) => Outcome<Error>)[];
}

/** What `hooks()` adds to the type of a client. */
export interface HooksTypes extends FeatureTypes {
  /** The `hooks` option. */
  options: {
    /** Functions that run at fixed points of a call. Those of a child or a request run after the inherited ones. */
    hooks?: Hooks;
  };
}

const load = lazy<typeof import('./layer')>(() => require('./layer'));

const HOOK_LIST: Check = { takes: 'an array of functions', accepts: (value) => isListOf(value, isFunction) };

const isFirst = (hook: unknown, index: number, list: unknown[]): boolean => list.indexOf(hook) === index;

/** A hook that is already there is not added again, so a config that is sent twice runs each hook once. */
function appendHooks(base: unknown, over: unknown): unknown {
  if (!isPlainObject(over)) return over;
  const merged = (isPlainObject(base) ? copy(base) : {}) as Record<string, unknown>;
  for (const name of Object.keys(over)) {
    const list = over[name];
    if (list === undefined || name === '__proto__' || name === 'constructor' || name === 'prototype')
      continue;
    const inherited = listOf(memberOf(merged, name) ?? []);
    merged[name] = Array.isArray(list) ? [...inherited, ...list].filter(isFirst) : list;
  }
  return merged;
}

const runErrorHooks: Layer = (config, next) =>
  next(config).catch(async (error: RezoError) => {
    let failure: Error = error;
    for (const hook of config.hooks!.beforeError!) {
      try {
        const replacement = await hook(failure as RezoError);
        if (replacement instanceof Error) failure = replacement;
      } catch (thrown) {
        throw thrown === failure ? thrown : ownError(thrown, config, responseOf(error));
      }
    }
    throw (ensureContext(config).chosenError = failure);
  });

/** Adds the `hooks` option. */
export function hooks(option?: Hooks): Feature<HooksTypes> {
  const check = closedGroup(
    eachOf('beforeRequest afterResponse beforeRetry onRateLimitWait beforeError', HOOK_LIST),
  );
  return defineFeature({
    name: 'hooks',
    // A hook is promised a response with these fields.
    requires: [responseDetails()],
    options: { hooks: { ...check, merge: appendHooks } },
    defaults: { hooks: option },
    when: (config) => config.hooks,
    call: (config, next) =>
      Array.isArray(config.hooks!.beforeError) ? runErrorHooks(config, next) : next(config),
    attempt(config, next) {
      const { beforeRequest, afterResponse } = config.hooks!;
      return beforeRequest?.length || afterResponse?.length ? load().runHooks(config, next) : next(config);
    },
  });
}
