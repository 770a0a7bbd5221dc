// This is apart from `guard`, whose module has a side effect and so would stay in a bundle that needs only this.
import { lazy } from '../../runtime/lazy';

const load = lazy<typeof import('./guard')>(() => require('./guard'));

/**
 * Whether the guard counts `ip` as public, without `allow` and `deny`. Anything that is not an IPv4 or IPv6
 * address in its usual form gives `false`. In the browser build, it throws `ERR_NOT_SUPPORT`.
 */
export function isPublicAddress(ip: string): boolean {
  return load().isPublic(ip);
}
