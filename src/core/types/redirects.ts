/* oxlint-disable no-explicit-any -- axios hands the hook Node's request options, untyped */

export interface RedirectOptions {
  /** The most redirects to follow. */
  maxRedirects?: number;
  /** Headers that, like Authorization, never follow a redirect to another origin. */
  sensitiveHeaders?: string[];

  /** Gets the next request's options to change. */
  beforeRedirect?: (
    next: Record<string, any>,
    response: { headers: Record<string, string>; statusCode: number },
    previous: { headers: Record<string, string>; url: string; method: string },
  ) => void;
}
