import { admit } from './rules/admission';
import { destinationOf, expiryOf, goesTo } from './rules/matching';
import type { ReceivedCookies } from './rules/types';

/**
 * Drops those of the caller's `own` pairs that a server has replaced or expired earlier in the same call.
 * A replaced one stays if the jar did not take the new value, so that the request is not left with neither.
 */
export function withoutRenewed(
  own: string[],
  fromJar: string[],
  received: ReceivedCookies[],
  url: URL,
  path: string,
): string[] {
  if (own.length === 0) return own;
  const now = Date.now();
  const destination = destinationOf(url, path);
  const renewed: string[] = [];
  for (const hop of received) {
    for (const line of hop.setCookie) {
      const cookie = admit(line, new URL(hop.url.origin + hop.path), now);
      if (typeof cookie === 'string' || !goesTo(cookie, destination)) continue;
      const start = `${cookie.key}=`;
      if (expiryOf(cookie) <= now || fromJar.some((pair) => pair.startsWith(start))) renewed.push(start);
    }
  }
  return own.filter((pair) => !renewed.some((start) => pair.startsWith(start)));
}
