type Token = string | null | undefined;

export interface BearerOptions {
  token?: Token | (() => Token | Promise<Token>);
  /** Called once for any number of 401s. It gives the new token, or leaves it where `token()` finds it. */
  refresh?: () => Token | void | Promise<Token | void>;
}
