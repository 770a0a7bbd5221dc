import {
  checkOption,
  type ClientSetup,
  defineFeature,
  type Feature,
  type FeatureTypes,
} from '../../core/index';
import { lazy } from '../../runtime/lazy';
import { responseDetails } from '../response-details/index';
import { type CacheMembers, members, takeOption } from './client';
import { isOurs } from './rules/keys';
import { CLIENT_CHECK } from './rules/options';
import type { CacheMode, CacheOptions, RequestCacheOptions } from './rules/types';
import { ClientCache } from './storage/client-cache';

export type { CacheMembers } from './client';
export type { CacheMode, CacheOptions, CacheStats, CacheStore, RequestCacheOptions } from './rules/types';

/** What `cache()` adds to a client. */
export interface CacheTypes extends FeatureTypes {
  /** The options that it adds. */
  options: {
    /** A `CacheMode` or `RequestCacheOptions`. It is `any` because plugins declare this option too, with their own types. */
    // oxlint-disable-next-line no-explicit-any -- see above
    cache?: any;
  };
  /** The types that those options accept. */
  inputs: {
    /**
     * On a new client it turns the cache on, and does not appear in `defaults`. On a request it is a mode, or
     * rules that replace the client's; `false` means `'no-store'`.
     *
     * In a browser build, a client must list `cache()` to have a cache.
     *
     * A request's object on a client without a cache gives a warning. So does a key that is nearly one of
     * ours, which is then ignored. An object with any other key is left to plugins.
     */
    cache?: boolean | CacheOptions | RequestCacheOptions | CacheMode | object;
  };
  /** The members that it adds to the client. */
  members: CacheMembers;
}

const load = lazy<typeof import('./step/step')>(() => require('./step/step'));

function setUp(client: ClientSetup<ClientCache | undefined>): ClientCache | undefined {
  const { parent, origin } = client;
  const option = takeOption(client);
  if (option === undefined) return origin === 'extend' ? parent : parent && new ClientCache(parent.options);
  return option ? new ClientCache(option === true ? {} : option) : undefined;
}

/** Adds an HTTP cache, and the methods that clear it. */
export function cache(option: boolean | CacheOptions | null = true): Feature<CacheTypes> {
  if (typeof option !== 'boolean') checkOption('cache', option, CLIENT_CHECK);
  return defineFeature<CacheTypes, ClientCache | undefined>({
    name: 'cache',
    requires: [responseDetails()],
    defaults: { cache: option },
    setUp,
    when: (config, client) => client || typeof config.cache === 'string' || isOurs(config.cache),
    attempt: (config, next, call) => load().aroundAttempt(config, next, call),
    hop: (request, next, call) => load().sendThroughCache(request, next, call.shared),
    members,
  });
}
