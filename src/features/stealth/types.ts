/** One of the profiles that `rezo/stealth` exports. It carries its own behaviour, so it cannot be written by hand. */
export interface StealthProfile {
  readonly browser: 'chrome' | 'firefox' | 'safari';
  readonly userAgent: string;
}

export interface StealthOptions {
  /** Sends requests with a browser's headers, and with its TLS and HTTP/2 settings as far as Node allows. */
  stealth?: StealthProfile | false;
}
