/* oxlint-disable no-explicit-any -- axios hands the hook Node's request options, untyped */

/** How redirects are followed. */
export interface RedirectOptions {
  /** The most redirects to follow. The default is 21. With 0, the 3xx itself is the response. */
  maxRedirects?: number;
  /** Headers that, like Authorization, never follow a redirect to another origin. */
  sensitiveHeaders?: string[];

  /**
   * Called before each redirect, with the options of the next request, which it may change. If it throws, the
   * call fails.
   */
  beforeRedirect?: (
    next: Record<string, any>,
    response: { headers: Record<string, string>; statusCode: number },
    previous: { headers: Record<string, string>; url: string; method: string },
  ) => void;
}
