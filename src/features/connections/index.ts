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

/** The connection options that would otherwise need a custom agent. */
export interface ConnectionTuning {
  /** Another name for `lookup`. */
  dnsLookup?: Lookup;
  /**
   * `true` keeps an idle connection for 60,000 milliseconds. `false` closes it after the response, so each
   * request opens a new one. By default, the agent decides. An agent of your own keeps connections only if it
   * has `keepAlive: true` itself.
   */
  keepAlive?: boolean;
  /**
   * Milliseconds for which an idle connection is kept, or less if the server announces a shorter time. It
   * wins over `keepAlive: true`.
   */
  keepAliveMsecs?: number;
  /**
   * `false` accepts any server certificate. Such a connection is never reused for a request that verifies
   * certificates. If the agent gives a different value, the request fails with `ERR_BAD_OPTION_VALUE`.
   * @default true
   */
  rejectUnauthorized?: boolean;
  /** Uses HTTP/2 where an `https` server offers it, and HTTP/1.1 elsewhere. @default false */
  http2?: boolean;
  /**
   * The IP address of this machine to connect from. Host names then resolve to the same IP version, unless
   * you set `family`. With a proxy, it applies to the connection to the proxy, but not to the download of a
   * PAC file. If the agent has a different `localAddress`, the request fails with `ERR_BAD_OPTION_VALUE`.
   */
  localAddress?: string;
}

/** What `connections()` adds to a client's type. */
export interface ConnectionTypes extends FeatureTypes {
  /** The options of a client or a request. */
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
