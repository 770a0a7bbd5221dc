import {
  badOption,
  BOOLEAN,
  type ClientSetup,
  defineFeature,
  type Feature,
  type FeatureTypes,
  makeOwnService,
  SHARED,
} from '../../core/index';
import { type ProxyManager, proxyManagerOf, routeHops, throughPool } from './manager';
import type { ProxyPoolOptions } from './types';

export { ProxyManager } from './manager';
export type { ProxyManagerOptions, ProxyStatus } from './types';

/** What `proxyManager()` adds to a client's type. */
export interface ProxyPoolTypes extends FeatureTypes {
  /** The options of a client or a request. */
  options: ProxyPoolOptions;
  /** The members that it adds to a client. */
  members: {
    /** The pool that the `proxyManager` option made or named. */
    get proxyManager(): ProxyManager | undefined;
  };
}

function setUp(client: ClientSetup<undefined>): undefined {
  const { given, defaults } = client;
  if (given.proxyManager) {
    if (given.proxy) throw badOption('proxy', 'left out when there is a proxyManager', given.proxy);
    // `proxy` takes priority over the pool, so with an inherited one no request would use the pool.
    delete defaults.proxy;
  }
  makeOwnService(client, 'proxyManager', proxyManagerOf);
}

/** Adds the `proxyManager` option, which rotates through a pool of proxies. */
export function proxyManager(option?: ProxyPoolOptions['proxyManager']): Feature<ProxyPoolTypes> {
  return defineFeature({
    name: 'proxyManager',
    options: { proxyManager: SHARED, useProxyManager: BOOLEAN },
    defaults: { proxyManager: option },
    setUp,
    configure: routeHops,
    when: (config) => config.proxyManager && config.useProxyManager !== false,
    attempt: throughPool,
    members: {
      get proxyManager(): ProxyManager | undefined {
        return proxyManagerOf(this.defaults.proxyManager);
      },
    },
  });
}
