import {
  badOption,
  defineFeature,
  ensureSettings,
  type Feature,
  type FeatureTypes,
  type HopStep,
  mergeDeeply,
  notSupported,
  type RequestConfig,
} from '../../core/index';
import { isObject } from '../../runtime/kinds';
import { lazy } from '../../runtime/lazy';
import type { TlsOptions } from './types';

export type { TlsOptions } from './types';

declare module '../../core/errors/rezo-error' {
  interface RezoError {
    /** For `ERR_TLS_PIN_MISMATCH`: the hashes of the server's key and of its verified issuers. */
    seenPins?: string[];
  }
}

/** What `tls()` adds to a client's type. */
export interface TlsTypes extends FeatureTypes {
  /** The options of a client or a request. */
  options: {
    /**
     * Whom to trust, and the client certificate. A request's settings are merged into the client's, and
     * `pins` host by host. A request's certificate replaces the client's certificate, key and passphrase
     * together. `false` turns the client's settings off.
     */
    tls?: TlsOptions | false;
  };
}

const load = lazy<typeof import('./origin-tls')>(() => require('./origin-tls'));

/** Any other value, such as `true`, is the program's own, and passes through. */
const isSettings = (value: unknown): value is TlsOptions => isObject(value);

/** A client certificate is replaced whole, so that no key or passphrase is left over from another. */
function merge(base: unknown, over: unknown): unknown {
  if (!isSettings(base) || !isSettings(over)) return mergeDeeply(undefined, over);
  const { cert: _cert, key: _key, pfx: _pfx, passphrase: _passphrase, ...anonymous } = base;
  // An `undefined`, as from a variable that is not set, must not take away the client's pins or authorities.
  const given = Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined));
  return mergeDeeply('cert' in given || 'key' in given || 'pfx' in given ? anonymous : { ...base }, given);
}

function configure(config: RequestConfig): void {
  if (isSettings(config.tls)) ensureSettings(config).tlsFor = load().tlsForHops(config.tls, config);
}

const refuseUnprotected: HopStep = (request, next) => {
  const { config, parsedUrl: url, handle } = request;
  const other =
    handle.transport.connectedBy ?? (config.protocols?.[url.protocol] && 'a transport in protocols');
  if (other && url.protocol === 'https:') throw notSupported('tls', `by ${other}`, config);
  load().refuseInClear(request);
  return next(request);
};

/** Adds the `tls` option: authorities, a client certificate and pinned keys, without a custom agent. */
export function tls(settings?: TlsOptions): Feature<TlsTypes> {
  if (isSettings(settings)) load().checkFully(settings);
  else if (settings != null) throw badOption('tls', 'an object', settings);
  return defineFeature({
    name: 'tls',
    options: { tls: { merge, credentials: ['cert', 'key', 'pfx', 'passphrase', 'servername'] } },
    defaults: { tls: settings },
    setUp({ defaults, given }): undefined {
      if (given.tls && isSettings(defaults.tls)) load().checkFully(defaults.tls);
    },
    configure,
    when: (config) => isSettings(config.tls),
    attempt(config, next, call) {
      if (call.adapter === 'own') throw notSupported('tls', 'by a custom adapter', config);
      return next(config);
    },
    hop: refuseUnprotected,
  });
}
