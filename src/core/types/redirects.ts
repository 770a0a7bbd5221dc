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
    response: {
      /** The headers of the redirect, including `location`. */
      headers: Record<string, string>;
      /** The status of the redirect, such as 302. */
      statusCode: number;
    },
    previous: {
      /** The headers of the request that was redirected. */
      headers: Record<string, string>;
      /** The URL of that request. */
      url: string;
      /** The method of that request. */
      method: string;
    },
  ) => void;
}
