import { admit } from '../rules/admission';
import { expiryOf, idOf, toCookieHeader } from '../rules/matching';
import type { Cookie, Cookies } from '../rules/types';
import { toNetscape } from './netscape';

export function collect(array: Cookie[]): Cookies {
  return {
    array,
    string: toCookieHeader(array),
    serialized: array.map((cookie) => cookie.toJSON()),
    netscape: toNetscape(array),
    setCookiesString: array.map(String),
  };
}

/** The cookies set by a chain of responses. A later hop replaces or expires those of an earlier one. */
export function cookiesSetBy(hops: { url: string; setCookie: string[] }[]): Cookies {
  const now = Date.now();
  const latest = new Map<string, Cookie>();
  for (const { url, setCookie } of hops) {
    // A user's own adapter may answer a relative URL.
    const from = new URL(URL.canParse(url) ? url : 'https://unknown.invalid');
    for (const line of setCookie) {
      const cookie = admit(line, from, now);
      if (typeof cookie !== 'string') latest.set(idOf(cookie), cookie);
    }
  }
  return collect([...latest.values()].filter((cookie) => expiryOf(cookie) > now));
}
