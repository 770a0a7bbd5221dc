/** What the authorization server has issued. */
export interface OAuth2Token {
  /** It is empty if the first reply brought only a refresh token that could be used. */
  accessToken: string;
  /** The refresh token to use next time: the server's new one, or else the one that was sent. */
  refreshToken: string | undefined;
  /** When the token expires, in milliseconds since 1970, if the server has said. */
  expiresAt: number | undefined;
  scope: string | undefined;
}

/** How `oauth2` gets its tokens. */
export interface OAuth2Options {
  /** The token endpoint of the authorization server. */
  tokenUrl: string | URL;
  /** The id that the authorization server gave your program. */
  clientId: string;
  /** Leave it out for a public client, or one that has a certificate or an assertion. */
  clientSecret?: string;
  /** Where the secret goes. By default it is `basic`, the Authorization header. */
  clientAuth?: 'basic' | 'body';
  /** The scopes to ask for. */
  scope?: string | string[];
  /** More fields for the token request, such as `audience`. A function can make a new assertion for each. */
  params?: Record<string, string> | (() => Record<string, string> | Promise<Record<string, string>>);
  /** More headers for the token request. */
  headers?: Record<string, string>;
  /** With it, the grant is `refresh_token`. Without it, the grant is `client_credentials`. */
  refreshToken?: string;
  /** Called with each new token, so that you can store a new refresh token. It is awaited. */
  onToken?(token: OAuth2Token): unknown;
}
