/** What the authorization server has issued. */
export interface OAuth2Token {
  accessToken: string;
  /** The one to use next time: the server's new one, or else the one that was sent. */
  refreshToken: string | undefined;
  /** As `Date.now()` counts, if the server has said. */
  expiresAt: number | undefined;
  scope: string | undefined;
}

export interface OAuth2Options {
  tokenUrl: string | URL;
  clientId: string;
  /** A public client, which needs a `refreshToken`, has none. */
  clientSecret?: string;
  /** Where the secret goes. By default it is `basic`, the Authorization header. */
  clientAuth?: 'basic' | 'body';
  scope?: string | string[];
  /** More fields for the token request, such as `audience`. */
  params?: Record<string, string>;
  /** With it, the grant is `refresh_token`. Without it, the grant is `client_credentials`. */
  refreshToken?: string;
  /** Hears of each new token, so that a rotated refresh token can be stored. It is awaited. */
  onToken?(token: OAuth2Token): unknown;
}
