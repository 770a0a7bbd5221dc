import {
  BOOLEAN,
  checkOption,
  checkOptions,
  type Checks,
  closedGroup,
  defineFeature,
  DURATION,
  ensureSettings,
  type Feature,
  type FeatureTypes,
  FUNCTION,
  isFunction,
  isText,
  type Lookup,
  notSupported,
  type RequestConfig,
} from '../../core/index';
import { mayBeBypassed, refuseBypassedOptions } from './refusals';

export interface ConnectionTuning {
  /** Another name for `lookup`. */
  dnsLookup?: Lookup;
  /** `false` closes the connection after the request. */
  keepAlive?: boolean;
  /** How long an idle connection stays in the pool. */
  keepAliveMsecs?: number;
  /** `false` accepts any server certificate. */
  rejectUnauthorized?: boolean;
  /** HTTP/2 where the server offers it, and HTTP/1.1 elsewhere. */
  http2?: boolean;
  /** The IP address of this machine to connect from. */
  localAddress?: string;
}

export interface ConnectionTypes extends FeatureTypes {
  options: ConnectionTuning;
}

const IP_ADDRESS = /^((\.?(25[0-5]|(2[0-4]|1\d|[1-9])?\d)\b){4}|[\da-f]*:[\da-f]*:[\da-f:.]*(%[\w.-]+)?)$/i;

const CHECKS: Checks = {
  dnsLookup: { ...FUNCTION, accepts: (value) => !value || isFunction(value) },
  keepAlive: BOOLEAN,
  keepAliveMsecs: DURATION,
  rejectUnauthorized: BOOLEAN,
  http2: BOOLEAN,
  localAddress: {
    takes: 'an IP address',
    accepts: (value) => !value || (isText(value) && IP_ADDRESS.test(value)),
  },
};

function configure(config: RequestConfig): void {
  const { dnsLookup: lookup, keepAliveMsecs: idleLimit, http2: offersHttp2 } = config;
  const { keepAlive, rejectUnauthorized } = config;
  const localAddress = config.localAddress || undefined;
  if ((lookup ?? keepAlive ?? idleLimit ?? rejectUnauthorized ?? offersHttp2 ?? localAddress) == null) return;
  // An adapter can be called directly, with a config that no client has validated.
  checkOptions(config, CHECKS, config);
  const settings = ensureSettings(config);
  settings.lookup = lookup;
  settings.keepAlive = keepAlive;
  settings.idleLimit = idleLimit;
  settings.rejectUnauthorized = rejectUnauthorized;
  settings.offersHttp2 = offersHttp2;
  settings.localAddress = localAddress;
}

/** Adds the connection options that would otherwise need a custom agent. */
export function connections(options?: ConnectionTuning): Feature<ConnectionTypes> {
  checkOption('connections', options, closedGroup(CHECKS));
  return defineFeature({
    name: 'connections',
    options: CHECKS,
    defaults: { ...options },
    setUp({ given }): undefined {
      checkOption('localAddress', given.localAddress, CHECKS.localAddress);
    },
    configure,
    when: mayBeBypassed,
    attempt(config, next, call) {
      if (config.localAddress && call.adapter === 'own')
        throw notSupported('localAddress', 'by a custom adapter', config);
      return next(config);
    },
    hop(request, next) {
      refuseBypassedOptions(request);
      return next(request);
    },
  });
}
