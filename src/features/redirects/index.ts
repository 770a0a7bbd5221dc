import {
  BOOLEAN,
  checkOption,
  type Checks,
  closedGroup,
  defineFeature,
  ensureSettings,
  type Feature,
  type FeatureTypes,
} from '../../core/index';
import { isObject } from '../../runtime/kinds';
import { applyRedirectRules } from './rules';

/** What `beforeRedirect` may return. Any other value follows the redirect. */
export type RedirectDecision = boolean | { redirect: boolean; url?: string | URL; method?: string };

export interface RedirectRules {
  /** `false` is the same as `maxRedirects: 0`. */
  followRedirects?: boolean;
  /** Which redirects a header follows, in place of the usual rule. */
  redirectHeaders?: Record<string, 'always' | 'same-site' | 'never'>;
  /** Sends the previous URL as Referer, except from https to http. */
  redirectReferer?: boolean;
}

export interface RedirectTypes extends FeatureTypes {
  options: RedirectRules;
}

const CHECKS: Checks = {
  followRedirects: BOOLEAN,
  redirectReferer: BOOLEAN,
  redirectHeaders: {
    takes: "an object of 'always', 'same-site' or 'never'",
    accepts: (value: object) =>
      isObject(value) &&
      Object.values(value).every((rule) => /^(always|same-site|never)$/.test(String(rule))),
  },
};

/** Rules for redirects, and a `beforeRedirect` that can stop or steer them. */
export function redirects(options?: RedirectRules): Feature<RedirectTypes> {
  checkOption('redirects', options, closedGroup(CHECKS));
  return defineFeature({
    name: 'redirects',
    options: CHECKS,
    defaults: { ...options },
    configure(config): void {
      if (config.followRedirects === false) ensureSettings(config).stopsAtRedirect = true;
      applyRedirectRules(config);
    },
  });
}

/** @internal */
export { follows } from './rules';
