/** A program cannot change a browser's TLS settings. */
export function defaultTrust(): { agent?: object; isUnchecked?: boolean } {
  return {};
}
