import { withName } from '../rules/admission';
import type { Cookie } from '../rules/types';

// A host-only cookie and a domain cookie with one name, domain and path are two cookies (RFC 6265bis), but a
// store has one place for them. So the second to come is stored under a marked key, and any store holds both.

/** No name can hold a tab, and servers skip it if another jar on the same store sends the cookie. */
const MARK = '\t';

export function twinKey(name: string): string {
  return MARK + name;
}

export function nameOf(key: string): string {
  return key[0] === MARK ? key.slice(1) : key;
}

export function withKey(cookie: Cookie, key: string): Cookie {
  if (key === cookie.key) return cookie;
  const copy: Cookie = Object.create(Object.getPrototypeOf(cookie), Object.getOwnPropertyDescriptors(cookie));
  copy.key = key;
  return withName(copy);
}

/** A stored cookie as the program sees it. */
export function fromStore(stored: Cookie): Cookie {
  return withName(withKey(stored, nameOf(stored.key)));
}
