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

/**
 * What `beforeRedirect` may return. `false` or `{ redirect: false }` stops at the 3xx. `{ redirect: true, url,
 * method }` goes to that URL, with that method. Any other value follows the redirect.
 */
export type RedirectDecision =
  | boolean
  | {
      /** `false` stops at the 3xx. */
      redirect: boolean;
      /** Where to go, in place of the Location. */
      url?: string | URL;
      /** The method of the next request. */
      method?: string;
    };

/** Whether redirects are followed, and which headers go with them. */
export interface RedirectRules {
  /** `false` is the same as `maxRedirects: 0`: the 3xx is the response. @default true */
  followRedirects?: boolean;
  /**
   * Which redirects each named header follows, in place of the usual rule. `Proxy-Authorization` never follows
   * one.
   *
   * - `'always'`: every redirect.
   * - `'never'`: no redirect.
   * - `'same-site'`: those within one registrable domain, such as `example.com`, unless they go from https to
   *   http.
   */
  redirectHeaders?: Record<string, 'always' | 'same-site' | 'never'>;
  /**
   * Sends the previous URL as Referer, except from https to http. If that URL holds a secret, another origin
   * gets only its origin.
   * @default false
   */
  redirectReferer?: boolean;
}

/** What `redirects()` adds to the type of a client. */
export interface RedirectTypes extends FeatureTypes {
  /** The options that steer redirects. */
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
export { ruleFor } from './rules';
