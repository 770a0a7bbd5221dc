import type { Cookies } from '../rules/types';

/** The browser build has no cookie parser, so it gives only the forms that are text. */
export function cookiesSetBy(hops: { url: string; setCookie: string[] }[]): Cookies {
  const lines = hops.flatMap(({ setCookie }) => setCookie);
  const string = lines.map((line) => line.split(';')[0]).join('; ');
  return { array: [], string, serialized: [], netscape: '', setCookiesString: lines };
}
