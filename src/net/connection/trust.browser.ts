/** A browser lets no program change whom it trusts. */
export function defaultTrust(): { agent?: object; isUnchecked?: boolean } {
  return {};
}
