import type { ReceivedCookies } from './rules/types';

/** The browser build has no cookie parser, so it sees a replaced cookie, but not an expired one. */
export function withoutRenewed(
  own: string[],
  fromJar: string[],
  received: ReceivedCookies[],
  _url: URL,
  _path: string,
): string[] {
  return own.filter((pair) => {
    const isNamesake = (other: string): boolean => other.split('=')[0] === pair.split('=')[0];
    return !(fromJar.some(isNamesake) && received.some(({ setCookie }) => setCookie.some(isNamesake)));
  });
}
