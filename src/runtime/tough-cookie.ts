import { lazyPackage } from './lazy-package';

export const loadToughCookie: () => typeof import('tough-cookie') = lazyPackage(() =>
  require('tough-cookie'),
);

/** The registrable domain of a URL, or its host if it has none. */
export function siteOf({ hostname }: URL): string {
  const isAddress = /^\[|^[\d.]+$/.test(hostname);
  const options = { allowSpecialUseDomain: true, ignoreError: true };
  return (!isAddress && loadToughCookie().getPublicSuffix(hostname, options)) || hostname;
}
