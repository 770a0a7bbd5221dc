import { type ClientSetup, defineFeature, type Feature, notSupported } from '../../core/index';
import { warnOfOption } from '../../runtime/host/warn';
import { members, takeOption } from './client';
import type { CacheTypes } from './index';
import { isOurs } from './rules/keys';
import { bypass, modeOf, refuseIfOnlyCached, warnIfIgnored } from './step/modes';

const UNLISTED = "in the browser build without features: [cache()], from 'rezo/features'";

function setUp(client: ClientSetup<undefined>): undefined {
  if (!takeOption(client)) return;
  // Our cache leaves the requests of a browser and of `xhr` to the runtime, so there the program loses little.
  if (!globalThis.location && typeof XMLHttpRequest === 'undefined') throw notSupported('cache', UNLISTED);
  warnOfOption(`rezo ignores the cache option ${UNLISTED}.`);
}

/** Does what `cache()` does for a client whose cache is off. It has the same name, so `cache()` replaces it. */
export function cacheModes(): Feature<CacheTypes> {
  return defineFeature<CacheTypes>({
    name: 'cache',
    setUp,
    when: (config) => typeof config.cache === 'string' || isOurs(config.cache),
    attempt(config, next) {
      warnIfIgnored(config);
      return next(config);
    },
    async hop(request, next) {
      refuseIfOnlyCached(request, false);
      return bypass(request, modeOf(request.config, false), next);
    },
    members,
  });
}
