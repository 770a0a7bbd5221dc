import { expiryOf, timeOf } from '../rules/matching';
import type { Cookie } from '../rules/types';

/** All that a file can hold of a cookie, as it was at one moment. */
class Snapshot {
  readonly #fields: Cookie;
  readonly #expiry: number;
  readonly #creation: number;

  constructor(cookie: Cookie) {
    const { key, value, domain, path, hostOnly, secure, httpOnly, sameSite } = cookie;
    this.#fields = { key, value, domain, path, hostOnly, secure, httpOnly, sameSite } as Cookie;
    this.#expiry = expiryOf(cookie);
    this.#creation = timeOf(cookie.creation);
  }

  matches(cookie: Cookie): boolean {
    const was = this.#fields;
    return (
      was.key === cookie.key &&
      was.value === cookie.value &&
      was.domain === cookie.domain &&
      was.path === cookie.path &&
      was.hostOnly === cookie.hostOnly &&
      was.secure === cookie.secure &&
      was.httpOnly === cookie.httpOnly &&
      was.sameSite === cookie.sameSite &&
      this.#expiry === expiryOf(cookie) &&
      this.#creation === timeOf(cookie.creation)
    );
  }
}

/**
 * Each save goes through the whole jar, of which little has changed. So this keeps what `derive` gives for a
 * cookie, until a store or the program changes that cookie in place.
 */
export function remembered<Result>(derive: (cookie: Cookie) => Result): (cookie: Cookie) => Result {
  const known = new WeakMap<Cookie, { snapshot: Snapshot; result: Result }>();
  return (cookie) => {
    const entry = known.get(cookie);
    if (entry?.snapshot.matches(cookie)) return entry.result;
    const result = derive(cookie);
    known.set(cookie, { snapshot: new Snapshot(cookie), result });
    return result;
  };
}
