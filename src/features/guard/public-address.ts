// This is apart from `guard`, whose module has a side effect and so would stay in a bundle that needs only this.
import { lazy } from '../../runtime/lazy';

const load = lazy<typeof import('./guard')>(() => require('./guard'));

/** Whether `ip` is an IPv4 or IPv6 address on the public internet. Anything that is no address gives `false`. */
export function isPublicAddress(ip: string): boolean {
  return load().isPublic(ip);
}
