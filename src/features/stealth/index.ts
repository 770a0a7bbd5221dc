import {
  defineFeature,
  ensureSettings,
  type Feature,
  type FeatureTypes,
  type HopStep,
  isFunction,
  notSupported,
  type RequestConfig,
  type Transport,
} from '../../core/index';
import type { ConnectionProfile } from '../../net/connection/settings';

/** One of the profiles that `rezo/stealth` exports. It carries its own behaviour, so it cannot be written by hand. */
export interface StealthProfile {
  /** The browser that the profile imitates. */
  readonly browser: 'chrome' | 'firefox' | 'safari';
  /** The User-Agent header that the profile sends. */
  readonly userAgent: string;
}

/** What the `stealth` feature adds to a client's types. */
export interface StealthTypes extends FeatureTypes {
  /** The request options that the feature adds. */
  options: {
    /**
     * A profile from `rezo/stealth`. Requests then have that browser's headers, and its TLS and HTTP/2 settings as
     * far as Node allows. Child clients inherit it. `false` turns it off for a child or for one request.
     */
    stealth?: StealthProfile | false;
  };
}

/** @internal What a profile uses for one attempt: the transport, and a step that adds the profile's headers. */
export interface ProfiledTransport extends Transport {
  readonly step: HopStep;
}

/** @internal */
export interface BrowserProfile extends ConnectionProfile {
  /** Throws if the adapter's `transport` cannot follow the profile, and no other transport can replace it. */
  applyTo(transport: Transport, config: RequestConfig): ProfiledTransport;
}

const sendAsBrowser: HopStep = (request, next, call) => {
  const { handle: attempt } = request;
  const profile = attempt.config.stealth as unknown as BrowserProfile;
  if (!('step' in attempt.transport)) attempt.transport = profile.applyTo(attempt.transport, attempt.config);
  return (attempt.transport as ProfiledTransport).step(request, next, call);
};

/** Adds the `stealth` option, which takes a browser profile. */
export function stealth(option?: StealthProfile | false): Feature<StealthTypes> {
  const accepts = (value: BrowserProfile | false): boolean => value === false || isFunction(value.applyTo);
  return defineFeature({
    name: 'stealth',
    options: { stealth: { takes: "false or a profile (import { chrome } from 'rezo/stealth')", accepts } },
    defaults: { stealth: option },
    configure(config): void {
      if (config.stealth)
        Object.assign(ensureSettings(config), { profile: config.stealth, bringsDefaultHeaders: true });
    },
    when: (config) => config.stealth,
    attempt(config, next, call) {
      if (call.adapter === 'own') throw notSupported('stealth', 'by a custom adapter', config);
      return next(config);
    },
    hop: sendAsBrowser,
  });
}
