/** What the authorization server has issued. */
export interface OAuth2Token {
  /**
   * The access token. If only the refresh token of a reply could be used, this is the previous one, or empty.
   */
  accessToken: string;
  /** The refresh token to use next time: the server's new one, or else the one that was sent. */
  refreshToken: string | undefined;
  /** When the token expires, in milliseconds since 1970, if the server has said. */
  expiresAt: number | undefined;
  /** The scopes that the server has granted, if it has said. */
  scope: string | undefined;
}

/** How `oauth2` gets its tokens. */
export interface OAuth2Options {
  /** The token endpoint of the authorization server. */
  tokenUrl: string | URL;
  /** The id that the authorization server gave your program. */
  clientId: string;
  /**
   * The client's secret. Leave the key out for a public client, or one that has a certificate or an
   * assertion.
   */
  clientSecret?: string;
  /**
   * Where the secret goes: `'basic'` is the Authorization header. If the server refuses the form-encoded
   * Basic credentials, they are tried unencoded once, and the spelling that works is remembered.
   * @default 'basic'
   */
  clientAuth?: 'basic' | 'body';
  /** The scopes to ask for. */
  scope?: string | string[];
  /**
   * More fields for the token request, such as `audience`. They can replace `grant_type`, as a service
   * account's JWT grant needs. A function is called for each new token, so it can return a new `{
   * client_assertion_type, client_assertion }`.
   */
  params?: Record<string, string> | (() => Record<string, string> | Promise<Record<string, string>>);
  /** More headers for the token request. */
  headers?: Record<string, string>;
  /** With it, the grant is `refresh_token`. Without it, the grant is `client_credentials`. */
  refreshToken?: string;
  /**
   * Called with each new token, so that you can store a new refresh token. That reaches it even if the rest
   * of the reply is refused.
   *
   * New calls wait until it has finished. If it throws, they fail, and the next call runs it again with that
   * token. It may make requests with the same client. In a browser, such a request is delayed by 10 seconds.
   */
  onToken?(token: OAuth2Token): unknown;
}
