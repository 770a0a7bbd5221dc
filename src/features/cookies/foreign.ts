import { badOption } from '../../core/errors/failures';
import { after, inTurn, recovering } from '../../runtime/awaitable';
import { isObject } from '../../runtime/kinds';
import { policyOf } from './jar';
import { admit } from './rules/admission';
import type { CookieContext, CookieJarLike } from './rules/options';
import type { CookieStore } from './rules/types';

/** What a tough-cookie jar has beyond the two methods that every jar has. */
export interface AnyJar extends CookieJarLike {
  store?: CookieStore;
  getCookieStringSync?: CookieJarLike['getCookieString'];
  setCookieSync?: CookieJarLike['setCookie'];
  removeAllCookies?(): unknown;
}

export function checkJar(jar: unknown): AnyJar {
  if (isObject(jar) && typeof jar.getCookieString === 'function' && typeof jar.setCookie === 'function') {
    return jar as unknown as AnyJar;
  }
  throw badOption(
    'jar',
    'a boolean, an object with getCookieString and setCookie, or an array of such objects',
    jar,
  );
}

/** How a request reads and writes one jar, whoever made it. */
export function linkTo(candidate: unknown): CookieContext {
  return policyOf(candidate as object) ?? linkToForeign(checkJar(candidate));
}

function linkToForeign(jar: AnyJar): CookieContext {
  const isSynchronous = jar.store?.synchronous;
  const get = (isSynchronous && jar.getCookieStringSync) || jar.getCookieString;
  const set = (isSynchronous && jar.setCookieSync) || jar.setCookie;
  return {
    read: (url, path) => after(get.call(jar, url.origin + path), (header) => header ?? ''),
    write(url, path, setCookie) {
      const href = url.origin + path;
      return inTurn(setCookie, (line) =>
        recovering(
          () => set.call(jar, line, href, { ignoreError: true }),
          (error) => {
            // Not every jar heeds `ignoreError`. A bad cookie must not fail the request, but a broken jar must.
            if (typeof admit(line, new URL(href), Date.now()) !== 'string') throw error;
          },
        ),
      );
    },
  };
}
