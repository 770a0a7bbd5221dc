import { defineFeature, type Feature, notSupported, type RequestConfig } from '../../core/index';
import { isObject } from '../../runtime/kinds';
import { BYPASSED, givenOptions, type Refusals, refuseBypassedOptions } from './refusals';

const NODE_OPTIONS: Refusals = { ...BYPASSED, tls: (value, isSecure) => isSecure && isObject(value) };

/** The option that no adapter of a browser build can honour. A program's own may honour axios's options. */
function beyondAdapter(config: RequestConfig, isOwn: boolean): string | false | undefined {
  if (config.stealth) return 'stealth';
  if (config.proxyManager && config.useProxyManager !== false) return 'proxyManager';
  return isOwn && (config.localAddress ? 'localAddress' : isObject(config.tls) && 'tls');
}

/** In the browser build, takes the place of the features that need a connection of our own, and refuses their options. */
export function nodeOptions(): Feature {
  return defineFeature({
    name: 'nodeOptions',
    setUp({ given }): undefined {
      if (given.proxyManager) throw notSupported('proxyManager', 'by this runtime');
    },
    when: (config) => config.stealth || config.proxyManager || givenOptions(config, NODE_OPTIONS).length > 0,
    attempt(config, next, { adapter }) {
      const option = beyondAdapter(config, adapter === 'own');
      if (option) throw notSupported(option, 'by this runtime', config);
      return next(config);
    },
    hop(request, next) {
      refuseBypassedOptions(request, NODE_OPTIONS);
      return next(request);
    },
    members: {
      get proxyManager(): undefined {
        return undefined;
      },
    },
  });
}
