/* oxlint-disable no-explicit-any -- axios hands the hook Node's request options, untyped */

/** What `beforeRedirect` may return. Any other value follows the redirect. */
export type RedirectDecision = boolean | { redirect: boolean; url?: string | URL; method?: string };

export interface RedirectOptions {
  /** `false` is the same as `maxRedirects: 0`. */
  followRedirects?: boolean;
  maxRedirects?: number;
  /** Headers that, like Authorization, never follow a redirect to another origin. */
  sensitiveHeaders?: string[];
  /** Which redirects a header follows, in place of the usual rule. */
  redirectHeaders?: Record<string, 'always' | 'same-site' | 'never'>;
  /** Sends the previous URL as Referer, except from https to http. */
  redirectReferer?: boolean;
  /** Gets the next request's options to change, with `status`, `url` and `sameDomain`. See `RedirectDecision`. */
  beforeRedirect?: (
    next: Record<string, any>,
    response: { headers: Record<string, string>; statusCode: number },
    previous: { headers: Record<string, string>; url: string; method: string },
  ) => void;
}
