import { badOption } from '../../core/index';
import { after, inTurn, recovering } from '../../runtime/awaitable';
import { isObject } from '../../runtime/kinds';
import { policyOf } from './jar';
import { admit } from './rules/admission';
import type { CookieContext, CookieJarLike, CookieStore } from './rules/types';
import { isJar } from './steps';
import { deferringSaves } from './store/store';

/** What a tough-cookie jar has beyond the two methods that every jar has. */
export interface AnyJar extends CookieJarLike {
  store?: CookieStore;
  getCookieStringSync?: CookieJarLike['getCookieString'];
  setCookieSync?: CookieJarLike['setCookie'];
  removeAllCookies?(): unknown;
}

export function checkJar(jar: unknown): AnyJar {
  if (isObject(jar) && isJar(jar)) return jar;
  const takes = 'a boolean, an object with getCookieString and setCookie, or an array of such objects';
  throw badOption('jar', takes, jar);
}

/** Lets a request read and write a jar, whether it is ours or another library's. */
export function accessTo(candidate: unknown): CookieContext {
  const policy = policyOf(candidate as object);
  if (policy) return policy;
  const jar = checkJar(candidate);
  const isSynchronous = jar.store?.synchronous;
  const get = (isSynchronous && jar.getCookieStringSync) || jar.getCookieString;
  const set = (isSynchronous && jar.setCookieSync) || jar.setCookie;
  return {
    read: (url, path) =>
      after(
        deferringSaves(() => get.call(jar, url.origin + path)),
        (header) => header ?? '',
      ),
    write(url, path, setCookie) {
      const href = url.origin + path;
      return inTurn(setCookie, (line) =>
        recovering(
          () => deferringSaves(() => set.call(jar, line, href, { ignoreError: true })),
          (error) => {
            // Some jars throw despite `ignoreError`. Only a broken jar may fail the request, not a bad cookie.
            if (typeof admit(line, new URL(href), Date.now()) !== 'string') throw error;
          },
        ),
      );
    },
  };
}
