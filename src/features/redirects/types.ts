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
